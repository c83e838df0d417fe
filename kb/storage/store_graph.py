"""A view's store as a graph that reads each node when it is first asked about."""

from collections.abc import Iterable, Iterator
from typing import Any

from pyoxigraph import Literal, NamedNode, Store, Variable

from kb.model.rdf import DCTERMS, PREFIXES, Graph, from_oxigraph, is_literal
from kb.storage.generations import Triple

_HAS_PART = NamedNode(DCTERMS.hasPart)
_BUT_ITS_PARTS = "SELECT ?s ?p ?o { ?s ?p ?o FILTER(?p != dcterms:hasPart) }"
_RECORDS_NAMING = """SELECT ?thing ?record ?why {
    ?record ?p ?thing
    LATERAL { ?record dcterms:conformsTo ?standard OPTIONAL { ?record vv:withheldBecause ?why } }
}"""


class StoreGraph(Graph):
    """It leaves out dcterms:hasPart: a collection has thousands, and each part says the same."""

    def __init__(self, store: Store, ontology: Graph) -> None:
        super().__init__()
        self._held, self._ontology = [store], ontology

    @property
    def _store(self) -> Store:
        return self._held[0]

    def close(self) -> None:
        """A store has no way to close but to lose its last reference, and plans hold cycles."""
        self._held.clear()

    def about(self, subject: str) -> dict[str, list[str]]:
        if (node := self.nodes.get(subject)) is None:
            node = self.nodes[subject] = self._ontology.about(subject) or self._read(subject)
        return node

    def objects(self, subject: str, predicate: str) -> list[str]:
        return self.about(subject).get(predicate, [])

    def _read(self, subject: str) -> dict[str, list[str]]:
        if is_literal(subject):
            return {}
        named, store = NamedNode(subject), self._store
        rows: Any
        if next(store.quads_for_pattern(named, _HAS_PART, None), None):
            asked: Any = {Variable("s"): named}
            rows = store.query(_BUT_ITS_PARTS, prefixes=PREFIXES, substitutions=asked)
        else:
            rows = (
                (named, q.predicate, q.object) for q in store.quads_for_pattern(named, None, None)
            )
        node: dict[str, list[str]] = {}
        for _, predicate, value in rows:
            node.setdefault(from_oxigraph(predicate), []).append(from_oxigraph(value))
        return node

    def referrers(self, node: str) -> Iterator[tuple[str, str]]:
        """Each subject that has it as a value, with the property."""
        for quad in self._store.quads_for_pattern(None, None, NamedNode(node)):
            yield from_oxigraph(quad.subject), quad.predicate.value

    def stating(self, predicate: str, text: str) -> Iterator[str]:
        for quad in self._store.quads_for_pattern(None, NamedNode(predicate), Literal(text)):
            yield from_oxigraph(quad.subject)

    def records_naming(self, node: str) -> Iterator[tuple[str, bool]]:
        """Each with whether it is public, as the staff view says."""
        asked: Any = {Variable("thing"): NamedNode(node)}
        rows: Any = self._store.query(_RECORDS_NAMING, prefixes=PREFIXES, substitutions=asked)
        return ((row["record"].value, row["why"] is None) for row in rows)


class AmendedGraph(StoreGraph):
    """Another such graph, as it will be."""

    def __init__(self, base: StoreGraph, gone: Iterable[Triple], come: Iterable[Triple]) -> None:
        super().__init__(base._store, base._ontology)
        self._base, self._held = base, base._held
        said: dict[str, set[tuple[str, str]]] = {}
        for triples, amend in ((gone, set.discard), (come, set.add)):
            for subject, predicate, value in triples:
                if subject not in said:
                    said[subject] = {(p, v) for p, vs in base.about(subject).items() for v in vs}
                amend(said[subject], (predicate, value))
        for subject, pairs in said.items():
            self.nodes[subject] = {}
            self.update((subject, p, value) for p, value in pairs if p != DCTERMS.hasPart)

    def _read(self, subject: str) -> dict[str, list[str]]:
        return self._base.about(subject)
