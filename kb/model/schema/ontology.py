"""What the ontology says: the types and properties to store, and the concepts to match."""

from collections.abc import Iterable
from functools import cached_property, lru_cache

from kb.model.folding import fold
from kb.model.rdf import DCTERMS, OWL, RDFS, SKOS, VV, Graph, language, lexical
from kb.model.schema.lexicon import Lexicon

# RiC-O and CIDOC CRM are reached through the ontology, not stored on every node.
_STORED = (VV.iri, DCTERMS.iri, SKOS.iri)
_BACKWARDS = (OWL.inverseOf, VV.storedBackwardsAs)


class Vocabulary:
    """Some concepts, found by any of their labels."""

    def __init__(self, ontology: "Ontology", concepts: Iterable[str], closed: bool) -> None:
        self.ontology = ontology
        self.concepts = tuple(concepts)
        self.closed = closed

    @cached_property
    def _by_label(self) -> dict[str, str]:
        return {
            fold(label): concept
            for concept in self.concepts
            for label in self.ontology.spellings(concept)
        }

    def find(self, text: str) -> str | None:
        return self._by_label.get(fold(text))

    def with_code(self, code: str) -> str | None:
        return next((c for c in self.concepts if self.ontology.notation(c) == code), None)


class Ontology:
    def __init__(self, graph: Graph, lexicon: Lexicon) -> None:
        self.graph, self.lexicon = graph, lexicon
        self.label = lru_cache(maxsize=8192)(self._label)
        self._types: dict[str, tuple[str, ...]] = {}
        self._entailed: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {}

    def types(self, owl_class: str) -> tuple[str, ...]:
        """The class and those above it, as stored on an instance."""
        if owl_class not in self._types:
            self._types[owl_class] = self._upwards(owl_class, RDFS.subClassOf)
        return self._types[owl_class]

    def entailed(self, predicate: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The properties that a statement is stored under: forwards, and backwards."""
        if predicate not in self._entailed:
            forwards = self._upwards(predicate, RDFS.subPropertyOf)
            backwards = [
                i for p in forwards for by in _BACKWARDS for i in self.graph.objects(p, by)
            ]
            self._entailed[predicate] = (forwards, tuple(backwards))
        return self._entailed[predicate]

    def _upwards(self, term: str, by: str) -> tuple[str, ...]:
        above = self.graph.reachable(term, by)[1:]
        return (term, *(t for t in above if t.startswith(_STORED)))

    def scheme(self, scheme: str) -> Vocabulary:
        return Vocabulary(self, self.graph.subjects(SKOS.inScheme, scheme), closed=False)

    def spellings(self, concept: str) -> tuple[str, ...]:
        return self.graph.texts(concept, SKOS.prefLabel) + self.graph.texts(concept, SKOS.altLabel)

    def notation(self, concept: str) -> str:
        return self.graph.text(concept, SKOS.notation)

    def falls_under(self, concept: str, broader: str) -> bool:
        return concept == broader or broader in self.graph.objects(concept, SKOS.broader)

    def _label(self, term: str, tag: str = "en") -> str:
        labels = self.graph.objects(term, SKOS.prefLabel) or self.graph.objects(term, RDFS.label)
        return in_language(labels, tag) or term


def in_language(labels: list[str], tag: str) -> str:
    """The label with this tag, else the English one, else the first."""
    for wanted in (tag.lower(), "en"):
        for label in labels:
            if language(label) == wanted:
                return lexical(label)
    return lexical(labels[0]) if labels else ""
