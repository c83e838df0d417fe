"""How records hang together: references, part-of links and interviews."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from kb.derivation.joins.consents import covered, refuses
from kb.derivation.joins.containers import (
    CONTAINING,
    levels_above,
    named_containers,
    parent_component,
    project_name,
    project_of,
)
from kb.derivation.joins.interviews import BY_RECORD, Attachment, Interviews
from kb.derivation.joins.signs import code_topic, id_topic
from kb.derivation.ties import Lookup, Ties
from kb.model.description import Description, Key, local_id
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.profile import Field, Nature
from kb.model.schema.schema import Schema
from kb.model.values.file_names import file_key
from kb.model.values.model import Reference, When
from kb.model.values.names import title_key

_FORMATS = {DCTERMS.isFormatOf, DCTERMS.hasFormat, DCTERMS.isVersionOf, DCTERMS.hasVersion}


class Link(NamedTuple):
    """Where a reference leads."""

    targets: tuple[Key, ...]
    pending: bool = False
    own_project: bool = False


class Structure:
    def __init__(
        self,
        descriptions: Iterable[Description],
        schema: Schema,
        ties: Ties,
        skipped: Collection[Description] = (),
    ) -> None:
        """With `skipped` rows, which stand in for their records, it is the second of two."""
        self.schema, self.ties = schema, ties
        self.records = {description.key: description for description in (*descriptions, *skipped)}
        self._skipped_containers = {found for row in skipped for found in _containers_in(row)}
        for record in () if skipped else self.records.values():
            for container in _containers_in(record):
                ties.tell(("container", container[-1]), container)
        self._by_identifier: dict[str, list[Key]] = defaultdict(list)
        self._levels_without_zeros = Lookup(ties, "level")
        for description in self.records.values():
            self._index(description)
        interviews = Interviews(self.records.values(), ties)
        self.attachments: dict[Key, Attachment] = {}
        self.links: dict[tuple[Key, str, str], Link] = {}
        self.parents: dict[Key, list[Key]] = defaultdict(list)
        """What each thing is directly part of."""
        self.gates: dict[Key, list[Key]] = defaultdict(list)
        """What can close each thing: its parents, and more."""
        self.formats: dict[Key, list[Key]] = defaultdict(list)
        """Each record's other formats and versions, whichever of the two says so."""
        for key, description in self.records.items():
            self.attachments[key] = interviews.attach(description)
            self._place(description)
            self._follow_references(description)
        own = dict(self.attachments)
        for key, attachment in own.items():
            if attachment.interviews and attachment.interviews[0][0] == BY_RECORD:
                self.attachments[key] = attachment._replace(
                    interviews=own[self._top(key)].interviews
                )
        self._share_interviews()
        self.items_of_files = self._attached_files()
        self.covered = covered(self.records, ties)
        for consent, named in self.covered.items():
            for key in (
                (k for keys in named.values() for k in keys)
                if refuses(self.records[consent])
                else ()
            ):
                self.gates[key].append(consent)

    def _share_interviews(self) -> None:
        """An OHMS record is of the interview that a table has for its collection, narrator and day."""
        tabled, others = Lookup(self.ties, "interview on"), []
        for key, record in self.records.items():
            standard, interviews = record.profile.standard, self.attachments[key].interviews
            if interviews and interviews[0][:2] == (BY_RECORD, standard.kin):
                dates = (when for _, when in record.read_as("date") if isinstance(when, When))
                days = (when.earliest for when in dates if when.precision == "day")
                named = (*record.keys(VV.collection), *sorted(record.keys(VV.narrator)))
                for topic in {(standard.kin, *named, str(day)) for day in days}:
                    if standard.kin == standard.id:
                        tabled.add(topic, key)
                    else:
                        others.append((key, topic))
        for key, topic in sorted(others):
            found = [self.attachments[row].interviews for row in tabled.find(topic, key)]
            if found and self.attachments[key].interviews not in found:
                self.attachments[key] = self.attachments[key]._replace(interviews=min(found))

    def _top(self, key: Key) -> Key:
        """A transcript that is part of a recording of the same people is of the same interview."""
        chain = [key]
        while wholes := [
            w for w in self.parents.get(chain[-1], ()) if self._is_alike(chain[-1], w)
        ]:
            if min(wholes) in chain:
                return min(chain[chain.index(min(wholes)) :])
            chain.append(min(wholes))
        return chain[-1]

    def _is_alike(self, part: Key, whole: Key) -> bool:
        if whole not in self.records or not self.attachments[whole].interviews:
            return False
        one, other = self.records[part], self.records[whole]
        dates = [{v.text for _, v in record.read_as("date")} for record in (one, other)]
        is_same_day = not dates[0] or not dates[0].isdisjoint(dates[1])
        is_same_kind = one.profile is other.profile
        return (
            is_same_kind and is_same_day and {*one.keys(VV.narrator)} == {*other.keys(VV.narrator)}
        )

    def _attached_files(self) -> dict[Key, Key]:
        files = [d for d in self.records.values() if d.profile.nature is Nature.ATTACHMENT]
        items = (key for key, d in self.records.items() if files and d.profile.is_a(VV.Item))
        by_id = {local_id(key): key for key in items}
        found = {}
        for file in files:
            self.ties.heed(file.key, id_topic(own_id := file.first_key(VV.attachedTo)))
            if item := by_id.get(own_id):
                found[file.key] = item
                self.ties.file(file.key, item)
        return found

    def _index(self, description: Description) -> None:
        key, profile = description.key, description.profile
        if profile.level:
            self._by_identifier[description.number].append(key)
            self._levels_without_zeros.add(_without_zeros(key), key)
        elif not profile.is_a(VV.Agent):
            for identifier in description.keys(DCTERMS.identifier):
                self._by_identifier[identifier].append(key)

    def _part_of(self, part: Key, whole: Key) -> None:
        if whole not in self.parents[part]:
            self.parents[part].append(whole)
            self.gates[part].append(whole)

    def _place(self, description: Description) -> None:
        key = description.key
        self.gates[key] += self.attachments[key].gates
        projects = named_containers(description, VV.project)
        collections = named_containers(description, VV.collection)
        for container in (*projects, *collections):
            self.ties.heed(key, container)
        if description.profile.is_a(VV.Agent):
            self.gates[key] += projects
        else:
            for whole in collections or projects:
                self._part_of(key, whole)
            self.gates[key] += projects
        if project_name(description):
            for collection in collections:
                for project in projects:
                    self._part_of(collection, project)
                    # Whoever names the collection says that it is part of the project in its key.
                    if project[1] != collection[1]:
                        self.ties.file(key, collection)
        for collection in named_containers(description, VV.listedCollection):
            self._part_of(collection, key)
            self.ties.file(key, collection)
        if unit := parent_component(description):
            self._part_of(key, unit)
            self.ties.heed(key, unit)
        part = key
        for level in reversed(levels_above(description, self.schema)):
            self.ties.heed(key, level)
            if level[-1]:
                self._part_of(part, level)
                part = level
            if level not in self.records:
                # A spreadsheet may have dropped the zeros from one of the two tables.
                self.gates[key] += self._levels_without_zeros.find(_without_zeros(level), key)

    def _follow_references(self, description: Description) -> None:
        key = description.key
        for field, value in description.read_as("reference", "related"):
            if not isinstance(value, Reference):
                continue
            link = self.links[key, field.path, value.key] = self._resolve(description, field, value)
            if link.pending or link.own_project:
                continue
            forwards, _ = self.schema.ontology.entailed(field.path)
            for target in link.targets:
                self.ties.heed(key, target)
                if project := project_of(target):
                    self._part_of(target, project)
                    self.ties.heed(key, project)
                if DCTERMS.isPartOf in forwards:
                    self._part_of(key, target)
                if DCTERMS.hasPart in forwards:
                    self._part_of(target, key)
                    self.ties.file(key, target)
                if self.links_formats(field.path) and self._are_testimony(key, target):
                    self.formats[key].append(target)
                    self.formats[target].append(key)
                    self.ties.file(key, target)

    def links_formats(self, predicate: str) -> bool:
        return not _FORMATS.isdisjoint(self.schema.ontology.entailed(predicate)[0])

    def _are_testimony(self, *keys: Key) -> bool:
        return all(
            key in self.records and self.records[key].profile.nature is Nature.TESTIMONY
            for key in keys
        )

    def _resolve(self, description: Description, field: Field, reference: Reference) -> Link:
        key, profile = description.key, description.profile
        self.ties.heed(key, code_topic(reference.key))
        found = self._by_identifier.get(reference.key) or self._by_identifier.get(
            file_key(reference.key), []
        )
        # What the same catalogue would call it comes first, then the same standard.
        expected = (*key[:-1], reference.key)
        if profile.is_a(VV.Project) or profile.is_a(VV.Collection):
            name = title_key(reference.text)
            named = [k for k in self._skipped_containers if k[-1] == name]
            named += self.ties.ask(key, ("container", name))
            found = [*found, *(k for k in named if k[0].startswith(f"{profile.standard.id}-"))]
            expected = (*key[:-1], name)
            self.ties.heed(key, expected)
        for length in (len(key) - 1, 1):
            found = [k for k in found if k[:length] == key[:length]] or found
        if not found:
            return Link((expected,), pending=True)
        own_project = found == named_containers(description, VV.project) and (
            DCTERMS.hasPart in self.schema.ontology.entailed(field.path)[0]
        )
        return Link(tuple(sorted(set(found))), own_project=own_project)

    def link(self, description: Description, field: Field, reference: Reference) -> Link:
        return self.links[description.key, field.path, reference.key]

    def wholes_above(self, key: Key) -> set[Key]:
        found = list(self.parents.get(key, ()))
        for whole in found:
            found += [above for above in self.parents.get(whole, ()) if above not in found]
        return set(found)

    def forms_for(self, key: Key) -> list[Key]:
        """The consent forms that name a record."""
        return sorted(
            f for f, named in self.covered.items() if any(key in k for k in named.values())
        )

    def loaded_interview(self, item: Key) -> Description | None:
        interviews = self.attachments[item].interviews
        return self.records.get(interviews[0]) if interviews else None


def _containers_in(record: Description) -> list[Key]:
    is_one = record.profile.is_a(VV.Project) or record.profile.is_a(VV.Collection)
    return [record.key] * is_one + named_containers(record, *CONTAINING)


def _without_zeros(key: Key) -> Key:
    return tuple(part.lstrip("0") for part in key)
