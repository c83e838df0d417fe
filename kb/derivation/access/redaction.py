"""The records as the public may know them. The public view is built from these alone."""

from collections.abc import Container, Iterator
from dataclasses import replace
from functools import cache

from kb.derivation.access.concealing import concealed
from kb.derivation.access.decisions import Decisions
from kb.derivation.access.passages import Blackout, Blackouts
from kb.derivation.access.policy import FieldPolicy
from kb.derivation.access.pseudonyms import Pseudonyms
from kb.derivation.access.statements import allows_media
from kb.derivation.access.veil import Veil
from kb.derivation.joins.containers import container_key, scopes
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Topic
from kb.model.description import Description, Key
from kb.model.folding import fold
from kb.model.order import languages_of
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Record
from kb.model.schema.profile import Field, Nature
from kb.model.values.model import (
    BirthYear,
    Contents,
    Named,
    Person,
    Reference,
    Segment,
    Term,
    Transcript,
    Value,
    When,
)
from kb.model.values.name_forms import name_key
from kb.model.values.timed import LINK, write_timed

_SPEECH = (VV.mediaAddress, VV.transcript, VV.timedText, VV.footnote)


class Redaction:
    def __init__(
        self,
        structure: Structure,
        decisions: Decisions,
        blackouts: Blackouts,
        policy: FieldPolicy,
        pseudonyms: Pseudonyms,
        veil: Veil,
        served: Container[Key],
    ) -> None:
        self._served = served
        self._structure = structure
        self._decisions, self._public = decisions, decisions.public
        self._pseudonyms, self._veil = pseudonyms, veil
        self._blackouts = blackouts
        self._policy = policy

    def descriptions(self) -> list[Description]:
        """To be called once, since it tells whom open testimony names."""
        public = [d for key, d in self._structure.records.items() if key in self._public]
        # Its dates and identifier would tell who goes by the pseudonym.
        concealed_people = {key for person in self._pseudonyms.concealed for key in person.people}
        public = [d for d in public if not (d.profile.joins_by_name and d.key in concealed_people)]
        leading = (Nature.TESTIMONY, Nature.AUTHORITY)
        testimony = [self.redact(d, False) for d in public if d.profile.nature in leading]
        for key, record in self._structure.records.items():
            for narrator in record.get(VV.narrator, Person):
                self._structure.ties.tell(_narrator_topic(narrator), key in self._public)
        for description in testimony:
            for field, value in description.read_as("person", "agent"):
                if isinstance(value, Named) and value.kind == VV.Person:
                    for scope in scopes(self._structure.records[description.key]):
                        self._structure.ties.tell(("named", value.key, *scope), field.path)
        return testimony + [self.redact(d, True) for d in public if d.profile.nature not in leading]

    def redact(self, description: Description, only_lists: bool) -> Description:
        blackout = self._blackouts.over(description.key)
        values: dict[str, tuple[Value, ...]] = {}
        for path, all_values in description.values.items():
            field = description.profile.fields[path]
            if self._policy.hides(field):
                kept = tuple(self._in_place_of(field, all_values))
            elif self._is_held_back(description.key, field):
                kept = ()
            elif (
                only_lists
                or field.staff_only_roles
                or field.reader in ("reference", "related")
                or path == VV.mediaAddress
            ):
                kept = tuple(
                    v for v in all_values if self._shows(description, field, v, only_lists)
                )
            else:
                kept = all_values
            if blackout:
                kept = tuple(_outside(blackout, field, kept))
            if kept:
                values[path] = all_values if kept == all_values else kept
        if self._pseudonyms.touches(description.key):
            values = concealed(description, values, self._pseudonyms, self._veil)
        for path, kept in values.items():
            if kept is not description.values[path]:
                # A list's former IRI was made from all that it had.
                values[path] = tuple(
                    replace(v, formerly=()) if isinstance(v, Named) else v for v in kept
                )
        for path, field in description.profile.fields.items():
            if field.roles_from and (path in values) != (field.roles_from in values):
                # Names and titles pair by position, so neither may outlive the other.
                values.pop(field.roles_from, None)
                if path in values:
                    values[path] = tuple(replace(value, role="") for value in values[path])
        if marks := values.pop(VV.valueLanguage, None):
            # A checksum would let a guess at withheld words be tested.
            texts = [value.text for kept in values.values() for value in kept]
            if shown := tuple(m for m in marks if any(map(languages_of([m.text]), texts))):
                values[VV.valueLanguage] = shown
        return replace(description, record=_nothing_typed(description.profile.id), values=values)

    def cut_fields(self, description: Description) -> Iterator[Field]:
        """Those from which a closed passage, or a limit on its use, takes something."""
        blackout = self._blackouts.over(description.key)
        for path, values in description.values.items():
            field = description.profile.fields[path]
            if self._is_held_back(description.key, field) or (
                blackout and tuple(_outside(blackout, field, values)) != values
            ):
                yield field

    def _is_held_back(self, key: Key, field: Field) -> bool:
        decisions = self._decisions
        if field.path == VV.published:
            return key not in self._served
        if field.path == DCTERMS.tableOfContents:
            return key in decisions.description_only
        if field.path in _SPEECH or field.reader == "link":
            return key in decisions.without_speech
        return field.retells and key in decisions.without_summary

    def _in_place_of(self, field: Field, values: tuple[Value, ...]) -> Iterator[Value]:
        if self._policy.shows_birth_year(field):
            years = [value.year if isinstance(value, When) else None for value in values]
            # They pair with the narrators by position, so none may be left out.
            yield from (BirthYear(str(year), year) for year in years if year and all(years))

    def _shows(
        self, description: Description, field: Field, value: Value, only_lists: bool
    ) -> bool:
        if value.role and fold(value.role) in map(fold, field.staff_only_roles):
            return False
        if isinstance(value, Reference):
            # A closed record and one that was never loaded must look alike, so neither is shown.
            link = self._structure.link(description, field, value)
            return not link.pending and not self._public.isdisjoint(link.targets)
        if isinstance(value, Named):
            if value.kind in (VV.Project, VV.Collection) and only_lists:
                return container_key(description, value) in self._public
            if isinstance(value, Person) and only_lists:
                if field.is_heading and description.record.shows_headings:
                    told = self._structure.ties.ask(description.key, _narrator_topic(value))
                    return not told or any(told)
                topics = [("named", value.key, *scope) for scope in scopes(description)]
                roles = {r for t in topics for r in self._structure.ties.ask(description.key, t)}
                return field.confirmed_by in roles if field.confirmed_by else bool(roles)
        if field.path == VV.mediaAddress:
            return allows_media(description, self._structure.schema.ontology)
        return True


