"""A generation: the two views, each an Oxigraph store and an index, written once and then only read.

The public view is a store of its own, so no query can reach staff data from it.
"""

import json
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pyoxigraph import RdfFormat, Store

from kb.browse.kinds import kind_of
from kb.rdf import RDF, Graph, from_oxigraph
from kb.search.building import write_index
from kb.search.criteria import Criteria
from kb.search.entries import Entries
from kb.search.index import Index
from kb.storage.durable import seal_tree
from kb.storage.leases import LEASE, View, index_folder, open_view

_PUBLIC_RECORDS = "public-records.json"


def _write_store(folder: Path, graph: Graph) -> None:
    dump = folder.with_suffix(".nt")
    with dump.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(graph.ntriples())
    store = Store(folder)
    # Lenient skips checking IRIs, all of which we made or have parsed already.
    store.bulk_load(path=dump, format=RdfFormat.N_TRIPLES, lenient=True)
    store.flush()
    del store
    dump.unlink()


def write_generation(
    folder: Path, staff: Graph, build_public: Callable[[], Graph], public_records: list[str]
) -> None:
    folder.mkdir(mode=0o700)
    try:
        # Oxigraph lets go of the interpreter while it loads, so other work goes on meanwhile.
        with ThreadPoolExecutor(1) as second_core:
            stores = [second_core.submit(_write_store, folder / View.STAFF, staff)]
            public = build_public()
            stores.append(second_core.submit(_write_store, folder / View.PUBLIC, public))
            write_index(index_folder(folder, View.PUBLIC), Entries(public))
            write_index(index_folder(folder, View.STAFF), Entries(staff, public.nodes))
            for store in stores:
                store.result()
        (folder / _PUBLIC_RECORDS).write_text(json.dumps(public_records), encoding="utf-8")
        (folder / LEASE).touch()
        seal_tree(folder)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def public_records(folder: Path) -> set[str]:
    return set(json.loads((folder / _PUBLIC_RECORDS).read_text(encoding="utf-8")))


def differences(folder: Path, staff: Graph, public: Graph) -> Iterator[str]:
    """How a generation differs from the graphs that it should hold."""
    public_records(folder)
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
