"""Which version of which archive's public view a store holds."""

from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, Triple

from kb.answers.external.client import Store
from kb.model.rdf import DCTERMS, OWL, VOID

INCOMPLETE = "incomplete"
_PREDICATES = (OWL.versionInfo, VOID.uriSpace, DCTERMS.title, DCTERMS.license)


class State(NamedTuple):
    version: str
    """A digest of the public view, or INCOMPLETE while it is being changed."""
    base_iri: str
    archive_name: str
    licence: str


def read_state(store: Store) -> State | None:
    rows = store.select("SELECT ?p ?o WHERE { ?s ?p ?o }", store.address.state_graph)
    said = {predicate.value: value.value for predicate, value in rows}
    if len(rows) != len(said):
        said[OWL.versionInfo] = INCOMPLETE
    return State(*(said.get(p, "") for p in _PREDICATES)) if OWL.versionInfo in said else None


def state_update(store: Store, state: State) -> list[str]:
    ours, where = NamedNode(store.address.graph), NamedNode(store.address.state_graph)
    triples = (
        Triple(ours, NamedNode(p), Literal(text))
        for p, text in zip(_PREDICATES, state, strict=True)
        if text
    )
    return [
        f"DELETE {{ GRAPH {where} {{ ?s ?p ?o }} }} WHERE {{ GRAPH {where} {{ ?s ?p ?o }} }}",
        f"INSERT DATA {{ GRAPH {where} {{ {' . '.join(map(str, triples))} }} }}",
    ]
