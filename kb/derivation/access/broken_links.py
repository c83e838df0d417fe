"""Doubts that links raise: one that leads nowhere, or that passes beside something withheld."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cache

from kb.derivation.access.doubts import Cause, Doubt, Reach
from kb.derivation.access.statements import ALWAYS, opens_on
from kb.derivation.joins.containers import named_containers, project_name
from kb.derivation.joins.interviews import claimed_interview
from kb.derivation.joins.renditions import Renditions
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Topic
from kb.model.description import Description, Key
from kb.model.folding import fold, loose_code, nearest, resembles
from kb.model.messages import worded
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.profile import Nature
from kb.model.values.model import Named, Reference

_PROJECTS = ("projects with interviews",)


def _called(record: Description) -> str:
    return " ".join(dict.fromkeys((record.number, record.own_label))).strip()


def _misspelt(one: str, other: str) -> bool:
    """Two years' projects differ in their digits alone, and are no slip."""
    return re.findall(r"\d+", one) == re.findall(r"\d+", other) and resembles(one, other)


class BrokenLinks:
    def __init__(self, structure: Structure, renditions: Renditions) -> None:
        self._structure, self._renditions = structure, renditions
        self._wholes = [
            record
            for record in structure.records.values()
            if record.profile.is_a(VV.Interview) or record.profile.nature is Nature.CONTAINER
        ]
        """Those that are not known to be withheld."""
        for record in self._wholes:
            if record.profile.is_a(VV.Interview):
                structure.ties.tell(_PROJECTS, project_name(record))
                structure.ties.tell(("interviews", project_name(record)), claimed_interview(record))

    def doubts(self, withheld: Container[Key]) -> Iterator[Doubt]:
        """`withheld` may only grow from call to call."""
        structure = self._structure
        for record in self._wholes:
            for topic, fact in _facts_of_withheld(record) if record.key in withheld else ():
                structure.ties.tell(topic, fact)
        self._wholes = [record for record in self._wholes if record.key not in withheld]
        yield from _without_interview(structure)
        yield from _loose_references(structure, withheld)
        yield from _beside_closed_containers(structure)
        yield from _beside_closed_levels(structure, withheld)
        yield from _of_restricted_sittings(structure, self._renditions, withheld)
        for key, others in structure.formats.items():
            for other in sorted(others):
                if other in withheld and key not in withheld:
                    called = _called(structure.records[other])
                    yield Doubt(key, Cause.FORMAT, called, "", Reach.UNSTATED)


def _level_topic(numbers: list[str], depth: int) -> Topic:
    return ("withheld level", numbers[0], str(depth), numbers[depth - 1])


def _facts_of_withheld(record: Description) -> Iterator[tuple[Topic, object]]:
    key, profile = record.key, record.profile
    if profile.is_a(VV.Interview):
        for collection in record.keys(VV.collection):
            fact = (project_name(record), claimed_interview(record))
            yield ("withheld interviews", collection), fact
    if profile.is_a(VV.Project) or profile.is_a(VV.Collection):
        yield ("withheld containers", key[0]), (key, _called(record))
    if profile.level > 2 and profile.nature is Nature.CONTAINER and key[0] == profile.id:
        numbers = [part.lstrip("0") for part in key[1:]]
        yield _level_topic(numbers, profile.level), (key, _called(record))


def _without_interview(structure: Structure) -> Iterator[Doubt]:
    ties = structure.ties
    for key, item in structure.records.items():
        if VV.interviewNumber not in item.profile.fields or any(
            other in structure.records for other in structure.attachments[key].possible_interviews
        ):
            continue
        own, known = project_name(item), ties.ask(key, _PROJECTS)
        projects = [own] if own in known else [name for name in known if _misspelt(name, own)]
        if claim := claimed_interview(item):
            names = [name for project in projects for name in ties.known(("interviews", project))]
        else:
            # It may be the collection's own picture, or one of a closed interview's.
            names = [
                name
                for collection in item.keys(VV.collection)
                for project, name in ties.ask(key, ("withheld interviews", collection))
                if project in projects
            ]
        if names:
            hint = worded("The nearest is {names}.", names=nearest(claim, sorted(names)))
            words = claim or " / ".join(name.text for name in item.get(VV.collection, Named))
            yield Doubt(key, Cause.NO_INTERVIEW, words, VV.interviewNumber, hint=hint)


