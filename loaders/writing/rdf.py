"""A view as RDF. The staff view takes its records as typed along, so that it can be loaded again."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from pyoxigraph import DefaultGraph, Literal, NamedNode, RdfFormat, Store, Triple, parse, serialize

from kb.answers.crosswalk import Crosswalk
from kb.answers.reader import Reader, Snapshot
from kb.model.description import local_id
from kb.model.rdf import PREFIXES, VV, Graph
from kb.model.views import View
from kb.storage.leases import open_view
from loaders.writing.outputs import output_file
from loaders.writing.selection import Selection

RDF_FORMATS = {
    "nquads": RdfFormat.N_QUADS,
    "ntriples": RdfFormat.N_TRIPLES,
    "turtle": RdfFormat.TURTLE,
    "jsonld": RdfFormat.JSON_LD,
}


def _as_typed(reader: Reader, now: Snapshot) -> Iterator[Triple]:
    prefix = f"{now.settings.base_iri}ledger/"
    with reader.directory.ledger(now.pointer) as ledger:
        records = ledger.records()
    for name, record in records.items():
        typed = Literal(f"[{name},{record.to_json()}]")
        yield Triple(
            NamedNode(prefix + local_id(tuple(json.loads(name)))), NamedNode(VV.asTyped), typed
        )
    for field in now.settings.staff_only_fields:
        yield Triple(NamedNode(prefix), NamedNode(VV.staffOnlyField), Literal(field))


def write_rdf(reader: Reader, view: View, syntax: RdfFormat, path: Path) -> None:
    with ExitStack() as leases:

        def opened(now: Snapshot) -> tuple[Store, Snapshot]:
            return leases.enter_context(open_view(now.generation, view)), now

        store, now = reader.read(opened, view)
        typed = _as_typed(reader, now) if view is View.STAFF else iter(())
        with output_file(path, view is not View.PUBLIC) as file:
            if syntax == RdfFormat.JSON_LD:
                serialize(chain((quad.triple for quad in store), typed), file, syntax)
            else:
                prefixes = PREFIXES if syntax == RdfFormat.TURTLE else None
                store.dump(file, syntax, from_graph=DefaultGraph(), prefixes=prefixes)
                serialize(typed, file, RdfFormat.N_TRIPLES)


def write_crosswalked(
    selection: Selection, vocabulary: Crosswalk, syntax: RdfFormat, path: Path
) -> None:
    ours, theirs = selection.graph, Graph()
    for node in sorted(ours.nodes):
        theirs.update(vocabulary.statements(ours, node, selection.is_staff))
    triples = parse("".join(theirs.ntriples()), RdfFormat.N_TRIPLES)
    prefixes = vocabulary.prefixes if syntax == RdfFormat.TURTLE else None
    with output_file(path, selection.is_private) as file:
        serialize((quad.triple for quad in triples), file, syntax, prefixes=prefixes)
    selection.notices.append("This holds what the vocabulary has terms for, and no transcripts.")
    if selection.is_staff:
        selection.notices.append("It has what is withheld, so keep it private.")
