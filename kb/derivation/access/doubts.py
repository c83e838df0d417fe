"""Doubts: what withholds a record until a person decides, and those that its own words raise."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from functools import cache

from kb.derivation.access.passages import Blackout
from kb.derivation.access.statements import CONDITIONAL, PARTLY_OPEN, Reason, Statement
from kb.derivation.access.wording import Finding, read_column, read_wording
from kb.model.description import Description, Key, local_id
from kb.model.folding import fold_heading
from kb.model.messages import joined, worded
from kb.model.rdf import VV
from kb.model.records import Record
from kb.model.schema.profile import Field, Profile
from kb.model.schema.word_lists import WordLists
from kb.model.values.measures import clock
from kb.model.values.model import Contents, Passages, Period, Transcript, When
from kb.model.values.splitting import lifts, says_none, says_unknown

_MARK = re.compile(r"\(doubt: ([a-z ]+)\) ?(.*)", re.S)
_NOT_WORDS = (
    "date",
    "term",
    "count",
    "size",
    "duration",
    "address",
    "language",
    "passages",
    "latitude",
    "longitude",
)


class Reach(Enum):
    """What a doubt withholds."""

    RECORD = "record"
    UNSTATED = "unstated"
    """The record, unless it says that it is open."""
    SPEECH = "transcript"
    """The transcripts and media of its interview."""
    SUMMARY = "summary"
    FILE = "file"
    """The content of one attached file."""


class Cause(StrEnum):
    """Completes "in doubt: ..."."""

    RESTRICTION = "its words seem to restrict it"
    UNRECOGNISED = "its conditions of access are not recognised as open"
    REASON = "it gives a reason for closing, and closes nothing"
    SPEECH = "its transcript seems to restrict a passage"
    SUMMARY = "its summary and keywords may retell a closed passage"
    PSEUDONYM = "its sound or picture may give away who has this pseudonym"
    NO_INTERVIEW = "it matches none of its project's interviews"
    NO_WHOLE = "what it is part of was not found"
    NEAR_CLOSED = "it may be part of something that is withheld"
    FORMAT = "it is a format or version of a record that is withheld"
    SITTING = "the narrator restricted another record of the same sitting"
    HIDDEN = "it was hidden in its workbook"
    STRUCK = "it was struck out"
    HEADING = "it stood under a heading that seems to restrict it"
    EARLIER = "an earlier version had words that seem to restrict it"
    TWIN = "it may be the same as a record that is restricted"
    REMOVED = "what it is part of was removed"
    NEW = "it is new, and waits for approval"
    ERASED = "it may belong to someone who was erased"


class Mark(StrEnum):
    """What only a load can notice. It is stored with the record, as a column for staff."""

    HIDDEN = "hidden"
    FILTERED = "filtered"
    STRUCK = "struck out"
    HEADING = "heading"
    EARLIER = "earlier"
    TWIN = "twin"
    REMOVED = "removed whole"
    ERASED = "erasure"
    NEW = "new"

    def header(self, about: str = "") -> str:
        return f"(doubt: {self.value}) {about}".rstrip()


def mark_in(header: str) -> tuple[Mark, str] | None:
    """The mark that a header stands for, and what it is about."""
    if not (match := _MARK.fullmatch(header)):
        return None
    return Mark(match[1]) if match[1] in tuple(Mark) else Mark.EARLIER, match[2]


def marked(description: Description, mark: Mark, words: str, about: str = "") -> Description:
    extras = list(dict.fromkeys([*description.record.extras, (mark.header(about), words)]))
    return replace(description, record=replace(description.record, extras=extras))


@dataclass(frozen=True, slots=True)
class Doubt:
    record: Key
    cause: Cause
    words: str
    source: str = ""
    """A field's property, or the header of a column that fills none."""
    reach: Reach = Reach.RECORD
    detail: str = ""
    """More that a decision on this record is tied to."""
    hint: str = ""

    @property
    def group(self) -> str:
        """The same for the same words, whatever their case, script and punctuation."""
        part = self.reach.value if self.reach in (Reach.SPEECH, Reach.SUMMARY, Reach.FILE) else ""
        return local_id(("doubt", part, fold_heading(self.words) or self.words))[:8]

    @property
    def seal(self) -> str:
        """Changes when anything that a decision was about does."""
        return local_id((self.group, fold_heading(self.words), self.detail))

    @property
    def reason(self) -> str:
        quoted = worded('{cause}: "{words}".', cause=worded(self.cause.value), words=self.words)
        return joined(quoted, self.hint)


def place_of(doubt: Doubt, description: Description) -> str:
    """The file, row, cell and column."""
    record, field = description.record, description.profile.fields.get(doubt.source)
    mark = mark_in(doubt.source)
    column = field.name if field else "" if mark else doubt.source
    cell = record.spots.get(doubt.source, "")
    spot = f"cell {cell}" + f" ({column})" * bool(column) if cell else column
    return ", ".join(filter(None, (record.file, record.place, spot)))


def open_value(description: Description) -> Field | None:
    """The field that says open, where a doubt says otherwise."""
    fields = description.profile.access_fields
    return next((f for f in fields if f.governs == "record" and f.path in description.values), None)


