"""A view as RDF. The staff view takes its records as typed along, so that it can be loaded again."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from pyoxigraph import DefaultGraph, Literal, NamedNode, RdfFormat, Store, Triple, serialize

from kb.answers.reader import Reader, Snapshot
from kb.model.description import local_id
from kb.model.rdf import PREFIXES, VV
from kb.model.views import View
from kb.storage.leases import open_view
from loaders.writing.outputs import output_file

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

        store, now = reader.read(opened)
        typed = _as_typed(reader, now) if view is View.STAFF else iter(())
        with output_file(path, view is View.STAFF) as file:
            if syntax == RdfFormat.JSON_LD:
                serialize(chain((quad.triple for quad in store), typed), file, syntax)
            else:
                prefixes = PREFIXES if syntax == RdfFormat.TURTLE else None
                store.dump(file, syntax, from_graph=DefaultGraph(), prefixes=prefixes)
                serialize(typed, file, RdfFormat.N_TRIPLES)