def _loose_references(structure: Structure, withheld: Container[Key]) -> Iterator[Doubt]:
    pending = [
        (key, path, text) for (key, path, text), link in structure.links.items() if link.pending
    ]
    by_code: dict[str, list[Description]] = defaultdict(list)
    for record in structure.records.values() if pending else ():
        if record.profile.nature in (Nature.TESTIMONY, Nature.CONTAINER):
            by_code[loose_code(record.number)].append(record)
    for key, path, text in pending:
        record, forwards = structure.records[key], structure.schema.ontology.entailed(path)[0]
        typed = next(value.text for value in record.get(path, Reference) if value.key == text)
        alike = [other for other in by_code.get(loose_code(text), ()) if other.key != key]
        closed = [other for other in alike if other.key in withheld]
        for other in alike if DCTERMS.hasPart in forwards or structure.links_formats(path) else ():
            structure.ties.file(key, other.key)
        hint = (
            worded("The nearest is {names}.", names=_called((closed or alike)[0])) if alike else ""
        )
        if DCTERMS.isPartOf in forwards and fold(text) not in record.keys(VV.collection):
            reach = Reach.RECORD if closed else Reach.UNSTATED
            yield Doubt(key, Cause.NO_WHOLE, typed, path, reach, hint=hint)
        elif DCTERMS.hasPart in forwards and key in withheld:
            yield from (Doubt(part.key, Cause.NEAR_CLOSED, _called(record)) for part in alike)
        elif structure.links_formats(path):
            for other in closed:
                yield Doubt(key, Cause.FORMAT, _called(other), path, Reach.UNSTATED)
            for other in alike if key in withheld else ():
                yield Doubt(other.key, Cause.FORMAT, _called(record), "", Reach.UNSTATED)


def _beside_closed_containers(structure: Structure) -> Iterator[Doubt]:
    """A collection or project that has no record, and is spelt much like one that is closed."""

    @cache
    def meant(container: Key) -> str | None:
        closed = sorted(structure.ties.known(("withheld containers", container[0])), reverse=True)
        return next((name for k, name in closed if all(map(_misspelt, container[1:], k[1:]))), None)

    for key, record in structure.records.items():
        is_testimony = record.profile.nature is Nature.TESTIMONY
        for path in (VV.collection, VV.project) if is_testimony else ():
            for container in named_containers(record, path):
                if container not in structure.records:
                    structure.ties.heed(key, ("withheld containers", container[0]))
                    if (name := meant(container)) is not None:
                        yield Doubt(key, Cause.NEAR_CLOSED, name, path)


def _beside_closed_levels(structure: Structure, withheld: Container[Key]) -> Iterator[Doubt]:
    """An item or a closed level whose row leaves out the levels in between."""
    hint = worded("Give the numbers of the series in both rows.")
    for key, record in structure.records.items():
        if record.profile.level <= 3 or key[0] != record.profile.id or key in withheld:
            continue
        numbers = [part.lstrip("0") for part in key[1:]]
        for depth in range(3, record.profile.level):
            for level, called in sorted(structure.ties.ask(key, _level_topic(numbers, depth))):
                theirs = [part.lstrip("0") for part in level[1:]]
                if all(a == b or not (a and b) for a, b in zip(numbers, theirs, strict=False)):
                    yield Doubt(key, Cause.NEAR_CLOSED, called, hint=hint)


def _of_restricted_sittings(
    structure: Structure, renditions: Renditions, withheld: Container[Key]
) -> Iterator[Doubt]:
    for record in structure.records.values():
        if VV.consentGiven not in record.values or record.key not in withheld:
            continue
        if opens_on(record.values[VV.consentGiven], None, structure.schema.ontology) != ALWAYS:
            words = f"{record.number}: {' '.join(record.record.cells[VV.consentGiven])}"
            for key in sorted(renditions.of_same_sitting(record.key) - {record.key}):
                yield Doubt(key, Cause.SITTING, words, "", Reach.UNSTATED)
