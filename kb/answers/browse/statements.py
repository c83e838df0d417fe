"""Reads a view's statements for many things at once. Each method is one query."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import Any

from pyoxigraph import Literal, NamedNode

from kb.model.rdf import DCTERMS, Graph, from_oxigraph

Select = Callable[[str], Any]
"""Runs a SELECT query, and gives its solutions."""


def _terms(iris: Iterable[str]) -> str:
    # NamedNode refuses whatever is not an IRI, so no value can become syntax.
    return " ".join(str(NamedNode(iri)) for iri in iris)


class Statements:
    def __init__(self, select: Select, most_values: int | None = None) -> None:
        """`most_values`: how many rows of VALUES the store takes in one query."""
        self._select, self._most_values = select, most_values
        self.reads = 0

    def _graph(self, pattern: str, limit: int | None = None) -> Graph:
        self.reads += 1
        query = f"SELECT ?s ?p ?o WHERE {{ {pattern} }}" + (f" LIMIT {limit:d}" if limit else "")
        graph = Graph()
        graph.update(
            sorted((s.value, p.value, from_oxigraph(o)) for s, p, o in self._select(query))
        )
        return graph

    def _given(
        self, names: str, rows: Iterable[str], rest: str = "", limit: int | None = None
    ) -> Graph:
        wanted, graph = sorted(set(rows)), Graph()
        step = self._most_values or len(wanted) or 1
        for first in range(0, len(wanted), step):
            part = self._graph(
                f"VALUES {names} {{ {' '.join(wanted[first : first + step])} }} ?s ?p ?o {rest}",
                limit,
            )
            if step >= len(wanted):
                return part
            graph.update(part)
        return graph

    def count(self) -> int:
        return int(next(iter(self._select("SELECT (COUNT(*) AS ?n) WHERE { ?s ?p ?o }")))[0].value)

    def having(self, predicate: str) -> Graph:
        return self._given("?p", [_terms([predicate])])

    def stating(self, predicate: str, text: str) -> list[str]:
        return list(self._given("(?p ?o)", [f"({_terms([predicate])} {Literal(text)})"]).nodes)

    def values(self, pairs: Collection[tuple[str, str]]) -> Graph:
        """For each (subject, property), its values."""
        return self._given("(?s ?p)", (f"({_terms(pair)})" for pair in pairs))

    def some(self, subjects: Collection[str], *predicates: str) -> Graph:
        return self.values([(subject, p) for subject in subjects for p in predicates])

    def about(self, subjects: Collection[str], with_parts: bool = False) -> Graph:
        """All that is said of some things. A collection's parts can be very many."""
        but_parts = "" if with_parts else f"FILTER (?p != {_terms([DCTERMS.hasPart])})"
        return self._given("?s", (_terms([subject]) for subject in subjects), but_parts)

    def pointing_to(
        self, objects: Collection[str], most: int | None = None
    ) -> dict[str, list[tuple[str, str]]]:
        """For each thing, the (subject, property) of the statements that lead to it."""
        found = defaultdict(list)
        for s, p, o in self._given("?o", (_terms([node]) for node in objects), limit=most):
            found[o].append((s, p))
        return found
