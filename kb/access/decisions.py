"""Whether each record is public on a given day, and why not."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from kb.description import Description, Key
from kb.joins.people import People
from kb.joins.structure import Structure
from kb.rdf import CONCEPT, VV
from kb.schema.ontology import Ontology
from kb.schema.profile import Nature
from kb.values.model import Named, Term, Value, When

ALWAYS, NEVER = date.min, date.max

_OPEN, _RESTRICTED = CONCEPT["access/open"], CONCEPT["access/restricted"]


class Reason(StrEnum):
    """Completes "withheld: ..." and "public: ..."."""

    STATED_OPEN = "its record says that it is open"
    OPEN_BY_DEFAULT = "it states nothing, and was loaded with --open"
    EMBARGO_OVER = "its embargo has ended"
    HOLDS_PUBLIC = "it holds something public"
    CLOSED = "its record says that it is closed"
    EMBARGOED = "it is closed until a date"
    SILENT = "it states nothing about access, and was loaded without --open"
    DOUBT = "a column that matches no field seems to restrict it"
    HELD = "a row that restricts it was skipped as invalid"
    INHERITED = "its interview, its narrator or something that it is part of is closed"
    HOLDS_NOTHING = "it holds nothing public"
    NOT_REACHED = "no open interview or item names this person in this role"
    ITEM_PUBLIC = "the item that it is attached to is public"
    ITEM_WITHHELD = "the item that it is attached to is not public"
    FOR_STAFF = "it is a record of the archive's own work"


class Standing(NamedTuple):
    public: bool
    reason: Reason
    opens: date = NEVER
    because_of: Key | None = None


class Statement(NamedTuple):
    """What a record says about itself."""

    opens: date
    reason: Reason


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


def statement(description: Description, ontology: Ontology) -> Statement:
    states, untils = [], []
    for field, value in description.statements():
        if field.governs == "record":
            states.append(value)
        elif field.governs == "until":
            # A year or month opens when it is over.
            untils.append(value.latest if isinstance(value, When) else NEVER)
    if description.record.doubt:
        return Statement(NEVER, Reason.DOUBT)
    if not states and not untils:
        if description.profile.nature is Nature.CONTAINER:
            return Statement(ALWAYS, Reason.HOLDS_PUBLIC)
        if description.record.open_by_default:
            return Statement(ALWAYS, Reason.OPEN_BY_DEFAULT)
        return Statement(NEVER, Reason.SILENT)
    until = max(filter(None, untils), default=None if states else NEVER)
    opens = opens_on(states, until, ontology)
    if opens in (ALWAYS, NEVER):
        return Statement(opens, Reason.STATED_OPEN if opens == ALWAYS else Reason.CLOSED)
    return Statement(opens, Reason.EMBARGOED)


class Decisions:
    """`gated` is the structure of the records together with the holds."""

    def __init__(
        self, structure: Structure, gated: Structure, holds: Collection[Description], today: date
    ) -> None:
        self.today = today
        self.standings: dict[Key, Standing] = {}
        self.public: set[Key] = set()
        """Public records, and the projects, collections and levels that hold them."""
        self._structure = structure
        ontology = structure.schema.ontology
        self._own = {key: statement(d, ontology) for key, d in structure.records.items()}
        closing = {
            key: own.opens
            for key, own in self._own.items()
            # A narrator's record that states nothing is withheld, but closes no interview.
            if own.reason is not Reason.SILENT
            or structure.records[key].profile.nature is not Nature.PARTICIPANT
        }
        self._held = {hold.key for hold in holds if restricts_access(hold, ontology, today)}
        closing |= dict.fromkeys(self._held, NEVER)
        self.turning_days = set(closing.values()) - {ALWAYS, NEVER}
        self._closed = _propagate(closing, (structure, gated), today)
        self._decide()

    def _decide(self) -> None:
        by_nature: dict[Nature, list[Description]] = defaultdict(list)
        for description in self._structure.records.values():
            by_nature[description.profile.nature].append(description)
        for description in by_nature[Nature.TESTIMONY] + by_nature[Nature.AUTHORITY]:
            self._settle(description.key)
        for description in by_nature[Nature.CONTAINER]:
            if self._own[description.key].reason is not Reason.HOLDS_PUBLIC:
                self._settle(description.key)
        holding = list(self.public)
        for key in holding:
            fresh = [p for p in self._structure.parents.get(key, ()) if p not in self.public]
            self.public.update(fresh)
            holding += fresh
        for description in by_nature[Nature.CONTAINER]:
            if description.key not in self.standings:
                lacking = None if description.key in self.public else Reason.HOLDS_NOTHING
                self._settle(description.key, lacking)
        if by_nature[Nature.PARTICIPANT]:
            self._decide_participants(by_nature[Nature.PARTICIPANT], by_nature[Nature.TESTIMONY])
        for description in by_nature[Nature.WORKING]:
            self.standings[description.key] = Standing(False, Reason.FOR_STAFF)
        for description in by_nature[Nature.ATTACHMENT]:
            self._decide_attachment(description)

    def _decide_attachment(self, file: Description) -> None:
        item = self._structure.items_of_files.get(file.key)
        if file.record.doubt:
            self.standings[file.key] = Standing(False, Reason.DOUBT)
        elif item in self.public:
            self.standings[file.key] = Standing(True, Reason.ITEM_PUBLIC)
            self.public.add(file.key)
        else:
            opens = self.standings[item].opens if item else NEVER
            self.standings[file.key] = Standing(False, Reason.ITEM_WITHHELD, opens, item)

    def _decide_participants(
        self, records: list[Description], testimony: list[Description]
    ) -> None:
        standards = {record.profile.standard for record in records}
        testimony = [d for d in testimony if d.profile.standard in standards]
        people = People([*records, *testimony], self._structure, self.public)
        roles = {record.profile.plays_role for record in records}
        reached = {
            (field.path, people.named(description, field.path, value))
            for description in testimony
            if description.key in self.public
            for field, value in description.read_as("person", "agent")
            if field.path in roles and isinstance(value, Named) and value.kind == VV.Person
        }
        for record in records:
            met = (record.profile.plays_role, people.described_by(record)) in reached
            self._settle(record.key, None if met else Reason.NOT_REACHED)

    def _settle(self, key: Key, lacking: Reason | None = None) -> None:
        own = self._own[key]
        opens, source = self._closed.get(key, (ALWAYS, key))
        if own.opens > self.today and own.opens >= opens:
            standing = Standing(False, own.reason, own.opens)
        elif opens > self.today:
            reason = Reason.HELD if source in self._held else Reason.INHERITED
            standing = Standing(False, reason, opens, source)
        elif lacking:
            standing = Standing(False, lacking)
        else:
            over = own.reason is Reason.EMBARGOED
            standing = Standing(True, Reason.EMBARGO_OVER if over else own.reason, own.opens)
            self.public.add(key)
        self.standings[key] = standing


def restricts_access(skipped: Description, ontology: Ontology, today: date) -> bool:
    """Whether a row, had it been loaded, might have closed something."""
    if skipped.profile.nature in (Nature.ATTACHMENT, Nature.WORKING):
        return False
    own = statement(skipped, ontology)
    silent_participant = (
        own.reason is Reason.SILENT and skipped.profile.nature is Nature.PARTICIPANT
    )
    missing = any(
        field.governs == "record" and field.required and path not in skipped.values
        for path, field in skipped.profile.fields.items()
    )
    return missing or (own.opens > today and not silent_participant)


def _propagate(
    closing: dict[Key, date], structures: Iterable[Structure], today: date
) -> dict[Key, tuple[date, Key]]:
    """For all that is closed today: the day it opens, and the record that decides it."""
    below: dict[Key, list[Key]] = defaultdict(list)
    for structure in dict.fromkeys(structures):
        for key, gates in structure.gates.items():
            for gate in gates:
                below[gate].append(key)
    closed: dict[Key, tuple[date, Key]] = {}
    strictest_first = sorted(((d, k) for k, d in closing.items() if d > today), reverse=True)
    for opens, source in strictest_first:
        waiting = [source]
        while waiting:
            key = waiting.pop()
            if key not in closed:
                closed[key] = (opens, source)
                waiting += below.get(key, ())
    return closed
