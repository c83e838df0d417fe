"""Writes statements with all that the ontology entails, so that no query needs a reasoner."""

from datetime import date
from functools import lru_cache
from hashlib import blake2b

from kb.description import Key
from kb.rdf import RDF, RDFS, SKOS, VV, Graph, is_literal, literal
from kb.schema.ontology import Ontology


def local_id(key: Key) -> str:
    """The last part of an IRI. Stored links depend on it: never change how it is made."""
    return blake2b("\x1f".join(key).encode(), digest_size=10).hexdigest()


class Writer:
    def __init__(self, ontology: Ontology, base_iri: str) -> None:
        self.ontology = ontology
        self.graph = Graph()
        self.add = self.graph.add
        self.iri = lru_cache(maxsize=None)(lambda key: f"{base_iri}id/{local_id(key)}")
        self.public = True
        """Whether the record being written is public."""
        self._typed: set[tuple[str, str]] = set()
        self._names: dict[str, dict[str, tuple[int, ...]]] = {}
        self._bounds: dict[tuple[str, str], date] = {}

    def state(self, subject: str, predicate: str, value: str) -> None:
        forwards, backwards = self.ontology.entailed(predicate)
        for entailed in forwards:
            self.add(subject, entailed, value)
        if backwards and not is_literal(value):
            for inverse in backwards:
                self.add(value, inverse, subject)

    def state_if(self, subject: str, predicate: str, value: str | int | date | None) -> None:
        if value is not None:
            self.add(subject, predicate, literal(value))

    def classify(self, node: str, owl_class: str) -> bool:
        """True the first time."""
        if (node, owl_class) in self._typed:
            return False
        self._typed.add((node, owl_class))
        for entailed in self.ontology.types(owl_class):
            self.add(node, RDF.type, entailed)
        return True

    def part(self, key: Key, owl_class: str, label: str) -> str:
        """A node that has one label, whoever writes it."""
        node = self.iri(key)
        if self.classify(node, owl_class):
            self.add(node, RDFS.label, literal(label))
        return node

    def name(self, node: str, text: str, own: bool = False, stand_in: bool = False) -> None:
        """Offers a label. A record's own beats a mention's, and a public spelling a withheld one."""
        rank = (not own, not self.public, stand_in, -len(text))
        offered = self._names.setdefault(node, {})
        if rank < offered.get(text, (2,)):
            offered[text] = rank

    def widen(self, node: str, earliest: date | None, latest: date | None) -> None:
        for predicate, day, pick in ((VV.earliest, earliest, min), (VV.latest, latest, max)):
            if day:
                self._bounds[node, predicate] = pick(day, self._bounds.get((node, predicate), day))

    def bounds(self, node: str) -> tuple[date | None, date | None]:
        return self._bounds.get((node, VV.earliest)), self._bounds.get((node, VV.latest))

    def finish(self) -> Graph:
        for node, offered in self._names.items():
            label, *others = sorted(offered, key=lambda text: (offered[text], text))
            self.add(node, RDFS.label, literal(label))
            for other in others:
                if not offered[other][2]:
                    self.add(node, SKOS.altLabel, literal(other))
        for (node, predicate), day in self._bounds.items():
            self.add(node, predicate, literal(day))
        self.graph.update(self.ontology.graph)
        return self.graph