def _narrator_topic(person: Person) -> Topic:
    """Its facts say whether each record of a narrator of that name is public."""
    return ("narrates", name_key(person.name))


@cache
def _nothing_typed(profile: str) -> Record:
    return Record(profile, {})


def _outside(blackout: Blackout, field: Field, values: tuple[Value, ...]) -> Iterator[Value]:
    """What may be shown of a field in an interview that has a closed passage."""
    # A file's size and checksum would let a guess at the hidden words be tested.
    if (
        field.path in (VV.mediaAddress, VV.byteSize, VV.sha256, VV.footnote)
        or field.reader == "link"
    ):
        return
    for value in values:
        if isinstance(value, Contents):
            yield Contents(
                "", tuple(_untagged(s, blackout) for s in blackout.visible(value.segments))
            )
        elif isinstance(value, Transcript):
            if cues := blackout.visible(value.cues):
                yield Transcript(write_timed(cues), cues)
        elif field.reader == "contents":
            continue
        elif _is_not_testimony(value) or not blackout.repeats(value.role + value.text):
            yield value


def _untagged(segment: Segment, blackout: Blackout) -> Segment:
    kept = (tag for tag in segment.tags if tag[0] != LINK and not blackout.repeats(tag[1]))
    return segment._replace(tags=tuple(kept)) if segment.tags else segment


def _is_not_testimony(value: Value) -> bool:
    places_it = isinstance(value, Named) and value.kind in (VV.Project, VV.Collection)
    return places_it or isinstance(value, Term | When | BirthYear)
