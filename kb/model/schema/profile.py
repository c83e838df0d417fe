"""A profile and its fields. shapes/annotations.ttl defines what each attribute means."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property

from kb.model.rdf import VV
from kb.model.schema.ontology import Vocabulary


class Nature(Enum):
    """What kind of thing a profile describes, as far as access is concerned."""

    TESTIMONY = "an interview or item"
    CONTAINER = "a project, collection or record set"
    PARTICIPANT = "a narrator's or interviewer's own record"
    AUTHORITY = "an entry of a published list"
    ATTACHMENT = "a file, which is public when its item is"
    WORKING = "a plan or a decision, which is for staff"


@dataclass(frozen=True)
class Standard:
    iri: str
    id: str
    citation: str
    language: str
    comment_headings: tuple[str, ...]
    counter_headings: tuple[str, ...]
    kin: str
    """The id of the standard with which it shares collections and interviews. Mostly its own."""


@dataclass(frozen=True, eq=False)
class Field:
    shape: str
    path: str
    name: str
    english: str
    spellings: tuple[str, ...]
    groups: tuple[str, ...]
    order: float
    clause: str
    language: str
    reader: str
    required: bool
    conditional: bool
    repeats: bool
    in_key: bool
    extra: bool
    vocabulary: Vocabulary | None
    staff_only: bool
    staff_only_roles: tuple[str, ...]
    lead_in: bool
    prose_allowed: bool
    republic_years: bool
    width: int | None
    digits: int
    short_name: str
    file_letter: str
    checks: tuple[str, ...]
    governs: str
    delays: bool
    wording: str
    retells: bool
    bounds: str
    copy_to: str | None
    copy_when: tuple[tuple[str, str], ...]
    about: str | None
    carrier: str | None
    identifies: str | None
    confirmed_by: str | None
    roles_from: str | None
    split_pattern: str
    split_into: tuple[str, ...]
    classes: tuple[tuple[str, str], ...]
    """The class that an ending gives its record, the longest first."""
    media: tuple[tuple[str, str], ...]
    """Likewise from its property, for an item that has no medium yet."""
    media_rank: float
    facet: str
    only_for: tuple[str, ...]
    one_per: str | None
    mostly_bodies: bool
    is_heading: bool

    @property
    def full_name(self) -> str:
        """The name with its group, which no other field of the profile shares."""
        if self.groups and self.groups[0] != self.name:
            return f"{self.groups[0]}-{self.name}"
        return self.name

    @cached_property
    def is_birth_date(self) -> bool:
        return VV.born in (self.path, self.copy_to)

    @cached_property
    def restricts(self) -> bool:
        """Whether a value here can withhold something."""
        return bool(self.governs) or self.reader in ("passages", "pseudonym")


@dataclass(frozen=True, eq=False)
class Profile:
    iri: str
    id: str
    label: str
    standard: Standard
    clause: str
    types: tuple[str, ...]
    fields: dict[str, Field]
    keys: tuple[tuple[str, ...], ...]
    unique: tuple[str, ...]
    same_record_if: tuple[str, ...]
    label_from: tuple[str, ...]
    label_pattern: str
    interview_label: str
    level: int
    plays_role: str | None
    authority_list: bool
    joins_by_name: bool
    interview_by: tuple[str, ...]
    whole_header: bool
    section_rows: bool

    def is_a(self, owl_class: str) -> bool:
        return owl_class in self.types

    @cached_property
    def nature(self) -> Nature:
        if self.authority_list:
            return Nature.AUTHORITY
        if self.is_a(VV.WorkingRecord):
            return Nature.WORKING
        if VV.attachedTo in self.fields:
            return Nature.ATTACHMENT
        if self.is_a(VV.Agent):
            return Nature.PARTICIPANT
        if any(self.is_a(c) for c in (VV.Project, VV.Collection, VV.RecordSet)):
            return Nature.CONTAINER
        return Nature.TESTIMONY

    @cached_property
    def access_fields(self) -> list[Field]:
        """Those whose values can withhold something."""
        return [field for field in self.fields.values() if field.restricts or field.delays]

    @cached_property
    def conditional_copies(self) -> dict[str, list[tuple[str, str]]]:
        """For a property, the fields copied to it and the term on which that depends."""
        found: dict[str, list[tuple[str, str]]] = {}
        for field in self.fields.values():
            for term, predicate in field.copy_when:
                found.setdefault(predicate, []).append((field.path, term))
        return found

    @cached_property
    def fields_read_as(self) -> Callable[[tuple[str, ...]], list[Field]]:
        return cache(lambda readers: [f for f in self.fields.values() if f.reader in readers])

    def cite(self, clause: str = "") -> str:
        return f"{self.standard.citation}, {clause or self.clause}"
