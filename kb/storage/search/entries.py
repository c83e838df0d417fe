"""What the index holds about each thing. It is made from one view's graph, and nothing else."""

from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from kb.model.kinds import CONTAINERS, TESTIMONY, Kind, kind_of, segment_order, short_id
from kb.model.rdf import DCTERMS, RDF, RDFS, SKOS, VV, Graph, lexical

Links = dict[str, set[str]]
"""For each filter, the short ids under which a thing is found."""

_NAMES = (
    *(RDFS.label, SKOS.altLabel, DCTERMS.title, DCTERMS.alternative, DCTERMS.identifier),
    *(VV.subtitle, VV.parallelTitle, VV.romanName, VV.formerName, VV.referenceCode),
)
_SUMMARIES = (DCTERMS.abstract, DCTERMS.description, VV.background, VV.history)
_NOT_TEXT = {
    *_NAMES,
    *_SUMMARIES,
    VV.sourceFile,
    VV.sourceCells,
    VV.withheldBecause,
    VV.mediaAddress,
    VV.website,
    VV.componentId,
    VV.parentComponent,
}
_NOT_LINKS = {RDF.type, DCTERMS.hasPart, DCTERMS.isPartOf, VV.carrier, VV.segment, VV.within}
# An item is not found under the place that its narrator comes from.
_NOT_WHERE = {
    VV.nationality,
    VV.narratorNationality,
    VV.narratorAncestralHome,
    VV.narratorBirthPlace,
    VV.narratorCurrentAddress,
}
_SEARCHED_TERMS = (VV.heritageCategory, VV.contentType, VV.ethnicGroup, DCTERMS.type)
_NOT_TEXT_BESIDE_SEGMENTS = {*_NOT_TEXT, DCTERMS.tableOfContents}
_ROLES = {VV.narrator: "narrator", VV.interviewer: "interviewer", VV.interview: "interview"}
MENTIONED = (
    Kind.PERSON,
    Kind.EVENT,
    Kind.PLACE,
    Kind.SUBJECT,
    Kind.ORGANIZATION,
    Kind.HERITAGE_ELEMENT,
)


Mention = tuple[str, str, Kind]
"""A property, the thing that it leads to, and that thing's kind."""


class Entry(NamedTuple):
    id: str
    kind: Kind
    owl_class: str
    withheld: bool
    number: str
    earliest: str
    latest: str
    names: list[str]
    abstract: str
    texts: list[str]
    linked: list[str]
    """The names of what it mentions."""
    people: list[str]
    segments: list[tuple[str, str, int | None, str]]
    links: Links


