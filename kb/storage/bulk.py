"""Writes a generation, and its workings, from every record."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice, starmap
from pathlib import Path

from pyoxigraph import RdfFormat, Store

from kb.derivation.catalogue import Catalogue
from kb.derivation.dublin_core import offers
from kb.derivation.ties import Tally, Topic
from kb.model.kinds import short_id
from kb.model.rdf import RDF, VV, Graph, ntriple
from kb.model.views import KEPT, View
from kb.storage.generations import copy_index, copy_store, loan_topic, quads, writable_store
from kb.storage.leases import index_folder
from kb.storage.search.building import IndexWriter, as_document
from kb.storage.search.entries import Entries, Entry
from kb.storage.workings import write_workings

# A store that is loaded in one part needs no compacting, but the loader needs five times a part's size.
_SMALL_GRAPH, _WHOLE, _PART = 120_000, 200_000_000, 20_000_000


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
    store.optimize()


def _write_stores(folder: Path, public: Graph, staff: Graph) -> None:
    """The staff store starts from the public one's files, which is most of it."""
    at_once = _WHOLE if len(staff.nodes) < _SMALL_GRAPH else _PART
    with writable_store(folder / View.PUBLIC) as held:
        _bulk_load(held[0], public.ntriples(), at_once)
    copy_store(folder / View.PUBLIC, folder / View.STAFF)
    with writable_store(folder / View.STAFF) as held:
        for quad in quads(public.without(staff)):
            held[0].remove(quad)
        _bulk_load(held[0], starmap(ntriple, staff.without(public)), at_once)


def _add(folder: Path, entries: Iterable[Entry], replacing: Iterable[str] = ()) -> None:
    index = IndexWriter(folder)
    for node in replacing:
        index.delete(short_id(node))
    for entry in entries:
        index.add(as_document(entry))
    index.finish()


def _write_indexes(folder: Path, public: Graph, staff: Graph) -> dict[Topic, Tally]:
    """Most items have the same entry in both views, and are indexed once. Gives what was lent."""
    entries = {View.PUBLIC: Entries(public), View.STAFF: Entries(staff, public.nodes)}
    shown, known = entries.values()
    twins = dict.fromkeys(filter(known.alike_in(shown), shown.items()))

    def rest(own: Entries) -> Iterator[Entry]:
        return chain((own.item(item) for item in own.items() if item not in twins), own.others())

    # All at once, so that the public index has as few segments as it can.
    _add(
        index_folder(folder, View.PUBLIC), chain((known.item(i, shown) for i in twins), rest(shown))
    )
    copy_index(index_folder(folder, View.PUBLIC), index_folder(folder, View.STAFF))
    unlike = (node for node in public.nodes if node not in twins and shown.kind(node))
    _add(index_folder(folder, View.STAFF), rest(known), unlike)
    return {loan_topic(view, n): t for view in KEPT for n, t in entries[view].loans.items()}


def write_public(folder: Path, graph: Graph) -> None:
    """The public view alone."""
    with writable_store(folder / View.PUBLIC) as held:
        _bulk_load(held[0], graph.ntriples(), _PART)
    _add(index_folder(folder, View.PUBLIC), Entries(graph))


def write_whole(folder: Path, workings: Path, catalogue: Catalogue) -> None:
    views = catalogue.views()
    public, staff = views[View.PUBLIC], views[View.STAFF]
    # Oxigraph lets go of the interpreter while it loads, so other work goes on meanwhile.
    with ThreadPoolExecutor(1) as second_core:
        stores = second_core.submit(_write_stores, folder, public, staff)
        loans = _write_indexes(folder, public, staff)
        offered = offers(public, public.subjects(RDF.type, VV.Item))
        write_workings(workings, folder.name, catalogue, loans, offered)
        stores.result()
