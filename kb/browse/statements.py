"""Reads a view's statements for many things at once. Each method is one query."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import Any

from pyoxigraph import NamedNode

from kb.rdf import DCTERMS, Graph, from_oxigraph

Select = Callable[[str], Any]
"""Runs a SELECT query, and gives its solutions."""


def _terms(iris: Iterable[str]) -> str:
    # NamedNode refuses whatever is not an IRI, so no value can become syntax.
    return " ".join(str(NamedNode(iri)) for iri in iris)


class Statements:
    def __init__(self, select: Select) -> None:
        self._select = select
        self.reads = 0

    def _graph(self, pattern: str, limit: int | None = None) -> Graph:
        self.reads += 1
        query = f"SELECT ?s ?p ?o WHERE {{ {pattern} }}" + (f" LIMIT {limit:d}" if limit else "")
        graph = Graph()
        graph.update(
            sorted((s.value, p.value, from_oxigraph(o)) for s, p, o in self._select(query))
        )
        return graph

    def values(self, pairs: Collection[tuple[str, str]]) -> Graph:
        """For each (subject, property), its values."""
        rows = " ".join(f"({_terms(pair)})" for pair in set(pairs))
        return self._graph(f"VALUES (?s ?p) {{ {rows} }} ?s ?p ?o") if pairs else Graph()

    def some(self, subjects: Collection[str], *predicates: str) -> Graph:
        return self.values([(subject, p) for subject in subjects for p in predicates])

    def about(self, subjects: Collection[str], with_parts: bool = False) -> Graph:
        """All that is said of some things. A collection's parts can be very many."""
        but_parts = "" if with_parts else f"FILTER (?p != {_terms([DCTERMS.hasPart])})"
        pattern = f"VALUES ?s {{ {_terms(set(subjects))} }} ?s ?p ?o {but_parts}"
        return self._graph(pattern) if subjects else Graph()

    def pointing_to(
        self, objects: Collection[str], most: int | None = None
    ) -> dict[str, list[tuple[str, str]]]:
        """For each thing, the (subject, property) of the statements that lead to it."""
        found = defaultdict(list)
        if objects:
            for s, p, o in self._graph(f"VALUES ?o {{ {_terms(set(objects))} }} ?s ?p ?o", most):
                found[o].append((s, p))
        return found
