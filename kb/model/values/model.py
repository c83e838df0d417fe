"""The kinds of value that a cell can hold. Each keeps the text that it was read from."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from kb.model.messages import worded

Severity = Literal["error", "warning", "note"]
Span = tuple[date, date]


class Remark(NamedTuple):
    """Something to tell the cataloguer about a value."""

    severity: Severity
    code: str
    message: str
    remedy: str


@dataclass(frozen=True, slots=True)
class Value:
    text: str
    key: str = field(default="", kw_only=True)
    """What is compared when the value names or identifies something."""
    role: str = field(default="", kw_only=True)
    remark: Remark | None = field(default=None, kw_only=True)
    barred_from: frozenset[str] = field(default=frozenset(), kw_only=True)
    """The properties that its role rules out: a donor is no narrator."""

    def may_be(self, predicate: str) -> bool:
        return predicate not in self.barred_from


@dataclass(frozen=True, slots=True)
class Text(Value):
    mentions: "Mentions" = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Faulty(Value):
    """Stored as a bare string, which its shape then rejects; the remark says why."""


@dataclass(frozen=True, slots=True)
class Unknown(Value):
    """Someone or something that the cataloguer says is not known."""


@dataclass(frozen=True, slots=True)
class TheNarrator(Unknown):
    """本人: whoever the record's narrator is."""


@dataclass(frozen=True, slots=True)
class Number(Value):
    number: int


@dataclass(frozen=True, slots=True)
class Degrees(Value):
    degrees: Decimal


@dataclass(frozen=True, slots=True)
class WebLink(Value):
    address: str
    caption: str


@dataclass(frozen=True, slots=True)
class Term(Value):
    concept: str


@dataclass(frozen=True, slots=True)
class Named(Value):
    """A mention of a person, place or other node; `kind` is its class."""

    kind: str
    name: str
    code: str = ""
    identity: str = field(default="", kw_only=True)
    """What its node goes by, where that is not `key`. Records' keys and access go by `key`."""
    formerly: tuple[str, ...] = field(default=(), kw_only=True)
    """Other keys from which its IRI has been made."""
    authority: str = field(default="", kw_only=True)
    """Its number in an authority file."""
    is_whole: bool = field(default=False, kw_only=True)
    """Whether it was typed as a heading: see kb.model.values.headings."""

    @property
    def known_as(self) -> str:
        return self.identity or self.key


@dataclass(frozen=True, slots=True)
class Person(Named):
    notes: tuple[str, ...] = ()
    """The titles, roles and positions that were typed beside the name."""
    hanja: str = ""
    spelling: str = ""
    """Tells apart names that fold alike. Empty where it could be any of them."""
    life: str = ""
    born: int | None = None
    is_anonymous: bool = False


@dataclass(frozen=True, slots=True)
class Place(Named):
    within: "Place | None" = None
    choices: tuple["Place", ...] = ()
    """The places that it may be, where its name fits several."""
    is_home: bool = False


@dataclass(frozen=True, slots=True)
class Event(Named):
    when: "When | None" = None


Mentions = tuple[tuple[str, Named], ...]
"""What a text names, each with the property that leads to it."""


@dataclass(frozen=True, slots=True)
class Reference(Value):
    """Another record's identifier or name."""


@dataclass(frozen=True, slots=True)
class When(Value):
    earliest: date | None
    latest: date | None
    precision: str
    calendar: str = "gregorian"
    approximate: bool = False
    year: int | None = None
    """The year to publish for a birth; a lunar year's bounds span two."""
    is_ongoing: bool = field(default=False, kw_only=True)
    """Whether it is said to have no end, as against an end that is not given."""
    spans: tuple[Span, ...] = field(default=(), kw_only=True)
    """Only where there are gaps between its bounds."""
    is_loose: bool = field(default=False, kw_only=True)
    """Whether it has a form that cannot end a restriction."""


@dataclass(frozen=True, slots=True)
class Period(When):
    """An embargo of so many years from the date of the consent. It has no bounds of its own."""

    years: int = 0
    ends: date = date.max


@dataclass(frozen=True, slots=True)
class Pseudonym(Value):
    alias: str
    real: str = ""
    """Empty where it is the name of the record's own person."""


@dataclass(frozen=True, slots=True)
class BirthYear(Value):
    """What the public gets in place of a date of birth."""

    year: int


@dataclass(frozen=True, slots=True)
class Extension(Text):
    concept: str | None
    body: str


@dataclass(frozen=True, slots=True)
class FileName(Value):
    """`parts` is (collection, interviewer, narrator), where the name follows the pattern."""

    parts: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class FileList(Value):
    names: tuple[str, ...]


class Segment(NamedTuple):
    number: int | None
    title: str
    pages: tuple[int, int] | None
    start: int | None
    end: int | None
    text: str = ""
    tags: tuple[tuple[str, str], ...] = ()
    """Each is a kind that kb.model.values.timed lists, and its text."""

    def tagged(self, kind: str) -> list[str]:
        return [text for own, text in self.tags if own == kind]


@dataclass(frozen=True, slots=True)
class Contents(Value):
    segments: tuple[Segment, ...]


@dataclass(frozen=True, slots=True)
class Transcript(Value):
    """Spoken words that are kept whole, and shared out among an index's segments."""

    cues: tuple[Segment, ...]


class Sitting(NamedTuple):
    number: int
    label: str
    when: When
    place: Place | None
    seconds: int | None


@dataclass(frozen=True, slots=True)
class Sittings(Value):
    sittings: tuple[Sitting, ...]
    period: When | None
    seconds: int | None


@dataclass(frozen=True, slots=True)
class Extent(Value):
    count: int | None
    seconds: int | None
    size: int | None
    pages: int | None
    bare_number: int | None


class Passage(NamedTuple):
    text: str
    file_name: str
    content: str
    start: int | None
    end: int | None
    opens: date
    """`date.max` where it stays closed."""
    reason: str = ""
    pages: tuple[int, int] | None = None
    years: int = 0
    """How long it is closed from the date of the consent, where it has no day of its own."""
    short_times: bool = False
    """Whether its times have two parts, and so might be hours and minutes."""


@dataclass(frozen=True, slots=True)
class Passages(Value):
    passages: tuple[Passage, ...]


def kept_as_typed(text: str, expected: str) -> Text:
    message = worded("This could not be taken apart, and is kept as typed.")
    return Text(
        text,
        remark=Remark(
            "warning", "unparsed", message, worded("Write it as {expected}.", expected=expected)
        ),
    )