class Entries:
    def __init__(self, graph: Graph, public: Container[str] | None = None) -> None:
        """`public` marks, in the staff view, what the public can see too."""
        self._graph, self._public = graph, public
        kinds = ((node, kind_of(said.get(RDF.type, ()))) for node, said in graph.nodes.items())
        self._kinds = {node: kind for node, kind in kinds if kind}
        self._names = lru_cache(maxsize=32768)(self._read_names)
        self._reachable = cache(graph.reachable)
        self._above = cache(lambda node, by: [short_id(n) for n in graph.reachable(node, by)])
        self._lent: dict[str, Links] = defaultdict(lambda: defaultdict(set))

    def __iter__(self) -> Iterator[Entry]:
        """In a fixed order, since equal scores are ranked by their place in the index."""
        others = []
        for node in sorted(
            self._kinds, key=lambda n: (self._graph.text(n, RDFS.label), short_id(n))
        ):
            kind, mentions = self._kinds[node], self._mentions(node)
            links = self._own_links(node, mentions)
            if kind in TESTIMONY or DCTERMS.conformsTo in self._graph.nodes[node]:
                self._lend_links(node, mentions, links)
            # Nothing is lent to an item, so the bulk of the entries need not wait.
            if kind is Kind.ITEM:
                yield self._entry(node, mentions, links)
            else:
                others.append(node)
        for node in others:
            mentions = self._mentions(node)
            links = self._own_links(node, mentions)
            for name, ids in self._lent.pop(node, {}).items():
                links[name] |= ids
            yield self._entry(node, mentions, links)

    def _read_names(self, node: str) -> list[str]:
        said = self._graph.about(node)
        found = [lexical(name) for p in _NAMES if p in said for name in sorted(said[p])]
        return list(dict.fromkeys(found)) or [""]

    def _mentions(self, node: str) -> list[Mention]:
        kinds = self._kinds
        return [
            (predicate, value, kinds[value])
            for predicate, values in self._graph.nodes[node].items()
            if predicate not in _NOT_LINKS
            for value in values
            if value in kinds
        ]

    def _own_links(self, node: str, mentions: list[Mention]) -> Links:
        said = self._graph.nodes[node]
        links: Links = defaultdict(set)
        for predicate, other, kind in mentions:
            if kind is Kind.PLACE:
                if predicate not in _NOT_WHERE:
                    links[kind].update(self._above(other, VV.within))
            elif kind in MENTIONED:
                links[kind].add(short_id(other))
            elif kind in CONTAINERS and predicate in (VV.activeIn, VV.project):
                links["collection"].update(self._above(other, DCTERMS.isPartOf))
            if predicate in _ROLES:
                links[_ROLES[predicate]].add(short_id(other))
        links["parent"].update(map(short_id, said.get(DCTERMS.isPartOf, ())))
        links["collection"].update(map(short_id, self._containers(node)))
        for larger in said.get(VV.within, ()):
            links["parent"].add(short_id(larger))
            links["place"].update(self._above(larger, VV.within))
        links["standard"].update(said.get(DCTERMS.conformsTo, ()))
        return links

    def _containers(self, node: str) -> list[str]:
        return [
            above
            for whole in self._graph.nodes[node].get(DCTERMS.isPartOf, ())
            for above in self._reachable(whole, DCTERMS.isPartOf)
            if self._kinds.get(above) in CONTAINERS
        ]

    def _lend_links(self, record: str, mentions: list[Mention], own: Links) -> None:
        """A narrator is found under the events they told of, an event under its collection."""
        standard, collection = own["standard"], own["collection"]
        for whole in self._containers(record):
            self._lent[whole]["standard"] |= standard
        is_testimony = self._kinds[record] in TESTIMONY
        for predicate, other, kind in mentions:
            if kind not in MENTIONED and predicate != VV.interview:
                continue
            theirs = self._lent[other]
            theirs["standard"] |= standard
            theirs["collection"] |= collection
            if not is_testimony:
                continue
            if predicate == VV.narrator:
                theirs["event"] |= own["event"]
            elif predicate == VV.event:
                theirs["person"] |= own["narrator"]
            elif predicate == VV.interview:
                for facet in ("event", "place", "subject"):
                    theirs[facet] |= own[facet]

    def _texts(self, node: str) -> list[str]:
        graph, said = self._graph, self._graph.nodes[node]
        skipped = _NOT_TEXT_BESIDE_SEGMENTS if VV.segment in said else _NOT_TEXT
        stated = {
            (predicate, value)
            for predicate, values in said.items()
            if predicate not in skipped
            for value in values
            if value[-1] == '"'
        }
        texts = [lexical(value) for _, value in sorted(stated)]
        for predicate in (VV.extension, VV.extraColumn):
            if predicate in said:
                texts += sorted(graph.text(note, VV.text) for note in set(said[predicate]))
        return texts

    def _segments(self, node: str) -> list[tuple[str, str, int | None, str]]:
        graph = self._graph
        segments = graph.objects(node, VV.segment)
        return [
            (
                short_id(segment),
                graph.text(segment, RDFS.label),
                int(start) if (start := graph.text(segment, VV.startSecond)) else None,
                "\n".join((*graph.texts(segment, VV.text), *graph.texts(segment, VV.transcript))),
            )
            for segment in sorted(segments, key=lambda s: segment_order(graph, s))
        ]

    def _entry(self, node: str, mentions: list[Mention], links: Links) -> Entry:
        graph, kind = self._graph, self._kinds[node]
        said = graph.nodes[node]
        mentioned = sorted({(o, k) for _, o, k in mentions if k in MENTIONED})
        if kind is Kind.PERSON:
            # An interviewer lists their narrators, and is not a hit for each of them.
            mentioned = [(other, k) for other, k in mentioned if k is not Kind.PERSON]
        linked = [name for other, _ in mentioned for name in self._names(other)]
        terms = [
            t for p in _SEARCHED_TERMS if p in said for t in sorted(set(said[p])) if t[0] != '"'
        ]
        linked += [label for term in terms for label in sorted(graph.texts(term, SKOS.prefLabel))]
        earliest, latest = graph.text(node, VV.earliest), graph.text(node, VV.latest)
        return Entry(
            id=short_id(node),
            kind=kind,
            owl_class=self._own_class(node),
            withheld=self._public is not None and node not in self._public,
            number=min(
                graph.texts(node, VV.referenceCode) or graph.texts(node, DCTERMS.identifier),
                default="",
            ),
            earliest=earliest or latest,
            latest=latest or earliest,
            names=self._names(node),
            abstract="\n".join(
                t for p in _SUMMARIES if p in said for t in sorted(graph.texts(node, p))
            ),
            texts=self._texts(node),
            linked=linked,
            people=[self._names(other)[0] for other, k in mentioned if k is Kind.PERSON],
            segments=self._segments(node) if VV.segment in said else [],
            links=links,
        )

    def _own_class(self, node: str) -> str:
        """The most specific, in whatever order the types were read."""
        types = self._graph.objects(node, RDF.type)
        return max(types, key=lambda t: (len(self._reachable(t, RDFS.subClassOf)), t))
