"""What a record's own access fields say."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from kb.model.description import Description
from kb.model.rdf import CONCEPT, VV
from kb.model.schema.ontology import Ontology
from kb.model.schema.profile import Field, Nature, Profile
from kb.model.values.model import Passages, Period, Pseudonym, Term, Value, When
from kb.model.values.passages import is_for_good, years_after
from kb.model.values.readers import read_cell
from kb.model.values.splitting import lifts, says_none

ALWAYS, NEVER = date.min, date.max

CONDITIONAL, PARTLY_OPEN = CONCEPT["access/conditional"], CONCEPT["access/partlyOpen"]
READING_ROOM = CONCEPT["access/readingRoom"]
_OPEN, _RESTRICTED = CONCEPT["access/open"], CONCEPT["access/restricted"]
_DESCRIPTION_ONLY = CONCEPT["access/descriptionOnly"]
_NEUTRAL = (CONCEPT["access/unclassified"], CONDITIONAL)


class Reason(StrEnum):
    """Completes "withheld: ..." and "public: ..."."""

    STATED_OPEN = "its record says that it is open"
    OPEN_BY_DEFAULT = "it states nothing, and was loaded with --open"
    EMBARGO_OVER = "its embargo has ended"
    HOLDS_PUBLIC = "it holds something public"
    CLOSED = "its record says that it is closed"
    EMBARGOED = "it is closed until a date"
    SILENT = "it states nothing about access, and was loaded without --open"
    DOUBT = "it is in doubt, and waits for a decision"
    RULED_CLOSED = "staff decided to close it"
    REFUSED = "a consent form that covers it records a refusal"
    HELD = "a row that restricts it was skipped as invalid"
    INHERITED = "its interview, its narrator or something that it is part of is closed"
    INHERITED_DOUBT = "its interview, its narrator or something that it is part of is in doubt"
    HOLDS_NOTHING = "it holds nothing public"
    NOT_REACHED = "no open interview or item names this person in this role"
    ITEM_PUBLIC = "the item that it is attached to is public"
    ITEM_WITHHELD = "the item that it is attached to is not public"
    ITEM_LIMITED = "the item that it is attached to is public without its media and transcripts"
    FOR_STAFF = "it is a record of the archive's own work"


class Statement(NamedTuple):
    opens: date
    reason: Reason
    description_only: bool = False
    for_readers: bool = False

    @property
    def is_silent(self) -> bool:
        return self.reason in (Reason.SILENT, Reason.OPEN_BY_DEFAULT, Reason.HOLDS_PUBLIC)


def _is_neutral(value: Value) -> bool:
    return isinstance(value, Term) and value.concept in _NEUTRAL


def opens_on(values: Iterable[Value], until: date | None, ontology: Ontology) -> date:
    """The strictest of some access values. One that is not understood closes."""
    days = [until or ALWAYS]
    for value in values:
        if not isinstance(value, Term):
            days.append(NEVER)
        elif ontology.falls_under(value.concept, _RESTRICTED):
            days.append(until or NEVER)
        elif not ontology.falls_under(value.concept, _OPEN):
            days.append(NEVER)
    return max(days)


def _end_of(until: Value) -> date | None:
    if isinstance(until, Period):
        return until.ends
    # A year or month opens when it is over.
    return until.latest if isinstance(until, When) and not is_for_good(until.text) else NEVER


def statement(description: Description, ontology: Ontology) -> Statement:
    states, untils, available = [], [], ALWAYS
    for field in description.profile.access_fields:
        for value in description.values.get(field.path, ()):
            if field.governs == "record" and not _is_neutral(value):
                states.append(value)
            elif field.governs == "until":
                untils.append(_end_of(value))
            elif field.delays and isinstance(value, When):
                available = max(available, value.earliest or ALWAYS)
    limited = any(value.key == _DESCRIPTION_ONLY for value in states)
    if states or untils:
        until = max(filter(None, untils), default=None if states else NEVER)
        opens, reason = opens_on(states, until, ontology), Reason.STATED_OPEN
    elif description.profile.nature is Nature.CONTAINER:
        opens, reason = ALWAYS, Reason.HOLDS_PUBLIC
    elif description.record.open_by_default:
        opens, reason = ALWAYS, Reason.OPEN_BY_DEFAULT
    else:
        return Statement(NEVER, Reason.SILENT)
    if opens == NEVER:
        reason = Reason.CLOSED
    elif opens != ALWAYS:
        reason = Reason.EMBARGOED
    for_readers = any(value.key == READING_ROOM for value in states)
    return Statement(max(opens, available), reason, limited, for_readers)


def is_silent(profile: Profile, cells: dict[str, list[str]], ontology: Ontology) -> bool:
    """Whether --open decides a record with these cells."""
    if profile.nature in (Nature.CONTAINER, Nature.ATTACHMENT, Nature.WORKING):
        return False
    return all(
        _is_neutral(value)
        for field in profile.access_fields
        if field.governs in ("record", "until")
        for cell in cells.get(field.path, ())
        for value in read_cell(cell, field, ontology)
    )


def says_nothing(description: Description, field: Field) -> bool:
    """Whether an access field is empty, or has only a dash or a column map's default."""
    origin = description.record.origin
    return bool(origin and field.path in origin.defaulted) or all(
        says_none(text) and not lifts(text) for text in description.record.cells.get(field.path, ())
    )


def restricts(description: Description, field: Field, ontology: Ontology, today: date) -> bool:
    """Whether one access field withholds anything today."""
    values = description.values.get(field.path, ())
    if field.delays:
        return any(isinstance(v, When) and (v.earliest or ALWAYS) > today for v in values)
    if field.governs == "until":
        return any((_end_of(value) or ALWAYS) > today for value in values)
    if not field.governs:
        return any(
            isinstance(value, Pseudonym)
            or (isinstance(value, Passages) and any(p.opens > today for p in value.passages))
            for value in values
        )
    if any(value.key in (_DESCRIPTION_ONLY, CONDITIONAL) for value in values):
        return True
    ends = [_end_of(v) for f, v in description.statements() if f.governs == "until"]
    until = max(filter(None, ends), default=None) if field.governs == "record" else None
    stated = [value for value in values if not _is_neutral(value)]
    return opens_on(stated, None, ontology) != ALWAYS and opens_on(stated, until, ontology) > today


def with_end_dates(description: Description, interview: Description | None) -> Description:
    """Closures of so many years, counted from the consent (National Library of Korea, IV, 2.4)."""
    sources = filter(None, (description, interview))
    signed = next(
        (w.latest for d in sources for w in d.get(VV.consentDate, When) if w.latest), None
    )
    if signed is None:
        return description

    def dated(value: Value) -> Value:
        if isinstance(value, Period):
            return replace(value, ends=years_after(signed, value.years))
        if isinstance(value, Passages):
            passages = (
                p._replace(opens=years_after(signed, p.years)) if p.years else p
                for p in value.passages
            )
            return replace(value, passages=tuple(passages))
        return value

    values = {path: tuple(map(dated, found)) for path, found in description.values.items()}
    return description if values == description.values else replace(description, values=values)


def allows_media(description: Description, ontology: Ontology) -> bool:
    limits = [value for field, value in description.statements() if field.governs == "media"]
    return opens_on(limits, None, ontology) == ALWAYS
