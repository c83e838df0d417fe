"""Accepted matches, applied to one view's graph.

A match counts only where the view has both ends, so it can neither show nor hint at anything
that is withheld.
"""

import re
from collections.abc import Container, Iterable
from contextlib import suppress
from datetime import date
from typing import NamedTuple, Self

from pyoxigraph import NamedNode

from kb.derivation.joins.groups import joined_groups
from kb.model.description import Description, local_id
from kb.model.kinds import Kind, kind_of
from kb.model.rdf import DCTERMS, OWL, RDF, RDFS, SKOS, VV, Graph, literal
from kb.model.schema.schema import Schema

ACCEPTED, REJECTED = "accepted", "rejected"
KINDS = (Kind.PERSON, Kind.ORGANIZATION, Kind.PLACE, Kind.EVENT, Kind.SUBJECT)
_OF_ITS_RECORD = (
    *(DCTERMS.conformsTo, VV.cataloguedUnder, VV.sourceFile, VV.sourceCells),
    *(VV.withheldBecause, VV.opensOn),
)


def is_own_id(text: str) -> bool:
    return re.fullmatch("[0-9a-f]{20}", text) is not None


def is_outside_iri(text: str) -> bool:
    try:
        return NamedNode(text).value.startswith(("http://", "https://"))
    except ValueError:
        return False


class Match(NamedTuple):
    one: str
    other: str
    """The last part of one of our IRIs, as `one` is, or else an outside IRI."""
    kind: str
    names: str
    verdict: str
    decided_on: str = ""
    source: str = ""
    evidence: str = ""

    @classmethod
    def of(cls, record: Description) -> Self:
        return cls(*(record.record.cells.get(path, [""])[0] for path in PATHS))

    @property
    def id(self) -> str:
        return local_id(("match", self.one, self.other))[:10]


PATHS = (
    VV.matchOne,
    VV.matchOther,
    VV.matchKind,
    DCTERMS.title,
    VV.verdict,
    VV.decidedOn,
    DCTERMS.source,
    VV.note,
)


class _Merger:
    def __init__(self, graph: Graph, schema: Schema, prefix: str) -> None:
        self._schema, self._prefix = schema, prefix
        self.graph = Graph()
        self.graph.nodes = dict(graph.nodes)
        self.standing_for: dict[str, str] = {}

    def kind(self, own_id: str) -> Kind | None:
        kind = kind_of(self.graph.objects(self._prefix + own_id, RDF.type))
        return kind if kind in KINDS else None

    def _set(self, node: str, predicate: str, values: Iterable[str]) -> None:
        # The first graph still has this node's statements, and must keep them as they are.
        said = self.graph.about(node) | {predicate: list(dict.fromkeys(values))}
        self.graph.nodes[node] = {key: found for key, found in said.items() if found}

    def _extend(self, node: str, predicate: str, *values: str) -> None:
        self._set(node, predicate, [*self.graph.objects(node, predicate), *values])

    def merge(self, group: Iterable[str], public: Container[str]) -> None:
        graph = self.graph
        first, *others = sorted(
            (self._prefix + own_id for own_id in group),
            key=lambda node: (
                node not in public,
                DCTERMS.conformsTo not in graph.about(node),
                node,
            ),
        )
        profile = self._schema.profile_of(graph.objects(first, RDF.type))
        # The fields of its own record stay as they were checked.
        kept = {RDF.type, RDFS.label, SKOS.prefLabel, *_OF_ITS_RECORD}
        kept.update(profile.fields if profile else ())
        for other in others:
            core = [t for t in graph.objects(other, RDF.type) if t.startswith(VV.iri)]
            for predicate in graph.about(other).keys() - kept:
                self._extend(first, predicate, *graph.objects(other, predicate))
            self._extend(first, RDF.type, *core)
            self._extend(first, SKOS.altLabel, *graph.objects(other, RDFS.label))
            self._extend(first, OWL.sameAs, other)
            # Without its core types it is counted and listed once.
            self._set(other, RDF.type, (t for t in graph.objects(other, RDF.type) if t not in core))
            self._extend(other, OWL.sameAs, first)
            self._extend(other, VV.mergedInto, first)
            self.standing_for[other] = first
        self._set(
            first,
            SKOS.altLabel,
            (n for n in graph.objects(first, SKOS.altLabel) if n != graph.value(first, RDFS.label)),
        )
        self._set(first, VV.earliest, sorted(graph.objects(first, VV.earliest))[:1])
        self._set(first, VV.latest, sorted(graph.objects(first, VV.latest))[-1:])

    def redirect(self) -> None:
        moved = self.standing_for
        for node, said in list(self.graph.nodes.items()) if moved else ():
            for predicate, values in said.items():
                if predicate != OWL.sameAs and not moved.keys().isdisjoint(values):
                    self._set(
                        node,
                        predicate,
                        (v for value in values if (v := moved.get(value, value)) != node),
                    )

    def link(self, match: Match) -> None:
        node = self.standing_for.get(self._prefix + match.one, self._prefix + match.one)
        is_subject = VV.Subject in self.graph.objects(node, RDF.type)
        record = self._prefix + local_id(("link", match.one, match.other))
        self._extend(node, SKOS.exactMatch if is_subject else OWL.sameAs, match.other)
        self._extend(node, VV.link, record)
        said = {
            RDF.type: VV.Link,
            RDFS.label: literal(match.source or match.other),
            VV.linkTo: match.other,
        }
        said |= {DCTERMS.source: literal(match.source)} if match.source else {}
        with suppress(ValueError):
            said[DCTERMS.created] = literal(date.fromisoformat(match.decided_on))
        self.graph.nodes[record] = {predicate: [value] for predicate, value in said.items()}


def with_matches(
    graph: Graph, matches: Iterable[Match], schema: Schema, base_iri: str, public: Container[str]
) -> Graph:
    """Of two things, one that is in `public` stands for both."""
    accepted = [match for match in matches if match.verdict == ACCEPTED]
    if not accepted:
        return graph
    merger = _Merger(graph, schema, f"{base_iri}id/")
    present = [match for match in accepted if merger.kind(match.one)]
    pairs = [
        (m.one, m.other)
        for m in present
        if m.one != m.other and merger.kind(m.other) == merger.kind(m.one)
    ]
    for group in dict.fromkeys(joined_groups(pairs).values()):
        merger.merge(group, public)
    merger.redirect()
    for match in present:
        if is_outside_iri(match.other):
            merger.link(match)
    return merger.graph
