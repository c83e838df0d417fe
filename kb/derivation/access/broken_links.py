"""Doubts that links raise: one that leads nowhere, or that passes beside something withheld."""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterator

from kb.derivation.access.doubts import Cause, Doubt, Reach
from kb.derivation.access.statements import ALWAYS, opens_on
from kb.derivation.joins.containers import named_containers, project_name
from kb.derivation.joins.interviews import claimed_interview
from kb.derivation.joins.renditions import Renditions
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key
from kb.model.folding import fold, loose_code, nearest, resembles
from kb.model.messages import worded
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.profile import Nature
from kb.model.values.model import Named, Reference


def _called(record: Description) -> str:
    return " ".join(dict.fromkeys((record.number, record.own_label))).strip()


def _misspelt(one: str, other: str) -> bool:
    """Two years' projects differ in their digits alone, and are no slip."""
    return re.findall(r"\d+", one) == re.findall(r"\d+", other) and resembles(one, other)


def doubts_in_links(
    structure: Structure, renditions: Renditions, withheld: Container[Key]
) -> Iterator[Doubt]:
    yield from _without_interview(structure, withheld)
    yield from _loose_references(structure, withheld)
    yield from _beside_closed_containers(structure, withheld)
    yield from _beside_closed_levels(structure, withheld)
    yield from _of_restricted_sittings(structure, renditions, withheld)
    for key, others in structure.formats.items():
        for other in sorted(others):
            if other in withheld and key not in withheld:
                yield Doubt(
                    key, Cause.FORMAT, _called(structure.records[other]), "", Reach.UNSTATED
                )


def _without_interview(structure: Structure, withheld: Container[Key]) -> Iterator[Doubt]:
    by_project: dict[str, list[Description]] = defaultdict(list)
    for record in structure.records.values():
        if record.profile.is_a(VV.Interview):
            by_project[project_name(record)].append(record)
    for key, item in structure.records.items() if by_project else ():
        if VV.interviewNumber not in item.profile.fields or any(
            other in structure.records for other in structure.attachments[key].possible_interviews
        ):
            continue
        project = project_name(item)
        interviews = by_project.get(project) or [
            one for name, found in by_project.items() if _misspelt(name, project) for one in found
        ]
        if not (claim := claimed_interview(item)):
            # It may be the collection's own picture, or one of a closed interview's.
            collections = set(item.keys(VV.collection))
            interviews = [
                one
                for one in interviews
                if one.key in withheld and not collections.isdisjoint(one.keys(VV.collection))
            ]
        if interviews:
            names = [f"{claimed_interview(one)}" for one in interviews]
            hint = worded("The nearest is {names}.", names=nearest(claim, names))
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


def _closed(
    structure: Structure, withheld: Container[Key], kind: Callable[[Description], object]
) -> list[Description]:
    return [record for key, record in structure.records.items() if key in withheld and kind(record)]


def _beside_closed_containers(structure: Structure, withheld: Container[Key]) -> Iterator[Doubt]:
    """A collection or project that has no record, and is spelt much like one that is closed."""
    closed = _closed(
        structure, withheld, lambda r: r.profile.is_a(VV.Project) or r.profile.is_a(VV.Collection)
    )
    meant = {
        container: whole
        for container in structure.mentioned_containers - structure.records.keys()
        for whole in closed
        if container[0] == whole.key[0] and all(map(_misspelt, container[1:], whole.key[1:]))
    }
    for key, record in structure.records.items() if meant else ():
        for path in (
            (VV.collection, VV.project) if record.profile.nature is Nature.TESTIMONY else ()
        ):
            for container in named_containers(record, path):
                if container in meant:
                    yield Doubt(key, Cause.NEAR_CLOSED, _called(meant[container]), path)


def _beside_closed_levels(structure: Structure, withheld: Container[Key]) -> Iterator[Doubt]:
    """An item or a closed level whose row leaves out the levels in between."""
    closed: dict[tuple[str, int, str], list[Description]] = defaultdict(list)
    for level in _closed(
        structure, withheld, lambda r: r.profile.level > 2 and r.profile.nature is Nature.CONTAINER
    ):
        if level.key[0] == level.profile.id:
            closed[level.key[1].lstrip("0"), level.profile.level, level.key[-1].lstrip("0")].append(
                level
            )
    hint = worded("Give the numbers of the series in both rows.")
    for key, record in structure.records.items() if closed else ():
        numbers = [part.lstrip("0") for part in key[1:]]
        is_numbered = key[0] == record.profile.id and key not in withheld
        for depth in range(3, record.profile.level) if is_numbered else ():
            for level in closed.get((numbers[0], depth, numbers[depth - 1]), ()):
                theirs = [part.lstrip("0") for part in level.key[1:]]
                if all(a == b or not (a and b) for a, b in zip(numbers, theirs, strict=False)):
                    yield Doubt(key, Cause.NEAR_CLOSED, _called(level), hint=hint)


def _of_restricted_sittings(
    structure: Structure, renditions: Renditions, withheld: Container[Key]
) -> Iterator[Doubt]:
    for record in _closed(structure, withheld, lambda r: VV.consentGiven in r.values):
        if opens_on(record.values[VV.consentGiven], None, structure.schema.ontology) != ALWAYS:
            words = f"{record.number}: {' '.join(record.record.cells[VV.consentGiven])}"
            for key in sorted(renditions.of_same_sitting(record.key) - {record.key}):
                yield Doubt(key, Cause.SITTING, words, "", Reach.UNSTATED)
