"""A generation: the two views, each an Oxigraph store and an index, written once and then only read.

The public view is a store of its own, so no query can reach staff data from it.
"""

import os
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice, starmap, zip_longest
from pathlib import Path

from pyoxigraph import Quad, RdfFormat, Store, parse

from kb.model.kinds import kind_of
from kb.model.rdf import RDF, Graph, from_oxigraph, ntriple
from kb.storage.durable import seal_tree
from kb.storage.leases import LEASE, View, index_folder, open_view
from kb.storage.roster import public_names
from kb.storage.search.building import IndexWriter, as_document
from kb.storage.search.criteria import Criteria
from kb.storage.search.entries import Entries
from kb.storage.search.index import Index

PATCHED = "patched"
"""Marks a public index that has been edited, and so scores a little unlike a new one."""

# A store that was loaded in one part answers sooner, but the loader needs five times a part's size.
_SMALL_GRAPH, _WHOLE, _PART = 120_000, 200_000_000, 20_000_000


def quads(triples: Iterable[tuple[str, str, str]]) -> Iterator[Quad]:
    return parse("".join(starmap(ntriple, triples)), RdfFormat.N_TRIPLES, lenient=True)


def _bulk_load(store: Store, ntriples: Iterator[str], bytes_at_once: int) -> None:
    while True:
        part = bytearray()
        while len(part) < bytes_at_once and (lines := "".join(islice(ntriples, 500))):
            part += lines.encode()
        if not part:
            break
        # Lenient skips checking IRIs, all of which we made or have parsed already.
        store.bulk_load(bytes(part), RdfFormat.N_TRIPLES, lenient=True)
    store.flush()


def _write_stores(folder: Path, public: Graph, staff: Graph) -> None:
    """The staff store starts from links to the public one's files, which is most of it."""
    store = Store(folder / View.PUBLIC)
    at_once = _WHOLE if len(staff.nodes) < _SMALL_GRAPH else _PART
    _bulk_load(store, public.ntriples(), at_once)
    store.backup(folder / View.STAFF)
    store = Store(folder / View.STAFF)
    for quad in quads(public.without(staff)):
        store.remove(quad)
    _bulk_load(store, starmap(ntriple, staff.without(public)), at_once)


def _write_indexes(folder: Path, public: Graph, staff: Graph) -> None:
    public_index, staff_index = (IndexWriter(index_folder(folder, view)) for view in View)
    # In step, since most things have the same entry in both, which is then prepared once.
    shown = iter(Entries(public))
    for entry in Entries(staff, public.nodes):
        document = as_document(entry)
        staff_index.add(document)
        if not entry.withheld and (twin := next(shown, None)):
            public_index.add(document if twin == entry else as_document(twin))
    for entry in shown:
        public_index.add(as_document(entry))
    public_index.finish()
    staff_index.finish()


@contextmanager
def new_generation(folder: Path) -> Iterator[None]:
    """Leaves the folder finished and synced, or not at all."""
    folder.mkdir(mode=0o700)
    try:
        (folder / LEASE).touch()
        yield
        seal_tree(folder)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


@contextmanager
def writing_views(folder: Path, public: Graph, staff: Graph) -> Iterator[None]:
    # Oxigraph lets go of the interpreter while it loads, so other work goes on meanwhile.
    with ThreadPoolExecutor(1) as second_core:
        stores = second_core.submit(_write_stores, folder, public, staff)
        _write_indexes(folder, public, staff)
        yield
        stores.result()


def copy_index(source: Path, target: Path) -> None:
    """Tantivy never changes a file, so links will do."""

    def link(old: str, new: str) -> None:
        try:
            os.link(old, new)
        except OSError:
            shutil.copy(old, new)

    shutil.copytree(source, target, ignore=shutil.ignore_patterns("*.lock"), copy_function=link)


def keep_public_scores(previous: Path, folder: Path) -> None:
    """Keeps an edited index while the public view is the same: new scores would betray a load."""
    if not (previous / PATCHED).exists():
        return
    with open_view(previous, View.PUBLIC) as old, open_view(folder, View.PUBLIC) as new:
        # A store gives its statements in the order of their hashes.
        if any(one != other for one, other in zip_longest(old, new)):
            return
    shutil.rmtree(index_folder(folder, View.PUBLIC))
    copy_index(index_folder(previous, View.PUBLIC), index_folder(folder, View.PUBLIC))
    (folder / PATCHED).touch()


def differences(folder: Path, public: Graph, staff: Graph) -> Iterator[str]:
    """How a generation differs from the graphs that it should hold."""
    public_names(folder)
    for view, graph in ((View.PUBLIC, public), (View.STAFF, staff)):
        with open_view(folder, view) as store:
            stored = {tuple(map(from_oxigraph, quad.triple)) for quad in store}
        expected = set(graph)
        if stored != expected:
            yield (
                f"The {view} view lacks {len(expected - stored):,} statements, and has "
                f"{len(stored - expected):,} that the ledger does not account for."
            )
        things = sum(bool(kind_of(said.get(RDF.type, ()))) for said in graph.nodes.values())
        if (indexed := Index(index_folder(folder, view), "").count(Criteria())) != things:
            yield f"The {view} index has {indexed:,} entries, and should have {things:,}."
