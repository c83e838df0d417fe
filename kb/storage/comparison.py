"""How a generation differs from what a rebuild would write."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from kb.derivation.catalogue import Catalogue
from kb.derivation.dublin_core import offers
from kb.model.rdf import RDF, VV, from_oxigraph
from kb.model.views import View
from kb.storage.generations import loan_topic
from kb.storage.leases import index_folder, open_view
from kb.storage.search.building import as_document
from kb.storage.search.entries import Entries
from kb.storage.search.index import Index
from kb.storage.workings import Workings, listings, name_of


def differences(generation: Path, workings: Workings, catalogue: Catalogue) -> Iterator[str]:
    views, tallies = catalogue.views(), dict(catalogue.ties.told)
    public = views[View.PUBLIC]
    for view, graph in views.items():
        with open_view(generation, view) as store:
            stored = {tuple(map(from_oxigraph, quad.triple)) for quad in store}
        expected = set(graph)
        if stored != expected:
            yield (
                f"The {view} view lacks {len(expected - stored):,} statements, and has "
                f"{len(stored - expected):,} that the ledger does not account for."
            )
        entries = Entries(graph, None if graph is public else public.nodes)
        wanted = Counter((entry.id, as_document(entry)["digest"][0]) for entry in entries)
        indexed = Counter(Index(index_folder(generation, view), "").digests())
        if wrong := {own_id for own_id, _ in (wanted - indexed) + (indexed - wanted)}:
            yield f"The {view} index has a wrong entry, or none, for {len(wrong):,} thing(s)."
        tallies |= {loan_topic(view, node): lent for node, lent in entries.loans.items()}
    kept = workings.contents()
    agreement = {
        "records": kept["records"] == set(listings(catalogue)),
        # A tie too many only brings in a record that is not needed.
        "ties": kept["ties"]
        >= {(topic, role, name_of(key)) for topic, role, key in catalogue.ties},
        "tallies": kept["tallies"] == {"\x1f".join(t): n for t, n in tallies.items() if n},
        "offers": kept["offers"] == set(offers(public, public.subjects(RDF.type, VV.Item))),
    }
    for part in (part for part, agrees in agreement.items() if not agrees):
        yield f"The {part} in the workings are not those that the ledger gives."
