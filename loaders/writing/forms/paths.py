"""The little language in which a form says where its values come from.

`narrator/born` follows properties, `^interview` goes backwards, and `[Item]` keeps what has that
class or property. `a+b` takes both, and `a|b` the first that gives anything. `d:` is Dublin Core,
`.` the thing itself, `#a` a count and `'a` the word a.
`@contents` is an interview's segments, and `@public` a mark.
"""

from collections import defaultdict

from kb.model.kinds import segment_order
from kb.model.rdf import (
    DCTERMS,
    RDF,
    RDFS,
    SKOS,
    VV,
    XSD,
    Graph,
    datatype,
    is_literal,
    lexical,
    literal,
)
from kb.model.schema.ontology import in_language
from kb.model.values.measures import clock

_SECONDS = ("Second", "Seconds", "Duration")


def _iri(name: str) -> str:
    return DCTERMS[name[2:]] if name.startswith("d:") else VV[name]


class Paths:
    def __init__(self, staff: Graph, public: Graph, language: str) -> None:
        self._graph, self._public, self._language = staff, public, language
        self._backwards: dict[str, dict[str, list[str]]] = {}

    def terms(self, node: str, expression: str) -> list[str]:
        for choice in expression.split("|"):
            if found := [term for path in choice.split("+") for term in self._follow([node], path)]:
                return list(dict.fromkeys(found))
        return []

    def texts(self, node: str, expression: str) -> list[str]:
        if expression.startswith("#"):
            return [str(len(self.terms(node, expression[1:])))]
        return list(dict.fromkeys(self._text(term) for term in self.terms(node, expression)))

    def _text(self, term: str) -> str:
        if is_literal(term):
            return lexical(term)
        if (
            self._graph.text(term, VV.precision).endswith("/day")
            and self._graph.text(term, RDFS.label).isdigit()
        ):
            return self._graph.text(term, VV.earliest)
        return self._graph.text(term, RDFS.label) or in_language(
            self._graph.objects(term, SKOS.prefLabel), self._language
        )

    def _follow(self, nodes: list[str], path: str) -> list[str]:
        for step in path.split("/"):
            name, _, wanted = step.rstrip("]").partition("[")
            nodes = [term for node in nodes for term in self._step(node, name)]
            if wanted:
                about = self._graph.about
                nodes = [n for n in nodes if VV[wanted] in (*about(n), *about(n).get(RDF.type, ()))]
        return nodes

    def _step(self, node: str, name: str) -> list[str]:
        if name == ".":
            return [node]
        if name.startswith("'"):
            return [literal(name[1:])]
        if name == "@public":
            return [literal("○" if self._public.about(node) else "×")]
        if name == "@contents":
            return self._contents(node)
        if name.startswith("^"):
            return self._pointing_to(node, _iri(name[1:]))
        return self._objects(node, _iri(name))

    def values(self, node: str, predicate: str) -> list[str]:
        return list(map(self._text, self._objects(node, predicate)))

    def _objects(self, node: str, predicate: str) -> list[str]:
        terms = self._graph.objects(node, predicate)
        if predicate.endswith("FileSize"):
            return [
                literal(f"{int(lexical(t)) / 2**20:,.1f} MB") if datatype(t) == XSD.integer else t
                for t in terms
            ]
        if predicate.endswith(_SECONDS):
            return [
                literal(clock(int(lexical(t)))) if datatype(t) == XSD.integer else t for t in terms
            ]
        return terms

    def _pointing_to(self, node: str, predicate: str) -> list[str]:
        if predicate not in self._backwards:
            found = self._backwards[predicate] = defaultdict(list)
            for subject in self._graph.subjects(predicate):
                for value in self._graph.objects(subject, predicate):
                    found[value].append(subject)
        return self._backwards[predicate][node]

    def _contents(self, interview: str) -> list[str]:
        """Renditions repeat one another's contents, so those of one kind are taken: the fullest."""
        graph = self._graph
        kinds: dict[str | None, list[str]] = defaultdict(list)
        for item in self._pointing_to(interview, VV.interview):
            listed = (
                s for s in graph.objects(item, VV.segment) if VV.transcribedIn not in graph.about(s)
            )
            kinds[graph.value(item, RDF.type)] += sorted(
                listed, key=lambda s: segment_order(graph, s)
            )
        return max(
            kinds.values(),
            key=lambda segments: sum(len(graph.about(s)) for s in segments),
            default=[],
        )