def reason_in_full(doubt: Doubt, description: Description) -> str:
    """With the access value that it disagrees with."""
    field = open_value(description)
    if not field or field.path == doubt.source or doubt.cause is not Cause.RESTRICTION:
        return doubt.reason
    against = worded(
        'The stricter counts, though {field} says "{value}".',
        field=" ".join(filter(None, (description.record.spots.get(field.path), field.name))),
        value=" ; ".join(description.record.cells[field.path]),
    )
    return joined(doubt.reason, against)


@cache
def _worded_fields(profile: Profile) -> dict[str, Field]:
    return {
        path: field
        for path, field in profile.fields.items()
        if field.wording in ("conditions", "remarks", "prose")
        and field.reader not in _NOT_WORDS
        and not field.restricts
    }


def _from_finding(key: Key, found: Finding, source: str) -> Doubt:
    if found.certain:
        return Doubt(key, Cause.RESTRICTION, found.words, source, detail=found.detail)
    return Doubt(key, Cause.UNRECOGNISED, found.words, source, Reach.UNSTATED, found.detail)


def _in_columns(key: Key, record: Record, lists: WordLists) -> Iterator[Doubt]:
    for header, text in record.extras:
        if found_mark := mark_in(header):
            mark = found_mark[0]
            cause = Cause.HIDDEN if mark is Mark.FILTERED else Cause[mark.name]
            reach = Reach.UNSTATED if mark is Mark.FILTERED else Reach.RECORD
            yield Doubt(key, cause, text, header, reach)
        elif header == record.doubt:
            yield Doubt(key, Cause.RESTRICTION, f"{header}: {text}", header)
        elif found := read_column(header, text, lists):
            yield _from_finding(key, found, header)
    if record.doubt and all(header != record.doubt for header, _ in record.extras):
        yield Doubt(key, Cause.RESTRICTION, record.doubt, record.doubt)


def has_idle_reason(description: Description, own: Statement) -> bool:
    """Whether it gives a reason for closing, and has nothing that the reason could be for."""
    reasons = description.record.cells.get(VV.closureReason, ())
    if all(says_none(text) or lifts(text) or says_unknown(text) for text in reasons):
        return False
    closes = own.reason in (Reason.CLOSED, Reason.EMBARGOED) or own.description_only
    return not closes and not any(
        isinstance(value, Passages)
        or (field.governs == "media" or value.key in (PARTLY_OPEN, CONDITIONAL))
        for field, value in description.statements()
    )


def _in_access_fields(description: Description, own: Statement) -> Iterator[Doubt]:
    key = description.key
    for field in description.profile.access_fields:
        for value in description.values.get(field.path, ()):
            undated = isinstance(value, When) and not (value.latest or isinstance(value, Period))
            endless = field.governs == "until" and undated
            if value.key == CONDITIONAL or (
                endless and not (says_none(value.text) or lifts(value.text))
            ):
                yield Doubt(key, Cause.RESTRICTION, f"{field.name}: {value.text}", field.path)
    if has_idle_reason(description, own):
        words = " ".join(description.record.cells[VV.closureReason])
        yield Doubt(key, Cause.REASON, words, VV.closureReason)


def _is_carried_out(found: Finding, own: Statement) -> bool:
    """Whether the words only repeat the record's own embargo."""
    years = set(re.findall(r"(?<!\d)2\d{3}(?!\d)", found.words))
    return own.reason is Reason.EMBARGOED and years == {str(own.opens.year)}


def doubts_in_words(description: Description, own: Statement, lists: WordLists) -> Iterator[Doubt]:
    """All that one record raises about itself."""
    key, record, fields = description.key, description.record, _worded_fields(description.profile)
    for path, cells in record.cells.items():
        if field := fields.get(path):
            for text in cells:
                # "withdrawn" alone may be a title, and is a statement anywhere else.
                is_name = field.in_key or path in description.profile.label_from
                is_word = is_name and text.islower() and text.isalpha()
                found = None if is_word else read_wording(text, field.wording, lists)
                if found and not _is_carried_out(found, own):
                    yield _from_finding(key, found, path)
    yield from _in_columns(key, record, lists)
    yield from _in_access_fields(description, own)


def doubts_in_speech(
    description: Description, blackout: Blackout | None, lists: WordLists
) -> Iterator[Doubt]:
    """Marks and requests in the cues that no closed passage covers."""
    for field, value in description.read_as("timed", "transcript"):
        if field.wording == "speech" and isinstance(value, Contents | Transcript):
            cues = value.segments if isinstance(value, Contents) else value.cues
            for cue in blackout.visible(cues) if blackout else cues:
                found = read_wording(cue.title, "prose", lists)
                if found := found or read_wording(cue.text, "speech", lists):
                    at = "" if cue.start is None else worded("At {time}.", time=clock(cue.start))
                    yield Doubt(
                        description.key,
                        Cause.SPEECH,
                        found.words,
                        field.path,
                        Reach.SPEECH,
                        found.detail,
                        at,
                    )


def doubts_in_summary(description: Description, blackout: Blackout) -> Iterator[Doubt]:
    fields, cells = description.profile.fields, description.record.cells
    if retelling := [path for path in fields if path in cells and fields[path].retells]:
        said = " | ".join(text for path in retelling for text in cells[path])
        passages = " ; ".join(sorted(passage.text for passage in blackout.passages))
        hint = worded('To be checked: "{text}"', text=said)
        yield Doubt(
            description.key, Cause.SUMMARY, passages, retelling[0], Reach.SUMMARY, said, hint
        )
