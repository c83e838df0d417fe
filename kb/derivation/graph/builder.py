"""One view's graph, from the records that the view may know."""

import operator
from collections.abc import Callable, Collection
from functools import cache

from kb.derivation.graph.matches import KINDS
from kb.derivation.graph.parts import WITH_PARTS, Carriers, write_parts, write_segments
from kb.derivation.graph.terms import Terms
from kb.derivation.graph.writer import Writer
from kb.derivation.joins.containers import (
    levels_above,
    named_containers,
    parent_component,
    project_name,
)
from kb.derivation.joins.people import People
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key, reference_code
from kb.model.progress import Progress
from kb.model.rdf import DCTERMS, RDFS, VV, Graph, literal
from kb.model.schema.profile import Field, Nature
from kb.model.values.model import BirthYear, Contents, Named, Reference, Text, Value, When
from kb.model.views import View

_SPEAKERS = (VV.narrator, VV.interviewer)
_SHARED_CLASSES = {kind.owl_class for kind in KINDS}


class GraphBuilder:
    def __init__(
        self,
        writer: Writer,
        descriptions: Collection[Description],
        structure: Structure,
        people: People,
        public: Collection[Key],
    ) -> None:
        self.writer = writer
        visible = public if writer.view is View.PUBLIC else None
        self.terms = Terms(writer, descriptions, structure, people, visible)
        self._records = {description.key: description for description in descriptions}
        self._structure = structure
        self._public = public
        self.nodes = {d.key: writer.iri(self._key_of(d)) for d in descriptions}
        """The node that each record describes."""
        self._described = {*self.nodes.values(), *map(writer.iri, people.described)}
        self._twin: GraphBuilder | None = None
        self._segments: dict[tuple[Key, int], list[str]] = {}

    def _key_of(self, description: Description) -> Key:
        is_person = description.profile.is_a(VV.Person)
        return self.terms.people.described_by(description) if is_person else description.key

    def _begin(self, record: Description) -> None:
        # Two records can be of one person, and an accepted match can join any of these kinds.
        is_shared = not _SHARED_CLASSES.isdisjoint(record.profile.types)
        self.writer.begin(None if is_shared else self.nodes[record.key], record.key in self._public)

    def build(
        self,
        progress: Progress,
        annotate: Callable[[Description], None] | None = None,
        twin: "GraphBuilder | None" = None,
    ) -> Graph:
        """`annotate` adds to each record. Parts that a finished `twin` has too are not made again."""
        self._twin = twin
        stage = f"Building the {self.writer.view} view"
        for description in progress.track(self._records.values(), stage):
            self._begin(description)
            self._write(description)
            if annotate:
                annotate(description)
        for description in self._records.values():
            for interview in self._structure.attachments[description.key].interviews:
                self._begin(description)
                self._join_interview(description, interview)
        self.terms.forget()
        return self.writer.finish()

    def _segments_of(self, record: Description, contents: Contents) -> list[str]:
        same, twin = (record.key, id(contents)), self._twin
        if twin and same in twin._segments:
            spoken = (one.values.get(VV.transcript) for one in (record, twin._records[record.key]))
            if operator.is_(*spoken):
                parts = twin._segments[same]
                self.writer.graph.nodes |= {part: twin.writer.graph.nodes[part] for part in parts}
                return parts
        parts = self._segments[same] = write_segments(self.writer, record, contents)
        for part in parts if record.profile.nature is Nature.ATTACHMENT else ():
            self.writer.add(part, VV.transcribedIn, self.nodes[record.key])
        return parts

    def _write(self, description: Description) -> None:
        writer, profile = self.writer, description.profile
        node = self.nodes[description.key]
        writer.classify(node, profile.iri)
        writer.add(node, DCTERMS.conformsTo, profile.standard.iri)
        item = self.nodes.get(self._structure.items_of_files.get(description.key, ()))
        if item:
            writer.add(item, VV.carrier, node)
        carriers = Carriers(writer, description, node)
        copies: list[tuple[Field, Value, list[str]]] = []
        dated: list[tuple[Field, When]] = []
        for field, value in description.statements():
            if field.bounds and isinstance(value, When):
                dated.append((field, value))
            if isinstance(value, BirthYear):
                copies.append((field, value, []))
                continue
            terms = self.terms.of(description, field, value)
            for term in terms:
                if _is_plain(field) and not value.role and type(value) is not Reference:
                    writer.state(node, field.path, term)
                else:
                    self._state(description, node, field, value, term)
            if field.carrier:
                carriers.describe(field, value, terms)
            elif field.about or field.identifies or field.is_birth_date:
                copies.append((field, value, terms))
            if isinstance(value, Contents):
                for segment in self._segments_of(description, value):
                    writer.add(item or node, VV.segment, segment)
            elif isinstance(value, WITH_PARTS):
                write_parts(writer, self.terms, description, node, value)
        for field, value, terms in copies:
            self._copy(description, node, field, value, terms)
        self._bound(description, node, dated)
        self._place_in_containers(description, node)
        label = description.own_label or self._inherit_description(description, node)
        writer.name(node, label or description.number or profile.label, own=True)

    def _state(self, record: Description, node: str, field: Field, value: Value, term: str) -> None:
        writer = self.writer
        predicates = [field.path]
        if isinstance(value, Reference) and self._structure.link(record, field, value).own_project:
            predicates = [DCTERMS.relation]
        if field.copy_to and not (field.about or field.carrier):
            predicates.append(field.copy_to)
        if field.copy_when:
            predicates += [to for concept, to in field.copy_when if record.holds(concept)]
        for predicate in predicates:
            writer.state(node, predicate, term)
            if predicate in (VV.narrator, VV.listedNarrator) and _is_person(value):
                writer.classify(term, VV.Narrator)
        if value.role:
            key = (
                "involvement",
                *writer.veil(record.key),
                field.path,
                value.role,
                value.text,
                term,
            )
            involvement = writer.part(key, VV.Involvement, f"{value.role}: {value.text}")
            writer.add(node, VV.involvement, involvement)
            writer.add(involvement, VV.role, literal(value.role))
            writer.add(involvement, VV.involves, term)

    def _copy(
        self, record: Description, node: str, field: Field, value: Value, terms: list[str]
    ) -> None:
        """Tells the narrator, event or other linked node what this record says about it."""
        writer, link = self.writer, field.about or field.identifies
        if link:
            # With two narrators in a row, nobody can say whose birthday it gives.
            mentions = record.values.get(link, ())
            if len(mentions) != 1 or not isinstance(mentions[0], Named):
                return
            targets = self.terms.of(record, record.profile.fields[link], mentions[0])
            if len(targets) != 1 or targets[0] in self._described:
                return
            node = targets[0]
            for term in terms:
                writer.state(node, field.copy_to or DCTERMS.identifier, term)
        if field.is_birth_date and isinstance(value, When | BirthYear):
            writer.state_if(node, VV.birthYear, value.year)
        if isinstance(value, When):
            if field.is_birth_date and value.precision in ("day", "time"):
                writer.state_if(node, VV.birthDate, value.earliest)
            self._widen(node, field, value)

    def _widen(self, node: str, field: Field, when: When) -> None:
        if field.bounds:
            earliest = when.earliest if field.bounds != "end" else None
            self.writer.widen(node, earliest, when.latest if field.bounds != "start" else None)

    def _bound(self, description: Description, node: str, dated: list[tuple[Field, When]]) -> None:
        for field, when in dated:
            if field.bounds == "end":
                self.writer.state_if(node, VV.latestEnd, when.latest)
        own = [(field, when) for field, when in dated if not field.about and when.earliest]
        own = [(field, when) for field, when in own if field.bounds != "fallback"] or own
        for field, when in own:
            if len(own) == 1 and description.profile.is_a(VV.Item):
                # A photograph with a start and no end was taken on that date.
                self.writer.widen(node, when.earliest, when.latest)
            else:
                self._widen(node, field, when)

    def _place_in_containers(self, description: Description, node: str) -> None:
        writer, typed = self.writer, self._structure.records[description.key]
        if project_name(typed) and VV.project in description.values:
            collections = [writer.iri(key) for key in named_containers(typed, VV.collection)]
            collections = collections if VV.collection in description.values else []
            collections += [node] if description.profile.is_a(VV.Collection) else []
            for project in named_containers(typed, VV.project):
                for collection in collections:
                    writer.state(collection, DCTERMS.isPartOf, writer.iri(project))
        if (unit := parent_component(typed)) and unit in self.nodes:
            writer.state(node, DCTERMS.isPartOf, self.nodes[unit])
        if description.profile.level:
            self._place_in_hierarchy(description, node)

    def _place_in_hierarchy(self, description: Description, node: str) -> None:
        writer, schema = self.writer, self._structure.schema
        writer.add(node, DCTERMS.identifier, literal(description.key[-1]))
        joined = description.get(VV.referenceCode, Text)
        for code in joined:
            writer.add(node, DCTERMS.identifier, literal(code.text))
        if not joined:
            writer.add(node, VV.referenceCode, literal(description.number))
        for level in reversed(levels_above(description, schema)):
            if not level[-1]:
                continue
            whole = writer.iri(level)
            writer.state(node, DCTERMS.isPartOf, whole)
            if level not in self._records:
                for owl_class in schema.ontology.graph.objects(
                    schema.profiles[level[0]].iri, RDFS.subClassOf
                ):
                    writer.classify(whole, owl_class)
                writer.add(whole, DCTERMS.identifier, literal(level[-1]))
                writer.add(whole, VV.referenceCode, literal(reference_code(level)))
                writer.name(whole, reference_code(level))
            node = whole

    def _inherit_description(self, item: Description, node: str) -> str:
        above = levels_above(item, self._structure.schema)
        file = self._records.get(above[-1]) if above and item.profile.is_a(VV.Item) else None
        if file is None or not (texts := file.get(DCTERMS.description, Text)):
            return ""
        self.writer.add(node, DCTERMS.description, literal(texts[0].text))
        self.writer.add(node, VV.inheritedDescriptionFrom, self.nodes[file.key])
        return texts[0].text

    def _join_interview(self, item: Description, key: Key) -> None:
        writer, graph = self.writer, self.writer.graph
        node, interview = self.nodes[item.key], writer.iri(key)
        writer.add(node, VV.interview, interview)
        if key in self._records:
            for speaker in _SPEAKERS:
                if speaker not in item.profile.fields:
                    for person in graph.objects(interview, speaker):
                        writer.add(node, speaker, person)
            return
        # An interview that has no record of its own is known by what its items say.
        writer.classify(interview, VV.Interview)
        own = self._structure.schema.profiles.get(key[0])
        pattern = own.label_pattern if own else item.profile.interview_label
        names = "、".join(narrator.name for narrator in item.get(VV.narrator, Named))
        known_as = names or "".join(n.text for n in item.values.get(VV.interviewNumber, ()))
        writer.name(interview, pattern.replace("{}", known_as).strip(), stand_in=not names)
        for predicate in (*_SPEAKERS, VV.project, VV.collection):
            for term in graph.objects(node, predicate):
                writer.state(interview, predicate, term)
        if not own:
            self._add_sole_sitting(item, interview, pattern.replace("{}", names))

    def _add_sole_sitting(self, item: Description, interview: str, label: str) -> None:
        """Where one row is the whole interview, its date and place are the sitting's."""
        writer, graph, node = self.writer, self.writer.graph, self.nodes[item.key]
        sitting = writer.part(("sitting", *writer.veil(item.key)), VV.Session, f"{label} (1)")
        writer.add(interview, VV.session, sitting)
        writer.add(sitting, VV.position, literal(1))
        for event in graph.objects(node, VV.event):
            writer.add(interview, VV.event, event)
        for subject in (interview, sitting):
            for predicate in (VV.earliest, VV.latest, VV.recordedAt, VV.recordedOn):
                for term in graph.objects(node, predicate):
                    writer.state(subject, predicate, term)


def _is_person(value: Value) -> bool:
    return isinstance(value, Named) and value.kind == VV.Person


@cache
def _is_plain(field: Field) -> bool:
    """Whether its values are stated under its own property, and that is all."""
    is_copied = field.copy_when or (field.copy_to and not (field.about or field.carrier))
    return not is_copied and field.path not in (VV.narrator, VV.listedNarrator)
