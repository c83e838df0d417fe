"""One view's graph, from the records that the view may know."""

import operator
import re
from collections.abc import Callable, Collection
from functools import cache

from kb.derivation.graph.classes import classes_of
from kb.derivation.graph.implied_interviews import InterviewWriter
from kb.derivation.graph.matches import KINDS
from kb.derivation.graph.parts import WITH_PARTS, Carriers, write_parts
from kb.derivation.graph.periods import bound_record, widen
from kb.derivation.graph.restatements import restate, restate_place
from kb.derivation.graph.segments import SegmentWriter
from kb.derivation.graph.terms import Terms
from kb.derivation.graph.unit_order import UnitOrder
from kb.derivation.graph.writer import Writer
from kb.derivation.joins.authorities import names_of
from kb.derivation.joins.containers import (
    levels_above,
    named_containers,
    parent_component,
    project_name,
)
from kb.derivation.joins.people import People
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key, reference_code
from kb.model.folding import fold
from kb.model.kinds import PLAYABLE
from kb.model.order import order_literal
from kb.model.progress import Progress
from kb.model.rdf import DCTERMS, RDFS, VV, Graph, literal
from kb.model.schema.profile import Field, Nature
from kb.model.values.model import (
    BirthYear,
    Contents,
    Named,
    Person,
    Place,
    Reference,
    Text,
    Transcript,
    Value,
    When,
)
from kb.model.values.sources import address_in
from kb.model.views import View

