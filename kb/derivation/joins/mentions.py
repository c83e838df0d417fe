"""Each time that a record names a person, with all that tells who is meant."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from kb.derivation.joins.containers import project_name, scopes
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key
from kb.model.rdf import VV
from kb.model.values.headings import number_key
from kb.model.values.model import Person, Text, When

NUMBERED = "numbered-person"
_ROLES = {VV.narrator: "narrator", VV.interviewer: "interviewer"}

Span = tuple[int, int]
"""The length and the first day of a birth date, in days."""


@dataclass(slots=True, eq=False)
class Mention:
    name: str
    spelling: str
    scopes: tuple[Key, ...]
    birth: Span | None
    identity: Key | None
    """(profile id, project, identifier) where the record gives an identifier."""
    is_own: bool
    """Whether the record describes them."""
    withheld: bool = False
    record: Key = ()
    person: Key = ()

    @property
    def fact(self) -> tuple[Any, ...]:
        """All that another mention's person can depend on. Few anchor a key in their record."""
        anchor = (self.withheld, self.record) if self.birth and not self.identity else ()
        said = (self.name, self.spelling, self.scopes, self.birth, self.identity, self.is_own)
        return (*said, *anchor)


def people_named(record: Description) -> Iterator[tuple[str, Person]]:
    """Each with the field that names them."""
    for field, value in record.read_as("person", "agent", "extension"):
        if isinstance(value, Person):
            yield field.path, value
        elif isinstance(value, Text):
            yield from ((field.path, p) for _, p in value.mentions if isinstance(p, Person))


def mentions_in(
    record: Description, structure: Structure, withheld: bool
) -> Iterator[tuple[str, Person | None, Mention]]:
    key, within = record.key, scopes(record)
    if record.profile.is_a(VV.Person):
        name, born = record.first_key(VV.personalName), span_of(record.birth)
        yield "", None, Mention(name, "", within, born, key, True, withheld, key)
    narrators = record.values.get(VV.narrator, ())
    for path, person in people_named(record):
        is_paired = path == VV.narrator and len(narrators) == len(record.births)
        birth = span_of(record.births[narrators.index(person)]) if is_paired else None
        said = (
            (key,) if person.is_anonymous else within,
            birth or year_span(person.born),
            numbered_as(person) or _identity(record, structure, path, person.key),
        )
        yield path, person, Mention(person.known_as, person.spelling, *said, False, withheld, key)


def numbered_as(person: Person) -> Key | None:
    return (NUMBERED, "", number_key(person.authority)) if person.authority else None


def _identity(record: Description, structure: Structure, predicate: str, name: str) -> Key | None:
    if predicate not in _ROLES:
        return None
    # An item's people are its interview's people.
    source = structure.loaded_interview(record.key) or record
    source = structure.records.get(source.key, source)
    names = source.keys(predicate)
    identifiers = [
        identifier
        for field in source.profile.fields.values()
        if field.identifies == predicate
        for identifier in source.keys(field.path)
    ]
    parts = "".join(source.first_key(VV.interviewNumber).split()).split("-")
    if len(parts) == 2 and all(parts):
        identifiers = [parts[predicate == VV.interviewer]]
    if name not in names or len(identifiers) != len(names):
        return None
    table = f"{source.profile.standard.id}-{_ROLES[predicate]}"
    return (table, project_name(source), identifiers[names.index(name)])


def span_of(birth: When | None) -> Span | None:
    if not (birth and birth.earliest and birth.latest):
        return (0, 0) if birth else None
    return (birth.latest - birth.earliest).days, birth.earliest.toordinal()


def year_span(year: int | None) -> Span | None:
    if not year:
        return None
    return span_of(When("", date(year, 1, 1), date(year, 12, 31), "year"))


def overlap(one: Span | None, other: Span | None) -> bool:
    (length, start), (other_length, other_start) = one or (0, 0), other or (0, 0)
    return start <= other_start + other_length and other_start <= start + length
