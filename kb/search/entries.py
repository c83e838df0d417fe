"""What the index holds about each thing. It is made from one view's graph, and nothing else."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cache
from typing import Any

from kb.browse.kinds import CONTAINERS, TESTIMONY, Kind, kind_of, short_id
from kb.folding import narrow
from kb.rdf import DCTERMS, RDF, RDFS, SKOS, VV, Graph, lexical
from kb.search.tokens import HAN, HANGUL, readings, spaced

Links = dict[str, set[str]]
"""For each filter, the short ids under which a thing is found."""

_NAMES = (
    *(RDFS.label, SKOS.altLabel, DCTERMS.title, DCTERMS.alternative, DCTERMS.identifier),
    *(VV.subtitle, VV.parallelTitle, VV.romanName, VV.formerName, VV.referenceCode),
)
_NOT_TEXT = {
    *_NAMES,
    VV.sourceFile,
    VV.sourceCells,
    VV.withheldBecause,
    VV.mediaAddress,
    VV.website,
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
_SUMMARIES = (DCTERMS.abstract, DCTERMS.description, VV.background, VV.history)
_ROLES = {VV.narrator: "narrator", VV.interviewer: "interviewer", VV.interview: "interview"}
_MENTIONED = (
    Kind.PERSON,
    Kind.EVENT,
    Kind.PLACE,
    Kind.SUBJECT,
    Kind.ORGANIZATION,
    Kind.HERITAGE_ELEMENT,
)
_DIGITS = re.compile(r"\d+")
_SORTED_CHARACTERS = 48


class Entries:
    def __init__(self, graph: Graph, public: Container[str] | None = None) -> None:
        """`public` marks, in the staff view, what the public can see too."""
        self._graph, self._public = graph, public
        kinds = ((node, kind_of(said.get(RDF.type, ()))) for node, said in graph.nodes.items())
        self._kinds = {node: kind for node, kind in kinds if kind}
        self._names = cache(self._read_names)
        self._above = cache(lambda node, by: [short_id(n) for n in graph.reachable(node, by)])
        self._links = {node: self._own_links(node) for node in self._kinds}
        for node, kind in self._kinds.items():
            if kind in TESTIMONY or DCTERMS.conformsTo in graph.nodes[node]:
                self._lend_links(node)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        # In a fixed order, since equal scores are ranked by their place in the index.
        return map(self.entry, sorted(self._kinds, key=lambda n: (self._names(n)[0], short_id(n))))

    def _read_names(self, node: str) -> list[str]:
        said = self._graph.about(node)
        found = (lexical(name) for p in _NAMES if p in said for name in sorted(said[p]))
        return list(dict.fromkeys(found)) or [""]

    def _mentions(self, node: str) -> Iterator[tuple[str, str, Kind]]:
        kinds = self._kinds
        for predicate, values in self._graph.nodes[node].items():
            if values[0][0] != '"' and predicate not in _NOT_LINKS:
                for value in values:
                    if value in kinds:
                        yield predicate, value, kinds[value]

    def _own_links(self, node: str) -> Links:
        graph, said = self._graph, self._graph.nodes[node]
        links: Links = defaultdict(set)
        for predicate, other, kind in self._mentions(node):
            if kind is Kind.PLACE and predicate in _NOT_WHERE:
                continue
            if kind is Kind.PLACE:
                links[kind].update(self._above(other, VV.within))
            elif kind in _MENTIONED:
                links[kind].add(short_id(other))
            elif kind in CONTAINERS and predicate in (VV.activeIn, VV.project):
                links["collection"].update(self._above(other, DCTERMS.isPartOf))
            if predicate in _ROLES:
                links[_ROLES[predicate]].add(short_id(other))
        for whole in said.get(DCTERMS.isPartOf, ()):
            links["parent"].add(short_id(whole))
            for above in graph.reachable(whole, DCTERMS.isPartOf):
                if self._kinds.get(above) in CONTAINERS:
                    links["collection"].add(short_id(above))
        for larger in said.get(VV.within, ()):
            links["parent"].add(short_id(larger))
            links["place"].update(self._above(larger, VV.within))
        links["standard"].update(said.get(DCTERMS.conformsTo, ()))
        return links

    def _lend_links(self, record: str) -> None:
        """A narrator is found under the events they told of, an event under its collection."""
        own, kinds = self._own_links(record), self._kinds
        for whole in self._graph.reachable(record, DCTERMS.isPartOf)[1:]:
            if kinds.get(whole) in CONTAINERS:
                self._links[whole]["standard"] |= own["standard"]
        for predicate, other, kind in self._mentions(record):
            theirs = self._links[other]
            if kind in _MENTIONED or predicate == VV.interview:
                theirs["standard"] |= own["standard"]
                theirs["collection"] |= own["collection"]
            if kinds[record] not in TESTIMONY:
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
        texts = []
        skipped = (*_SUMMARIES, DCTERMS.tableOfContents) if VV.segment in said else _SUMMARIES
        for predicate in sorted(said.keys() - _NOT_TEXT - set(skipped)):
            texts += [lexical(value) for value in sorted(said[predicate]) if value[-1] == '"']
        for predicate in (VV.extension, VV.extraColumn):
            texts += sorted(graph.text(note, VV.text) for note in said.get(predicate, ()))
        return texts

    def _segments(self, node: str) -> list[tuple[str, str, int | None, str]]:
        graph = self._graph
        segments = graph.objects(node, VV.segment)
        return [
            (
                short_id(segment),
                graph.text(segment, RDFS.label),
                int(start) if (start := graph.text(segment, VV.startSecond)) else None,
                graph.text(segment, VV.text),
            )
            for segment in sorted(segments, key=lambda s: (int(graph.text(s, VV.position) or 0), s))
        ]

    def entry(self, node: str) -> dict[str, Any]:
        graph, kind, own_id = self._graph, self._kinds[node], short_id(node)
        names, texts, segments = self._names(node), self._texts(node), self._segments(node)
        mentioned = sorted({(o, k) for _, o, k in self._mentions(node) if k in _MENTIONED})
        if kind is Kind.PERSON:
            # An interviewer lists their narrators, and is not a hit for each of them.
            mentioned = [(other, k) for other, k in mentioned if k is not Kind.PERSON]
        linked = [name for other, _ in mentioned for name in self._names(other)]
        terms = [t for p in _SEARCHED_TERMS for t in sorted(graph.objects(node, p)) if t[0] != '"']
        linked += [label for term in terms for label in sorted(graph.texts(term, SKOS.prefLabel))]
        earliest, latest = graph.text(node, VV.earliest), graph.text(node, VV.latest)
        earliest, latest = earliest or latest, latest or earliest
        withheld = self._public is not None and node not in self._public
        abstract = "\n".join(t for p in _SUMMARIES for t in sorted(graph.texts(node, p)))
        body = [
            abstract,
            *texts,
            *(f"{label}\n{text}" for _, label, _, text in segments),
            *linked,
            earliest[:4],
        ]
        korean = HANGUL.search(names[0]) is not None
        read = names if kind in _MENTIONED else [*names, *linked] if korean else []
        named = [n for o, k in mentioned if k is Kind.PERSON for n in self._names(o)[:1]]
        named += names[:1] if kind in _MENTIONED else []
        summary = [names[0], kind, graph.value(node, RDF.type), earliest, latest, withheld]
        entry: dict[str, Any] = {
            "id": own_id,
            "kind": kind.value,
            "summary": summary,
            "content": [names, abstract, texts, linked, segments],
            "exact": ["".join(spaced(name).split()) for name in names],
            "names": list(map(spaced, names)),
            "text": list(map(spaced, body)),
            "reading": [spaced(r) for name in read if HAN.search(name) for r in readings(name)],
            "hangul": [spaced(name) for name in named if HANGUL.match(name)],
            "by_label": _sort_key(names[0], own_id),
            "by_number": _sort_key(self._number(node) or names[0], own_id),
            "by_date": (earliest.replace("-", "") or "f" * 8) + own_id,
            "by_recent": (f"{99999999 - int(latest.replace('-', '')):08}" if latest else "f" * 8)
            + own_id,
            "withheld": ["yes"] if withheld else [],
        }
        if earliest:
            entry["earliest"], entry["latest"] = (
                int(d.replace("-", "")) for d in (earliest, latest)
            )
            entry["decade"] = f"{earliest[:3]}0"
        return entry | {name: sorted(ids) for name, ids in self._links[node].items() if ids}

    def _number(self, node: str) -> str:
        graph = self._graph
        numbers = graph.texts(node, VV.referenceCode) or graph.texts(node, DCTERMS.identifier)
        return _DIGITS.sub(lambda digits: digits[0].zfill(6), min(numbers, default=""))


def _sort_key(text: str, own_id: str) -> str:
    """Hexadecimal, so that it is safe in a cursor and in a range query."""
    return f"{narrow(text).casefold()[:_SORTED_CHARACTERS].encode().hex()}00{own_id}"
