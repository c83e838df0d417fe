"""A view's things in another vocabulary, by the rules in ontology/crosswalks."""

import tomllib
from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import NamedTuple

from kb.model.errors import NotFoundError
from kb.model.kinds import period_of
from kb.model.rdf import PREFIXES, RDF, RDFS, SKOS, VV, XSD, Graph, is_literal, lexical, literal
from kb.storage.generations import Triple

VOCABULARIES = ("rico", "crm", "schema")


class _Rule(NamedTuple):
    of: frozenset[str]
    by: list[str]
    unless: list[str]
    to: frozenset[str]
    write: list[list[str]]


class Crosswalk:
    def __init__(self, name: str) -> None:
        stated = tomllib.loads((files("ontology") / f"crosswalks/{name}.toml").read_text("utf-8"))
        self.prefixes: dict[str, str] = PREFIXES | stated["prefixes"]
        self._classes = {VV[own]: self._terms(said) for own, said in stated["classes"].items()}
        self._staff = self._patterns(stated.get("staff", ""))
        self._rules = [
            _Rule(
                frozenset(VV[name] for name in rule["from"].split()),
                self._terms(rule["by"]),
                self._terms(rule.get("unless", "")),
                frozenset(VV[name] for name in rule.get("to", "Text").split()),
                self._patterns(rule["write"]),
            )
            for rule in stated["rules"]
        ]

    def _terms(self, text: str) -> list[str]:
        return [
            word.strip("<>")
            if word[0] in "<$"
            else self.prefixes[word.split(":")[0]] + word.split(":")[1]
            for word in text.split()
        ]

    def _patterns(self, text: str) -> list[list[str]]:
        return [self._terms(line) for line in text.splitlines()]

    def _sort(self, graph: Graph, term: str) -> str:
        """What a rule's `to` calls it. A thing of two classes has the first."""
        if is_literal(term):
            return VV.Text
        types = graph.objects(term, RDF.type)
        other = VV.Concept if SKOS.Concept in types else "" if types else VV.Outside
        return next((own for own in self._classes if own in types), other)

    def statements(self, graph: Graph, node: str, is_staff: bool = False) -> Iterator[Triple]:
        """Some may come twice."""
        if (sort := self._sort(graph, node)) not in self._classes:
            return
        yield from ((node, RDF.type, name) for name in self._classes[sort])
        yield from _filled(self._staff * is_staff, graph, node, "", "")
        types = {sort, *(t for t in graph.objects(node, RDF.type) if t not in self._classes)}
        for rule in (rule for rule in self._rules if not rule.of.isdisjoint(types)):
            yield from _filled(rule.write * (not rule.by), graph, node, "", "")
            for predicate in rule.by:
                others = (
                    graph.objects(node, p) for p in rule.unless if predicate not in rule.unless
                )
                for value in sorted(set(graph.objects(node, predicate)).difference(*others)):
                    if self._sort(graph, value) in rule.to:
                        yield from _filled(rule.write, graph, node, predicate, value)


def _filled(
    patterns: list[list[str]], graph: Graph, node: str, predicate: str, value: str
) -> Iterator[Triple]:
    def term(word: str) -> str:
        match word:
            case "$value":
                return value
            case "$property":
                return predicate
            case "$link":
                return f"{node}#{sha256(f'{predicate} {value}'.encode()).hexdigest()[:12]}"
            case "$year":
                return f'"{int(lexical(value)):04}"^^<{XSD.gYear}>'
            case "$period":
                return literal(period_of(graph, node))
            case "$label":
                labels = graph.objects(value, SKOS.prefLabel) or graph.objects(value, RDFS.label)
                return min(labels, key=lambda text: (not text.endswith("@en"), text))
        return word.replace("$this", node, 1)

    return ((term(s), term(p), term(o)) for s, p, o in patterns)


@cache
def crosswalk(name: str) -> Crosswalk:
    if name not in VOCABULARIES:
        raise NotFoundError(f"There is no vocabulary {name!r}. Use {', '.join(VOCABULARIES)}.")
    return Crosswalk(name)
