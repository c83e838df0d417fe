"""The RDF term for each value: a literal, a concept, or a node that records share."""

from collections.abc import Collection

from kb.derivation.graph.writer import Writer
from kb.derivation.joins.containers import container_key
from kb.derivation.joins.heritage import HeritageList
from kb.derivation.joins.people import People
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key
from kb.model.folding import fold
from kb.model.rdf import CONCEPT, DCTERMS, RDF, SKOS, VV, literal
from kb.model.schema.profile import Field
from kb.model.values.languages import LANGUAGES, language_names
from kb.model.values.model import (
    Extension,
    Named,
    Number,
    Reference,
    Term,
    Text,
    Unknown,
    Value,
    When,
)
from kb.model.values.places import enclosing_place


class Terms:
    def __init__(
        self,
        writer: Writer,
        descriptions: Collection[Description],
        structure: Structure,
        public: Collection[Key],
        only_public: bool,
    ) -> None:
        self._writer = writer
        self._structure = structure
        self._visible = public if only_public else None
        self.people = People(descriptions, structure, public)
        self.heritage = HeritageList(descriptions)
        self._place_codes = _codes_by_name(descriptions)
        self._placed: set[tuple[Named, bool]] = set()

    def of(self, description: Description, field: Field, value: Value) -> list[str]:
        match value:
            case Text():
                pass
            case Named():
                return self._named(description, field, value)
            case When():
                return [self.date(value)]
            case Term():
                return [self._concept(value.concept)]
            case Number():
                return [literal(value.number)]
            case Reference():
                return self._referred(description, field, value)
            case Unknown():
                key = ("unknown", *self._writer.veil(description.key), field.path, value.text)
                return [self._writer.part(key, VV.Unknown, value.text)]
            case Extension():
                return [self.annotation(value.key, value.body, value.concept)]
        return [literal(value.text)] if value.text else []

    def date(self, when: When) -> str:
        writer = self._writer
        node = writer.iri(("date", when.text, when.calendar, when.precision))
        if not writer.graph.about(node):
            writer.part(("date", when.text, when.calendar, when.precision), VV.Date, when.text)
            writer.add(node, VV.calendar, CONCEPT[f"calendar/{when.calendar}"])
            writer.add(node, VV.precision, CONCEPT[f"precision/{when.precision}"])
            writer.state_if(node, VV.earliest, when.earliest)
            writer.state_if(node, VV.latest, when.latest)
            writer.state_if(node, VV.approximate, when.approximate or None)
        return node

    def annotation(self, heading: str, text: str, content_type: str | None = None) -> str:
        node = self._writer.part(("annotation", heading, text), VV.Annotation, heading or text)
        self._writer.add(node, VV.text, literal(text))
        if content_type:
            self._writer.add(node, VV.contentType, content_type)
        return node

    def place(self, place: Named, stand_in: bool = False) -> str:
        writer = self._writer
        code = place.code or self._place_codes.get(place.key, "")
        node = writer.iri(("place", f"#{code}" if code else place.key))
        writer.name(node, place.name, stand_in=stand_in)
        if (place, writer.public) not in self._placed:
            self._placed.add((place, writer.public))
            writer.classify(node, VV.Place)
            writer.state_if(node, VV.placeCode, code or None)
            if larger := enclosing_place(place.name, code):
                writer.add(node, VV.within, self.place(larger, stand_in=True))
        return node

    def _concept(self, concept: str) -> str:
        writer = self._writer
        if concept.startswith(LANGUAGES) and not writer.ontology.graph.about(concept):
            code = concept.removeprefix(LANGUAGES)
            if writer.classify(concept, SKOS.Concept):
                writer.add(concept, SKOS.inScheme, LANGUAGES)
                writer.add(concept, SKOS.notation, literal(code))
                for tag, name in language_names()[code].items():
                    writer.add(concept, SKOS.prefLabel, f"{literal(name)}@{tag.lower()}")
        return concept

    def _named(self, description: Description, field: Field, mention: Named) -> list[str]:
        writer, kind = self._writer, mention.kind
        key: Key = (kind.rpartition("#")[2], mention.key)
        if kind == VV.Place:
            return [self.place(mention)]
        if kind == VV.Person:
            key = self.people.named(description, field.path, mention)
        elif kind in (VV.Project, VV.Collection):
            key = container_key(self._structure.records[description.key], mention)
        elif kind == VV.HeritageElement:
            if entries := self.heritage.entries(description, mention):
                return [writer.iri(entry) for entry in entries]
            if description.keys(VV.elementCode) or description.keys(VV.entryCode):
                key, kind = ("pending", *key), VV.PendingRecord
        node = writer.iri(key)
        writer.classify(node, kind)
        writer.name(node, mention.name)
        return [node]

    def _referred(self, description: Description, field: Field, reference: Reference) -> list[str]:
        link = self._structure.link(description, field, reference)
        targets = [t for t in link.targets if self._visible is None or t in self._visible]
        nodes = [self._writer.iri(target) for target in targets]
        if link.pending:
            for node in nodes:
                self._writer.add(node, RDF.type, VV.PendingRecord)
                self._writer.add(node, DCTERMS.identifier, literal(reference.text))
                self._writer.name(node, reference.text)
        return nodes


def _codes_by_name(descriptions: Collection[Description]) -> dict[str, str]:
    """A name that is only ever typed with one code is that place where the code is left out."""
    codes: dict[str, set[str]] = {}
    for description in descriptions:
        for _, place in description.read_as("place"):
            if isinstance(place, Named) and place.code:
                codes.setdefault(fold(place.name), set()).add(place.code)
    return {name: found.pop() for name, found in codes.items() if len(found) == 1}
