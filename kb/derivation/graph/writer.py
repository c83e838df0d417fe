"""Writes statements with all that the ontology entails, so that no query needs a reasoner."""

from collections.abc import Callable
from datetime import date
from functools import lru_cache
from hashlib import blake2b

from kb.model.description import Key
from kb.model.rdf import RDF, RDFS, SKOS, VV, Graph, is_literal, literal
from kb.model.schema.ontology import Ontology


def local_id(key: Key) -> str:
    """The last part of an IRI. Stored links depend on it: never change how it is made."""
    return blake2b("\x1f".join(key).encode(), digest_size=10).hexdigest()


class Writer:
    def __init__(
        self, ontology: Ontology, base_iri: str, graph: Graph, veil: Callable[[Key], Key]
    ) -> None:
        self.ontology = ontology
        self.graph = graph
        self.add = graph.add
        self._prefix = prefix = f"{base_iri}id/"
        self.iri = lru_cache(maxsize=65536)(lambda key: prefix + local_id(veil(key)))
        self.veil = veil
        """A record's key goes through this before it is part of another."""
        self.public = True
        """Whether the record being written is public."""
        self._names: dict[str, dict[str, tuple[int, ...]]] = {}
        self._bounds: dict[str, tuple[date | None, date | None]] = {}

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
        if owl_class in self.graph.about(node).get(RDF.type, ()):
            return False
        for entailed in self.ontology.types(owl_class):
            self.add(node, RDF.type, entailed)
        return True

    def part(self, key: Key, owl_class: str, label: str) -> str:
        """A node that has one label, whoever writes it."""
        node = self._prefix + local_id(key)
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
        first, last = self._bounds.get(node, (None, None))
        self._bounds[node] = (
            min(first, earliest) if first and earliest else first or earliest,
            max(last, latest) if last and latest else last or latest,
        )

    def bounds(self, node: str) -> tuple[date | None, date | None]:
        return self._bounds.get(node, (None, None))

    def finish(self) -> Graph:
        for node, offered in self._names.items():
            label, *others = sorted(offered, key=lambda text: (offered[text], text))
            self.add(node, RDFS.label, literal(label))
            for other in others:
                if not offered[other][2]:
                    self.add(node, SKOS.altLabel, literal(other))
        for node, (earliest, latest) in self._bounds.items():
            self.state_if(node, VV.earliest, earliest)
            self.state_if(node, VV.latest, latest)
        self._names.clear()
        self._bounds.clear()
        return self.graph
