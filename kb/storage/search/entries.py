"""What the index holds about each thing. It is made from one view's graph, and nothing else."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

from kb.derivation.ties import Tally
from kb.model.kinds import (
    BOOKKEEPING,
    CONTAINERS,
    MEDIA,
    RESTATED,
    TESTIMONY,
    Kind,
    kind_of,
    segment_order,
    short_id,
)
from kb.model.rdf import DCTERMS, RDF, RDFS, SKOS, VV, Graph, lexical
from kb.model.values.centres import position_of
from kb.model.values.name_forms import name_key
from kb.model.values.timed import without_marks
from kb.storage.search.speech import Spoken

Links = dict[str, set[str]]
"""For each filter, the short ids under which a thing is found."""

CLASSES, MEDIUM = "classes", "medium"
"""The one filter that holds the facets of the shapes, and the facet that is beside them there."""
POINTS = ("madeAt", "spokenOf")
"""The filters of the map."""
NAMES = (
    *(RDFS.label, SKOS.altLabel, DCTERMS.title, DCTERMS.alternative, DCTERMS.identifier),
    *(VV.subtitle, VV.parallelTitle, VV.romanName, VV.formerName, VV.otherName, VV.referenceCode),
)
_SUMMARIES = (DCTERMS.abstract, DCTERMS.description, VV.background, VV.history)
_NOT_TEXT = {
    *NAMES,
    *_SUMMARIES,
    *BOOKKEEPING,
    VV.span,
    VV.sourceFile,
    VV.sourceCells,
    VV.withheldBecause,
    VV.mediaAddress,
    VV.website,
    VV.componentId,
    VV.parentComponent,
    VV.markup,
}
_NOT_LINKS = {
    *(RDF.type, DCTERMS.hasPart, DCTERMS.isPartOf, VV.carrier, VV.segment, VV.within),
    *RESTATED,
}
# An item is not found under the place that its narrator comes from.
_NOT_WHERE = {
    VV.nationality,
    VV.narratorNationality,
    VV.narratorAncestralHome,
    VV.narratorBirthPlace,
    VV.narratorCurrentAddress,
}
_NOT_TEXT_BESIDE_SEGMENTS = {*_NOT_TEXT, DCTERMS.tableOfContents}
_ROLES = {VV.narrator: "narrator", VV.interviewer: "interviewer", VV.interview: "interview"}
_OF_NO_ENTRY = (VV.sourceFile, VV.sourceCells)
_READ_WHOLE = (VV.segment, VV.extension, VV.extraColumn)
_LENT = {
    VV.narrator: {"event": "event"},
    VV.event: {"person": "narrator"},
    VV.interview: {"event": "event", "place": "place", "subject": "subject"},
}
"""By the property that leads to a thing: its filters, and those of the record that they take."""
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
    spans: list[tuple[str, str]]
    """The periods that it is found under."""
    names: list[str]
    abstract: str
    texts: list[str]
    linked: list[str]
    """The names of what it mentions."""
    people: list[str]
    segments: list[Spoken]
    links: Links
    aliases: tuple[str, ...] = ()
    """What else staff may call a person, to name them in a command."""
    order: str = ""
    """What it is sorted by, where that is not its number."""
    codes: tuple[str, ...] = ()
    """Those of its names that are identifiers."""


Loan = tuple[tuple[str, frozenset[str]], ...]
"""Filters under which a record lets something that it mentions be found."""


class Entries:
    def __init__(self, graph: Graph, public: Container[str] | None = None) -> None:
        """`public` marks, in the staff view, what the public can see too."""
        self._graph, self._public = graph, public
        self.kind = _Kinds(graph).__getitem__
        self.names = lru_cache(maxsize=32768)(self._read_names)
        self._reachable = cache(graph.reachable)
        self._above = cache(lambda node, by: [short_id(n) for n in graph.reachable(node, by)])
        self._once: Callable[[Loan], Loan] = cache(lambda loan: loan)
        self._wholes = cache(self._containers_from)
        self._own_class = cache(self._most_specific)
        self._labels = cache(lambda term: sorted(graph.texts(term, SKOS.prefLabel)))
        self._point = cache(self._nearest_point)
        self._facet = cache(lambda predicate: graph.text(predicate, VV.facet))
        self.loans: dict[str, Tally] = defaultdict(dict)
        """What each thing has been lent, by the things that were iterated or passed to `lend`."""

    def __iter__(self) -> Iterator[Entry]:
        yield from map(self.item, self.items())
        yield from self.others()

    def items(self) -> list[str]:
        return [node for node in self._graph.nodes if self.kind(node) is Kind.ITEM]

    def item(self, node: str, alike: "Entries | None" = None) -> Entry:
        """Nothing is lent to an item, so it need not wait. It lends the same in a view that is `alike`."""
        mentions = self._mentions(node)
        links = self._own_links(node, mentions)
        self._lend(node, mentions, links, [self, alike] if alike else [self])
        return self._entry(node, mentions, links)

    def others(self) -> Iterator[Entry]:
        """After every item."""
        things = [node for node in self._graph.nodes if self.kind(node) not in (None, Kind.ITEM)]
        for node in things:
            self.lend(node)
        for node in things:
            yield self.entry(node, self.loans.get(node, ()))

    def alike_in(self, other: "Entries") -> Callable[[str], bool]:
        """A test that an item has the same entry in the other view. It may miss some that do."""

        @cache
        def looks_alike(thing: str) -> bool:
            ours, theirs = (one._outwardly(thing) for one in (self, other))
            return ours == theirs

        def is_alike(item: str) -> bool:
            ours, theirs = self._graph.about(item), other._graph.about(item)
            for predicate, values in ours.items():
                if values != theirs.get(predicate) and not self._is_idle(predicate, values):
                    return False
                if values[0][0] != '"' or len(values) > 1:
                    for value in values:
                        if predicate in _READ_WHOLE:
                            if self._graph.about(value) != other._graph.about(value):
                                return False
                        elif (self.kind(value) or other.kind(value)) and not looks_alike(value):
                            return False
            return all(
                p in ours and (v == ours[p] or other._is_idle(p, v)) for p, v in theirs.items()
            )

        return is_alike

    def _outwardly(self, thing: str) -> object:
        """All that another thing's entry can take from it."""
        above = [
            (n, self.kind(n))
            for by in (DCTERMS.isPartOf, VV.within)
            for n in self._reachable(thing, by)
        ]
        return (
            set(above),
            self._point(thing),
            self.names(thing) if self.kind(thing) in MENTIONED else None,
        )

    def _is_idle(self, predicate: str, values: list[str]) -> bool:
        return predicate in _OF_NO_ENTRY or (
            predicate == VV.access and all(v[0] != '"' for v in values)
        )

    def entry(self, node: str, loans: Iterable[Loan]) -> Entry:
        mentions = self._mentions(node)
        links = self._own_links(node, mentions)
        for loan in loans:
            for name, ids in loan:
                links[name] |= ids
        return self._entry(node, mentions, links)

    def _read_names(self, node: str) -> list[str]:
        said = self._graph.about(node)
        found = [lexical(name) for p in NAMES if p in said for name in sorted(said[p])]
        return list(dict.fromkeys(found)) or [""]

    def _mentions(self, node: str) -> list[Mention]:
        kind_of_value = self.kind
        return [
            (predicate, value, kind)
            for predicate, values in self._graph.about(node).items()
            if predicate not in _NOT_LINKS
            for value in values
            if value[0] != '"' and (kind := kind_of_value(value))
        ]

    def _own_links(self, node: str, mentions: list[Mention]) -> Links:
        said = self._graph.about(node)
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

    def _containers_from(self, whole: str) -> list[str]:
        return [
            n for n in self._graph.reachable(whole, DCTERMS.isPartOf) if self.kind(n) in CONTAINERS
        ]

    def _containers(self, node: str) -> list[str]:
        wholes = self._graph.about(node).get(DCTERMS.isPartOf, ())
        return [above for whole in wholes for above in self._wholes(whole)]

    def lend(self, node: str) -> None:
        mentions = self._mentions(node)
        self._lend(node, mentions, self._own_links(node, mentions), [self])

    def _lend(self, node: str, mentions: list[Mention], own: Links, to: "list[Entries]") -> None:
        """A narrator is found under the events they told of, an event under its collection."""
        is_testimony = self.kind(node) in TESTIMONY
        if not (is_testimony or DCTERMS.conformsTo in self._graph.about(node)):
            return
        standard = ("standard", frozenset(own["standard"]))
        placed = self._once((standard, ("collection", frozenset(own["collection"]))))
        lent: list[tuple[str, Loan]] = [(w, (standard,)) for w in set(self._containers(node))]
        for predicate, other, kind in set(mentions):
            if kind in MENTIONED or predicate == VV.interview:
                lent.append((other, placed))
                if is_testimony and predicate in _LENT:
                    taken = _LENT[predicate].items()
                    lent.append((other, tuple([(name, frozenset(own[of])) for name, of in taken])))
        for entries in to:
            for other, loan in lent:
                tally = entries.loans[other]
                tally[loan] = tally.get(loan, 0) + 1

    def _texts(self, node: str) -> list[str]:
        graph, said = self._graph, self._graph.about(node)
        skipped = _NOT_TEXT_BESIDE_SEGMENTS if VV.segment in said else _NOT_TEXT
        stated = {
            (predicate, value)
            for predicate, values in said.items()
            if predicate not in skipped
            for value in values
            if value[-1] == '"'
        }
        texts = [
            without_marks(lexical(value)) if predicate == VV.transcript else lexical(value)
            for predicate, value in sorted(stated)
        ]
        for predicate in (VV.extension, VV.extraColumn):
            if predicate in said:
                texts += sorted(graph.text(note, VV.text) for note in set(said[predicate]))
        return texts

    def _segments(self, node: str) -> list[Spoken]:
        graph = self._graph
        segments = graph.objects(node, VV.segment)
        return [
            (
                short_id(segment),
                graph.text(segment, RDFS.label),
                int(start) if (start := graph.text(segment, VV.startSecond)) else None,
                "\n".join((*graph.texts(segment, VV.text), *graph.texts(segment, VV.transcript))),
                graph.text(segment, VV.timedIn),
            )
            for segment in sorted(segments, key=lambda s: segment_order(graph, s))
        ]

    def _entry(self, node: str, mentions: list[Mention], links: Links) -> Entry:
        graph, kind = self._graph, self.kind(node) or Kind.ITEM
        said = graph.about(node)
        mentioned = sorted({(o, k) for _, o, k in mentions if k in MENTIONED})
        if kind is Kind.PERSON:
            # An interviewer lists their narrators, and is not a hit for each of them.
            mentioned = [(other, k) for other, k in mentioned if k is not Kind.PERSON]
        linked = [name for other, _ in mentioned for name in self.names(other)]
        classes = self._classes(node)
        terms = [term for _, term in classes] + sorted(graph.objects(node, VV.ethnicGroup))
        linked += [label for term in terms for label in self._labels(term)]
        links.update(self._points(node, kind))
        if kind is Kind.ITEM and (VV.servedFile in said or VV.mediaAddress in said):
            links["online"] = {"yes"}
        links[CLASSES] = {f"{name} {term}" for name, term in classes}
        earliest, latest = graph.text(node, VV.earliest), graph.text(node, VV.latest)
        return Entry(
            id=short_id(node),
            kind=kind,
            owl_class=self._own_class(*said[RDF.type]),
            withheld=self._public is not None and node not in self._public,
            number=min(
                graph.texts(node, VV.referenceCode) or graph.texts(node, DCTERMS.identifier),
                default="",
            ),
            earliest=earliest or latest,
            latest=latest or earliest,
            spans=self._spans(node, earliest, latest),
            names=self.names(node),
            abstract="\n".join(
                t for p in _SUMMARIES if p in said for t in sorted(graph.texts(node, p))
            ),
            texts=self._texts(node),
            linked=linked,
            people=[self.names(other)[0] for other, k in mentioned if k is Kind.PERSON],
            segments=self._segments(node) if VV.segment in said else [],
            links=links,
            aliases=self._aliases(node) if kind is Kind.PERSON else (),
            order=f"{graph.text(node, VV.findingAid)} {graph.text(node, VV.orderKey)}"
            * (VV.orderKey in said),
            codes=graph.texts(node, DCTERMS.identifier) + graph.texts(node, VV.referenceCode),
        )

    def _nearest_point(self, place: str) -> str:
        """The place itself, or the smallest around it, that can be put on a map."""
        around = self._reachable(place, VV.within) if self.kind(place) is Kind.PLACE else ()
        return next((short_id(p) for p in around if position_of(self._graph, p)), "")

    def _points(self, node: str, kind: Kind) -> Links:
        if kind not in (*TESTIMONY, Kind.EVENT):
            return {}
        said = self._graph.about(node)
        made = set(said.get(VV.place if kind is Kind.INTERVIEW else VV.recordedAt, ()))
        spoken = {*said.get(VV.place, ()), *said.get(VV.indexTerm, ())} - made
        found = zip(POINTS, (made, spoken), strict=True)
        return {name: set(map(self._point, places)) - {""} for name, places in found}

    def _classes(self, node: str) -> list[tuple[str, str]]:
        """Its medium and controlled terms, each with the name of its facet."""
        said = self._graph.about(node)
        found = {(MEDIUM, owl_class) for owl_class in said[RDF.type] if owl_class in MEDIA}
        for predicate in filter(self._facet, said):
            found |= {(self._facet(predicate), t) for t in said[predicate] if self._labels(t)}
        return sorted(found)

    def _spans(self, node: str, earliest: str, latest: str) -> list[tuple[str, str]]:
        if stated := sorted(self._graph.texts(node, VV.span)):
            return [(span[:10], span[11:]) for span in stated]
        last = str(date.max) if VV.ongoing in self._graph.about(node) else latest or earliest
        return [(earliest or str(date.min), last)] if earliest or latest else []

    def _aliases(self, person: str) -> tuple[str, ...]:
        ways = (RDFS.label, SKOS.altLabel, VV.hanjaName, VV.pseudonym)
        return tuple(
            sorted({name_key(t) for p in ways for t in self._graph.texts(person, p)} - {""})
        )

    def _most_specific(self, *types: str) -> str:
        return max(types, key=lambda t: (len(self._reachable(t, RDFS.subClassOf)), t))


class _Kinds(dict[str, Kind | None]):
    def __init__(self, graph: Graph) -> None:
        self._graph, self._of_types = graph, cache(kind_of)

    def __missing__(self, node: str) -> Kind | None:
        kind = self._of_types(tuple(self._graph.about(node).get(RDF.type, ())))
        if kind:
            self[node] = kind
        return kind
