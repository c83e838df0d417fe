"""The RDF term for each value: a literal, a concept, or a node that records share."""

from collections.abc import Callable, Collection, Hashable, Iterator
from datetime import date
from typing import NamedTuple

from kb.derivation.graph.writer import Saying, Writer
from kb.derivation.joins.containers import container_key
from kb.derivation.joins.heritage import HeritageList
from kb.derivation.joins.people import People
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Tally, Topic
from kb.model.description import Description, Key
from kb.model.folding import fold
from kb.model.rdf import CONCEPT, DCTERMS, RDF, RDFS, SKOS, VV, literal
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


class _Shared(NamedTuple):
    """A node, with all that a mention of it says and asks. Most mentions are repeats."""

    node: str
    sayings: list[tuple[Tally, Saying]]
    asked: list[Topic]


class Terms:
    def __init__(
        self,
        writer: Writer,
        descriptions: Collection[Description],
        structure: Structure,
        people: People,
        visible: Collection[Key] | None,
    ) -> None:
        """`visible`: the records that a reference may lead to, if not all."""
        self._writer, self._structure, self._visible = writer, structure, visible
        self.people = people
        self.heritage = HeritageList(descriptions, writer.ties)
        self._mentioned: dict[Hashable, _Shared] = {}
        for description in descriptions:
            for _, place in description.read_as("place"):
                if isinstance(place, Named) and place.code:
                    writer.ties.tell(self._code_topic(fold(place.name)), place.code)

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

    def forget(self) -> None:
        self._mentioned.clear()

    def _mention(self, alike: Hashable, describe: Callable[[], _Shared]) -> _Shared:
        if (shared := self._mentioned.get(alike)) is None:
            shared = self._mentioned[alike] = describe()
        for tally, saying in shared.sayings:
            tally[saying] = tally.get(saying, 0) + 1
        return shared

    def _shared(self, node: str, owl_class: str, *said: tuple[str, str]) -> _Shared:
        return _Shared(node, [(self._writer.tally(node), self._writer.typed(owl_class) + said)], [])

    def date(self, when: When) -> str:
        key = ("date", when.text, when.calendar, when.precision)

        def describe() -> _Shared:
            facts = {
                RDFS.label: when.text,
                VV.earliest: when.earliest,
                VV.latest: when.latest,
                VV.approximate: when.approximate or None,
            }
            return self._shared(
                self._writer.unveiled(key),
                VV.Date,
                (VV.calendar, CONCEPT[f"calendar/{when.calendar}"]),
                (VV.precision, CONCEPT[f"precision/{when.precision}"]),
                *((p, literal(v)) for p, v in facts.items() if isinstance(v, str | int | date)),
            )

        return self._mention((key, when.earliest, when.latest, when.approximate), describe).node

    def annotation(self, heading: str, text: str, content_type: str | None = None) -> str:
        writer = self._writer
        node = writer.unveiled(("annotation", heading, text))
        said = ((RDFS.label, literal(heading or text)), (VV.text, literal(text)))
        writer.say(node, writer.typed(VV.Annotation) + said)
        if content_type:
            writer.add(node, VV.contentType, content_type)
        return node

    def _code_topic(self, name: str) -> Topic:
        return ("place code", self._writer.view.value, name)

    def place(self, record: Description, place: Named) -> str:
        alike = (VV.Place, place.name, place.code, place.key, self._writer.public)
        shared = self._mention(alike, lambda: self._place(place, stand_in=False))
        for topic in shared.asked:
            self._writer.ties.heed(record.key, topic)
        return shared.node

    def _place(self, place: Named, stand_in: bool) -> _Shared:
        writer, code, asked = self._writer, place.code, []
        if not code:
            # A name that is only ever typed with one code is that place where the code is left out.
            asked.append(self._code_topic(place.key))
            codes = writer.ties.known(asked[0])
            code = min(codes) if len(codes) == 1 else ""
        said = [writer.offer(place.name, stand_in=stand_in)]
        said += [(VV.placeCode, literal(code))] * bool(code)
        above = _Shared("", [], [])
        if larger := enclosing_place(place.name, code):
            above = self._place(larger, stand_in=True)
            said.append((VV.within, above.node))
        own = self._shared(
            writer.iri(("place", f"#{code}" if code else place.key)), VV.Place, *said
        )
        return _Shared(own.node, own.sayings + above.sayings, asked + above.asked)

    def _concept(self, concept: str) -> str:
        if concept.startswith(LANGUAGES) and not self._writer.ontology.graph.about(concept):
            self._mention(concept, lambda: self._shared(concept, SKOS.Concept, *_language(concept)))
        return concept

    def _named(self, description: Description, field: Field, mention: Named) -> list[str]:
        writer, kind = self._writer, mention.kind
        key: Key
        if kind == VV.Place:
            return [self.place(description, mention)]
        if kind == VV.Person:
            key = self.people.named(description, field.path, mention)
        elif kind in (VV.Project, VV.Collection):
            key = container_key(self._structure.records[description.key], mention)
        else:
            key = (kind.rpartition("#")[2], mention.key)
        if kind == VV.HeritageElement:
            if entries := self.heritage.entries(description, mention):
                return [writer.iri(entry) for entry in entries]
            if description.keys(VV.elementCode) or description.keys(VV.entryCode):
                key, kind = ("pending", *key), VV.PendingRecord
        shared = self._mention(
            (key, kind, mention.name, writer.public),
            lambda: self._shared(writer.iri(key), kind, writer.offer(mention.name)),
        )
        return [shared.node]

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


def _language(concept: str) -> Iterator[tuple[str, str]]:
    code = concept.removeprefix(LANGUAGES)
    yield SKOS.inScheme, LANGUAGES
    yield SKOS.notation, literal(code)
    for tag, name in language_names()[code].items():
        yield SKOS.prefLabel, f"{literal(name)}@{tag.lower()}"
