"""A record read through its profile: structured values, and the key that makes it itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import TypeVar

from kb.model.errors import UnreadableFileError
from kb.model.problems import Problem, record_problem
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Record, Slot
from kb.model.schema.profile import Field, Profile
from kb.model.schema.schema import Schema
from kb.model.values.model import Named, Remark, Term, Value, When
from kb.model.values.names import as_likely_body
from kb.model.values.readers import one_each, read_cell

Key = tuple[str, ...]
"""A profile id or a kind of node, then whatever tells two of them apart."""

V = TypeVar("V", bound=Value)


@dataclass(slots=True, eq=False)
class Description:
    record: Record
    profile: Profile
    values: dict[str, tuple[Value, ...]]
    key: Key
    births: tuple[When | None, ...]
    """One for each narrator. They tell namesakes apart, even in a view that leaves the dates out."""
    has_numbers: bool = False
    """Whether any name may have an authority number. Few records have, and the rest need no search."""

    @property
    def birth(self) -> When | None:
        return self.births[0] if len(self.births) == 1 else None

    def get(self, predicate: str, kind: type[V]) -> list[V]:
        """The values of this kind that the record gives for a property."""
        values = self.values.get(predicate, ())
        if not values and not self.profile.conditional_copies:
            return []
        for path, term in self.profile.conditional_copies.get(predicate, ()):
            if self.holds(term):
                values += tuple(v for v in self.values.get(path, ()) if v.may_be(predicate))
        return [value for value in values if isinstance(value, kind)]

    def keys(self, predicate: str) -> list[str]:
        return [value.key for value in self.values.get(predicate, ()) if value.key]

    def first_key(self, predicate: str) -> str:
        return next(iter(self.keys(predicate)), "")

    def holds(self, concept: str) -> bool:
        return any(isinstance(v, Term) and v.concept == concept for _, v in self.statements())

    def statements(self) -> Iterator[tuple[Field, Value]]:
        fields = self.profile.fields
        for path, values in self.values.items():
            field = fields[path]
            for value in values:
                yield field, value

    def read_as(self, *readers: str) -> Iterator[tuple[Field, Value]]:
        """As `statements`, for the fields that have one of these readers."""
        for field in self.profile.fields_read_as(readers):
            for value in self.values.get(field.path, ()):
                yield field, value

    def numbered(self) -> Iterator[Named]:
        values = (value for _, value in self.statements()) if self.has_numbers else ()
        return (value for value in values if isinstance(value, Named) and value.authority)

    def problem(
        self, path: str | Slot | None, remark: Remark, value: str = "", clause: str = ""
    ) -> Problem:
        return record_problem(self.record, self.profile, path, remark, value, clause)

    @property
    def own_label(self) -> str:
        for path in self.profile.label_from:
            if values := self.values.get(path):
                return self.profile.label_pattern.replace("{}", values[0].text)
        return ""

    @property
    def number(self) -> str:
        """What staff call the record: its identifier, its numbers joined, or else its label."""
        if self.profile.level:
            return reference_code(self.key if self.key[:1] == (self.profile.id,) else self._numbers)
        identifiers = self.values.get(DCTERMS.identifier) or self.values.get(VV.fileName)
        if identifiers:
            return identifiers[0].text
        people = self.keys(VV.narratorIdentifier) + self.keys(VV.interviewerIdentifier)
        return "-".join(people) or self.own_label

    @property
    def _numbers(self) -> Key:
        return (self.profile.id, *map(self.first_key, self.profile.keys[-1]))


def reference_code(key: Key) -> str:
    """002-050115-00002-022 for a key of a numbered hierarchy."""
    fonds, series, below = key[1], key[2:5], key[5:]
    if all(len(number) in (0, 2) for number in series) and any(series):
        series = ("".join(number or "00" for number in series),)
    return "-".join(filter(None, (fonds, *series, *below)))


def describe(record: Record, schema: Schema) -> Description:
    profile = schema.profile(record.profile)
    if not record.cells.keys() <= profile.fields.keys():
        raise UnreadableFileError(
            f"The record from {record.file}, {record.place} fills the field "
            f"<{min(record.cells.keys() - profile.fields.keys())}>, which the profile {profile.id} "
            "no longer has. Put its Turtle file back in profiles/."
        )
    values: dict[str, tuple[Value, ...]] = {}
    births: tuple[When | None, ...] = ()
    has_numbers = False
    for path, field in profile.fields.items():
        cells = record.cells.get(path)
        if not cells:
            continue
        has_numbers = has_numbers or cells[0].endswith(">") or len(cells) > 1
        read = read_cell(cells[0], field, schema.ontology)
        for cell in cells[1:]:
            read += read_cell(cell, field, schema.ontology)
        if read:
            values[path] = read
            if field.is_birth_date:
                births = tuple(v if isinstance(v, When) and v.earliest else None for v in read)
    for path in list(values):
        field = profile.fields[path]
        if field.roles_from:
            values[path] = _with_roles(values[path], values.get(field.roles_from, ()))
        if field.one_per and len(subjects := values.get(field.one_per, ())) > 1:
            values[path] = one_each(values[path], len(subjects))
    description = Description(record, profile, values, _key(profile, values), births, has_numbers)
    for path, term in profile.conditional_copies.get(VV.issuer, ()):
        if path in values and description.holds(term):
            values[path] = tuple(
                as_likely_body(v, schema.ontology.lexicon) if v.may_be(VV.issuer) else v
                for v in values[path]
            )
    return description


def _with_roles(names: tuple[Value, ...], titles: tuple[Value, ...]) -> tuple[Value, ...]:
    if len(names) != len(titles):
        return names
    return tuple(replace(n, role=t.text) for n, t in zip(names, titles, strict=True))


def _key(profile: Profile, values: dict[str, tuple[Value, ...]]) -> Key:
    """Empty where a required part is missing: such a row is no version of any other."""

    def part(path: str) -> str:
        found = values.get(path, ())
        if len(found) > 1 and not profile.fields[path].repeats:
            return ""
        key = min((_key_of(value) for value in found), default="")
        # In a joined number, 00 stands for a level that is absent.
        absent = profile.level and not profile.fields[path].required and key == "00"
        return "" if absent else key

    for paths in profile.keys:
        parts = tuple(map(part, paths))
        if all(parts):
            break
    for path, found in zip(paths, parts, strict=True):
        if not found and profile.fields[path].required:
            return ()
    return (profile.id, *parts) if any(parts) else ()


def _key_of(value: Value) -> str:
    faulty = value.remark and value.remark.severity == "error"
    return "" if faulty else value.key or value.text


def local_id(key: Key) -> str:
    """The last part of an IRI. Stored links depend on it: never change how it is made."""
    return blake2b("\x1f".join(key).encode(), digest_size=10).hexdigest()