_NOT_PLAIN = (Reference, Person)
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
        self._with_files = set(structure.items_of_files.values())
        self._order = UnitOrder(structure, writer.view, self._records)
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
        interviews = InterviewWriter(self.writer, self._structure, self._records.values())
        for key, description in self._records.items():
            for interview in self._structure.attachments[key].interviews:
                self._begin(description)
                interviews.join(description, self.nodes[key], interview, interview in self._records)
        self.terms.forget()
        return self.writer.finish()

    def _segments_of(self, record: Description, field: Field, contents: Contents) -> list[str]:
        same, twin = (record.key, id(contents)), self._twin
        if twin and same in twin._segments:
            spoken = (one.values.get(VV.transcript) for one in (record, twin._records[record.key]))
            if operator.is_(*spoken):
                parts = twin._segments[same]
                self.writer.graph.nodes |= {part: twin.writer.graph.nodes[part] for part in parts}
                return parts
        item = self._records.get(self._structure.items_of_files.get(record.key, ()), record)
        parts = SegmentWriter(self.writer, self.terms).write(record, field, contents, item)
        for part in parts if record.profile.nature is Nature.ATTACHMENT else ():
            self.writer.add(part, VV.transcribedIn, self.nodes[record.key])
        is_alone = field.reader == "contents" and record.key not in self._with_files
        if is_alone:
            self._segments[same] = parts
        return parts

    def _write(self, description: Description) -> None:
        writer, profile = self.writer, description.profile
        node = self.nodes[description.key]
        writer.classify(node, profile.iri)
        writer.add(node, DCTERMS.conformsTo, profile.standard.iri)
        writer.add(node, VV.cataloguedUnder, profile.standard.iri)
        item = self.nodes.get(self._structure.items_of_files.get(description.key, ()))
        if item:
            writer.add(item, VV.carrier, node)
            media = (value.text for value in description.values.get(VV.mediaKind, ()))
            is_given = VV.published in description.values or writer.view is View.STAFF
            if is_given and any(medium in PLAYABLE for medium in media):
                writer.add(item, VV.servedFile, node)
        carriers = Carriers(writer, description, node)
        copies: list[tuple[Field, int, list[str]]] = []
        dated: list[tuple[Field, When]] = []
        for path, values in description.values.items():
            field, stated = profile.fields[path], []
            for place, value in enumerate(values):
                if field.bounds and isinstance(value, When):
                    dated.append((field, value))
                terms = (
                    [] if isinstance(value, BirthYear) else self.terms.of(description, field, value)
                )
                stated += terms
                for term in terms:
                    if _is_plain(field) and not value.role and type(value) not in _NOT_PLAIN:
                        writer.state(node, path, term)
                    else:
                        self._state(description, node, field, value, term)
                if field.carrier:
                    carriers.describe(field, value, terms)
                elif field.about or field.identifies or field.is_birth_date:
                    copies.append((field, place, terms))
                if contents := _segmented(description, value):
                    for segment in self._segments_of(description, field, contents):
                        writer.add(item or node, VV.segment, segment)
                elif isinstance(value, WITH_PARTS):
                    write_parts(writer, self.terms, description, node, value)
            restate(writer, description, node, path, stated)
            if len(stated) > 1:
                writer.add(node, VV.valueOrder, order_literal(path, stated))
        for field, value in description.read_as("extension", "applicant", "coverage"):
            if isinstance(value, Text):
                self._mention(description, node, field, value)
        for _, source in description.read_as("source"):
            writer.state_if(node, VV.sourceAddress, address_in(source.text))
        for field, place, terms in copies:
            self._copy(description, node, field, place, terms)
        bound_record(writer, description, node, dated)
        self._as_its_kind(description, node)
        self._place_in_containers(description, node)
        label = description.own_label or self._inherit_description(description, node)
        writer.name(node, label or description.number or profile.label, own=True)

    def _state(self, record: Description, node: str, field: Field, value: Value, term: str) -> None:
        writer = self.writer
        predicates = [field.path]
        if isinstance(value, Reference) and (
            field.reader == "related" or self._structure.link(record, field, value).own_project
        ):
            predicates = [DCTERMS.relation]
        if field.copy_to and not (field.about or field.carrier):
            predicates.append(field.copy_to)
        if field.copy_when:
            predicates += [
                to for concept, to in field.copy_when if record.holds(concept) and value.may_be(to)
            ]
        for predicate in predicates:
            writer.state(node, predicate, term)
            if predicate in (VV.narrator, VV.listedNarrator) and _is_person(value):
                writer.classify(term, VV.Narrator)
        if isinstance(value, Reference):
            self._restate_reference(record, node, predicates[0], field, value)
        for role in filter(None, (value.role, *(value.notes if isinstance(value, Person) else ()))):
            key = ("involvement", *writer.veil(record.key), field.path, role, value.text, term)
            involvement = writer.part(key, VV.Involvement, f"{role}: {value.text}")
            writer.moved(
                involvement, [(*key[:-1], was) for was in self.terms.formerly(record, field, value)]
            )
            writer.add(node, VV.involvement, involvement)
            writer.add(involvement, VV.role, literal(role))
            writer.add(involvement, VV.involves, term)

    def _restate_reference(
        self, record: Description, node: str, predicate: str, field: Field, reference: Reference
    ) -> None:
        stated_as = self.writer.ontology.entailed(predicate)[0]
        for key in self._structure.link(record, field, reference).targets:
            if key in self._records:
                ours = (node, record.profile.types)
                theirs = (self.nodes[key], self._records[key].profile.types)
                if DCTERMS.isPartOf in stated_as:
                    restate_place(self.writer, *ours, *theirs)
                elif DCTERMS.hasPart in stated_as:
                    restate_place(self.writer, *theirs, *ours)

    def _copy(
        self, record: Description, own: str, field: Field, place: int, terms: list[str]
    ) -> None:
        """Tells the narrator, event or other linked node what this record says about it."""
        writer, value, node = self.writer, record.values[field.path][place], own
        if field.about or field.identifies:
            if not (node := self._subject_of(record, field, place) or ""):
                return
            for term in terms:
                writer.state(node, field.copy_to or DCTERMS.identifier, term)
        if field.is_birth_date and isinstance(value, When | BirthYear):
            writer.state_if(node, VV.birthYear, value.year)
        if isinstance(value, When):
            if field.is_birth_date and value.precision in ("day", "time"):
                writer.state_if(node, VV.birthDate, value.earliest)
            if field.bounds:
                widen(writer, node, field.bounds, value)

    def _subject_of(self, record: Description, field: Field, place: int) -> str | None:
        """The narrator or event that a value is about. Several pair with as many values, in order."""
        link = field.about or field.identifies or ""
        mentions = record.values.get(link, ())
        if len(mentions) != 1 and (
            field.identifies or len(mentions) != len(record.values[field.path])
        ):
            return None
        mention = mentions[min(place, len(mentions) - 1)]
        if not isinstance(mention, Named):
            return None
        targets = self.terms.of(record, record.profile.fields[link], mention)
        is_described = targets[0] in self._described or targets[0] in self.terms.authorised
        return None if len(targets) != 1 or is_described else targets[0]

    def _mention(self, record: Description, node: str, field: Field, text: Text) -> None:
        for predicate, named in text.mentions:
            for term in self.terms.named(record, field, named):
                self.writer.state(node, predicate, term)
                if predicate == VV.bearer:
                    self.writer.classify(term, VV.Bearer)
                    for element in self.writer.graph.objects(node, VV.heritageElement):
                        self.writer.add(term, VV.heritageElement, element)

    def _as_its_kind(self, record: Description, node: str) -> None:
        writer, profile = self.writer, record.profile
        for owl_class in classes_of(record):
            writer.classify(node, owl_class)
        for name in names_of(record, writer.ontology.lexicon):
            if isinstance(name, Place):
                self.terms.places.node(record, name)
        if profile.is_a(VV.HeritageElement) and (titles := record.values.get(DCTERMS.title)):
            # 剪纸（蔚县剪纸） is an entry for 剪纸.
            title = re.split("(?<=.)[(（]", titles[0].text)[0].strip()
            key = ("listed element", fold(title), record.first_key(VV.heritageCategory))
            writer.classify(element := writer.iri(key), VV.ListedElement)
            writer.name(element, title)
            writer.state(node, VV.entryFor, element)

    def _place_in_containers(self, description: Description, node: str) -> None:
        writer, typed = self.writer, self._structure.records[description.key]
        if project_name(typed) and VV.project in description.values:
            collections = [writer.iri(key) for key in named_containers(typed, VV.collection)]
            collections = collections if VV.collection in description.values else []
            collections += [node] if description.profile.is_a(VV.Collection) else []
            for project in named_containers(typed, VV.project):
                for collection in collections:
                    writer.state(collection, DCTERMS.isPartOf, writer.iri(project))
                    writer.add(collection, VV.resultOf, writer.iri(project))
        if (unit := parent_component(typed)) and unit in self.nodes:
            writer.state(node, DCTERMS.isPartOf, self.nodes[unit])
            above = self._records[unit].profile.types
            restate_place(writer, node, typed.profile.types, self.nodes[unit], above)
        if VV.findingAid in typed.values:
            writer.state_if(node, VV.orderKey, self._order.of(typed))
            agency, aid = (typed.first_key(p) for p in (VV.repositoryCode, VV.findingAid))
            writer.moved(node, [(typed.key[0], aid.removeprefix(f"{agency}:"), *typed.key[2:])])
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
            if description.profile.is_a(VV.Item):
                writer.add(node, DCTERMS.identifier, literal(description.number))
        for level in reversed(levels_above(description, schema)):
            if not level[-1]:
                continue
            whole = writer.iri(level)
            writer.state(node, DCTERMS.isPartOf, whole)
            writer.add(node, VV.includedIn, whole)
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


def _segmented(record: Description, value: Value) -> Contents | None:
    """A timed transcript makes segments where there is no index to share it among."""
    if isinstance(value, Transcript) and DCTERMS.tableOfContents not in record.values:
        is_timed = any(cue.start is not None for cue in value.cues)
        return Contents("", value.cues) if is_timed else None
    return value if isinstance(value, Contents) else None


def _is_person(value: Value) -> bool:
    return isinstance(value, Named) and value.kind == VV.Person


@cache
def _is_plain(field: Field) -> bool:
    """Whether its values are stated under its own property, and that is all."""
    is_copied = field.copy_when or (field.copy_to and not (field.about or field.carrier))
    return not is_copied and field.path not in (VV.narrator, VV.listedNarrator)
