"""Whether each record is public on a given day, how much of it, and why not."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from functools import cache
from typing import NamedTuple

from kb.derivation.access.broken_links import BrokenLinks
from kb.derivation.access.doubts import (
    Doubt,
    Reach,
    doubts_in_speech,
    doubts_in_summary,
    doubts_in_words,
)
from kb.derivation.access.passages import Blackouts
from kb.derivation.access.rulings import Verdict, ruling_keys, verdict_on
from kb.derivation.access.statements import ALWAYS, NEVER, Reason, statement
from kb.derivation.joins.authorities import numbers_of
from kb.derivation.joins.consents import refuses
from kb.derivation.joins.containers import CONTAINING, named_containers
from kb.derivation.joins.people import People
from kb.derivation.joins.renditions import Renditions
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key
from kb.model.rdf import VV
from kb.model.schema.profile import Nature
from kb.model.schema.schema import Schema
from kb.model.values.headings import number_key
from kb.model.values.model import Person

_WHOLE = (Reach.RECORD, Reach.UNSTATED)
DOUBTED = ("doubted",)
"""The topic of every record that has a doubt, decided or not."""
FOR_READERS = ("for readers",)
"""And of every record whose own access value is the reading room."""


class Standing(NamedTuple):
    public: bool
    reason: Reason
    opens: date = NEVER
    because_of: Key | None = None


class Decisions:
    """`gated` is the structure of the records together with the holds."""

    def __init__(
        self,
        structure: Structure,
        gated: Structure,
        holds: Collection[Description],
        renditions: Renditions,
        blackouts: Blackouts,
        today: date,
    ) -> None:
        self.today = today
        self.standings: dict[Key, Standing] = {}
        self.public: set[Key] = set()
        """Public records, and the projects, collections and levels that hold them."""
        self.doubts: dict[Doubt, Verdict | None] = {}
        """Every doubt, with what staff decided, whether or not it makes a difference today."""
        self._structure, self._renditions = structure, renditions
        self._ties = structure.ties
        self._below: dict[Key, list[Key]] = defaultdict(list)
        for joined in dict.fromkeys((structure, gated)):
            for key, gates in joined.gates.items():
                for gate in gates:
                    self._below[gate].append(key)
        ontology = structure.schema.ontology
        self._own = {key: statement(d, ontology) for key, d in structure.records.items()}
        self.for_readers = {key for key, own in self._own.items() if own.for_readers}
        for key in self.for_readers:
            self._ties.file(key, FOR_READERS)
        closing = {
            key: own.opens
            for key, own in self._own.items()
            # A narrator's record that states nothing is withheld, but closes no interview.
            if own.reason is not Reason.SILENT
            or structure.records[key].profile.nature is not Nature.PARTICIPANT
        }
        self._held = {hold.key for hold in holds if restricts_access(hold, structure.schema, today)}
        held_until = ((hold.key, statement(hold, ontology).opens) for hold in holds)
        for key, opens in (*closing.items(), *held_until):
            self._ties.turns_on(key, opens)
        closing |= dict.fromkeys(self._held, NEVER)
        self._closed: dict[Key, tuple[date, Key]] = {}
        """For all that is closed today: the day it opens, and the record that decides it."""
        for opens, source in sorted(
            ((d, k) for k, d in closing.items() if d > today), reverse=True
        ):
            for key in self._downwards([source], self._closed):
                self._closed[key] = (opens, source)
        self._doubted: dict[Key, Doubt] = {}
        """For all that doubts withhold: one of those doubts."""
        self._raise_doubts(blackouts)
        self._limit()
        self._decide()

    def _downwards(self, sources: Iterable[Key], done: Collection[Key] = ()) -> set[Key]:
        found: set[Key] = set()
        waiting = list(sources)
        while waiting:
            key = waiting.pop()
            if key not in found and key not in done:
                found.add(key)
                waiting += self._below.get(key, ())
        return found

    def closed_with(self, keys: Iterable[Key]) -> set[Key]:
        """All that closing these would close."""
        return self._downwards(keys)

    def _raise_doubts(self, blackouts: Blackouts) -> None:
        structure, lists = self._structure, self._structure.schema.words
        raised: list[Doubt] = []
        for key, record in structure.records.items():
            if record.profile.nature is not Nature.WORKING:
                blackout = blackouts.over(key)
                raised += doubts_in_words(record, self._own[key], lists)
                raised += doubts_in_speech(record, blackout, lists)
                raised += doubts_in_summary(record, blackout) if blackout else ()
        self._withhold(raised)
        # What one doubt withholds may have formats and parts of its own.
        links = BrokenLinks(structure, self._renditions)
        while self._withhold(links.doubts(self._closed.keys() | self._doubted.keys())):
            pass
        # Which doubt is blamed must not depend on the round in which it arose.
        self._doubted.clear()
        for doubt in sorted(self.doubts, key=lambda d: (not self.doubts[d], d.record, d.words)):
            self._spread(doubt)
        for doubt in self.doubts:
            self._ties.file(doubt.record, DOUBTED)

    def _withhold(self, doubts: Iterable[Doubt]) -> bool:
        """Whether anything more is withheld now."""
        before = len(self._doubted)
        for doubt in doubts:
            if doubt not in self.doubts:
                for ruling in ruling_keys(doubt):
                    self._ties.heed(doubt.record, ruling)
                self.doubts[doubt] = verdict_on(doubt, self._structure.records.get)
                self._spread(doubt)
        return len(self._doubted) > before

    def _spread(self, doubt: Doubt) -> None:
        if doubt.reach in _WHOLE and (verdict := self.doubts[doubt]) in (None, Verdict.CLOSED):
            for key in self._downwards(self._reached(doubt, verdict), self._doubted):
                self._doubted[key] = doubt

    def _reached(self, doubt: Doubt, verdict: Verdict | None = None) -> Iterator[Key]:
        """A doubt that yields to an open value yields to each one below a container too."""
        if doubt.reach is not Reach.UNSTATED or verdict is Verdict.CLOSED:
            yield doubt.record
            return
        waiting = [doubt.record]
        for key in waiting:
            record = self._structure.records.get(key)
            if record and self._own[key].reason is Reason.STATED_OPEN:
                continue
            if record and record.profile.nature is not Nature.CONTAINER:
                yield key
            else:
                seen = set(waiting)
                waiting += [k for k in dict.fromkeys(self._below.get(key, ())) if k not in seen]

    def _item_of(self, key: Key) -> Key:
        return self._structure.items_of_files.get(key, key)

    def _limit(self) -> None:
        sources = [key for key, own in self._own.items() if own.description_only]
        self.without_speech: set[Key] = set()
        """Public, if at all, without transcripts and media."""
        self.without_summary: set[Key] = set()
        for doubt, verdict in self.doubts.items():
            if verdict is Verdict.DESCRIPTION_ONLY:
                sources.append(self._item_of(doubt.record))
            if verdict is not Verdict.OPEN and doubt.reach is Reach.SPEECH:
                self.without_speech |= self._renditions.of(doubt.record, doubt.record)
            elif verdict is not Verdict.OPEN and doubt.reach is Reach.SUMMARY:
                self.without_summary.add(doubt.record)
        self.description_only = self._downwards(sources)
        self.description_only |= {
            other
            for key in self.description_only
            for other in self._structure.formats.get(key, ())
            if self._own[other].is_silent
        }
        self.without_speech |= self.description_only

    @property
    def waiting(self) -> list[Doubt]:
        """The doubts that nobody has decided, and that withhold something which nothing else does."""
        return [
            doubt for doubt, verdict in self.doubts.items() if not verdict and self.matters(doubt)
        ]

    def matters(self, doubt: Doubt) -> bool:
        is_file = self._structure.records[doubt.record].profile.nature is Nature.ATTACHMENT
        if is_file and doubt.record not in self._structure.items_of_files:
            return False
        return any(map(self._may_be_seen, self._reached(doubt)))

    def _may_be_seen(self, key: Key) -> bool:
        """By the public or by readers, but for doubts."""
        closed = self._closed.get(self._item_of(key))
        return closed is None or closed[1] in self.for_readers

    def raise_late(self, doubt: Doubt) -> Verdict | None:
        """Notes a doubt that withholds no record, and gives what staff decided."""
        self._withhold([doubt])
        self._ties.file(doubt.record, DOUBTED)
        return self.doubts[doubt]

    def withheld_by(self, doubt: Doubt) -> set[Key]:
        """The records that it keeps from the public, wholly or in part."""
        found = self._downwards(self._reached(doubt)) if doubt.reach in _WHOLE else {doubt.record}
        return {k for k in found if k in self._own and self._may_be_seen(k)}

    def _decide(self) -> None:
        by_nature: dict[Nature, list[Description]] = defaultdict(list)
        for description in self._structure.records.values():
            by_nature[description.profile.nature].append(description)
        self._own_doubts = {
            doubt.record: verdict
            for doubt, verdict in sorted(self.doubts.items(), key=lambda pair: bool(pair[1]))
            if doubt.reach in _WHOLE
            and verdict in (None, Verdict.CLOSED)
            and doubt.record in self._reached(doubt, verdict)
        }
        for description in by_nature[Nature.TESTIMONY] + by_nature[Nature.AUTHORITY]:
            self._settle(description.key)
        for description in by_nature[Nature.CONTAINER]:
            if self._own[description.key].reason is not Reason.HOLDS_PUBLIC:
                self._settle(description.key)
        self._publish_wholes()
        for description in by_nature[Nature.CONTAINER]:
            if description.key not in self.standings:
                lacking = None if description.key in self.public else Reason.HOLDS_NOTHING
                self._settle(description.key, lacking)
        self._withhold_the_uncited(by_nature)
        self.people = People(
            self._structure.records.values(), self._structure, self.public, "staff"
        )
        """Who is who, for staff."""
        self._decide_participants(by_nature[Nature.PARTICIPANT], by_nature[Nature.TESTIMONY])
        for description in by_nature[Nature.WORKING]:
            self.standings[description.key] = Standing(False, Reason.FOR_STAFF)
        spoken = {d.record for d, verdict in self.doubts.items() if not verdict}
        for description in by_nature[Nature.ATTACHMENT]:
            self.standings[description.key] = self._of_attachment(description.key, spoken)
            if self.standings[description.key].public:
                self.public.add(description.key)

    def _withhold_the_uncited(self, by_nature: dict[Nature, list[Description]]) -> None:
        """A person whom only withheld records cite by number may be their narrator."""
        for record in (*by_nature[Nature.TESTIMONY], *by_nature[Nature.CONTAINER]):
            for named in record.numbered():
                self._ties.tell(("cites", number_key(named.authority)), record.key in self.public)
        for record in by_nature[Nature.AUTHORITY]:
            numbers = numbers_of(record) if record.profile.is_a(VV.Person) else ()
            citing = [fact for n in numbers for fact in self._ties.ask(record.key, ("cites", n))]
            if citing and not any(citing) and record.key in self.public:
                self.public.remove(record.key)
                self._settle(record.key, Reason.NOT_REACHED)

    def _publish_wholes(self) -> None:
        """What holds something public is public."""
        structure, ties, records = self._structure, self._ties, self._structure.records
        for key in list(self.public):
            itself = [key] * (records[key].profile.nature is Nature.CONTAINER)
            for whole in (*itself, *structure.wholes_above(key)):
                self.public.add(whole)
                ties.tell(("public", *whole))
        asked = [(key, to) for (key, _, _), link in structure.links.items() for to in link.targets]
        for key, record in records.items():
            if record.profile.nature is not Nature.TESTIMONY:
                asked += [(key, whole) for whole in (key, *named_containers(record, *CONTAINING))]
        self.public.update([whole for key, whole in asked if ties.ask(key, ("public", *whole))])

    def bearing(self, container: Key) -> object:
        """All of these decisions that passes from a container to what is below it."""
        above = self._structure.wholes_above(container)
        gates = {*above, *self._structure.gates.get(container, ()), container}
        return (
            (above, gates, self._own.get(container), container in self.public),
            (self._closed.get(container), self._doubted.get(container)),
            container in self.description_only,
            {(doubt, verdict) for doubt, verdict in self.doubts.items() if doubt.record in gates},
        )

    def _of_attachment(self, file: Key, in_doubt: set[Key]) -> Standing:
        item = self._structure.items_of_files.get(file)
        if item not in self.public:
            opens = self.standings[item].opens if item else NEVER
            return Standing(False, Reason.ITEM_WITHHELD, opens, item)
        if file in in_doubt or file in self._own_doubts:
            return Standing(False, Reason.DOUBT if file in in_doubt else Reason.RULED_CLOSED)
        if item in self.without_speech:
            return Standing(False, Reason.ITEM_LIMITED, NEVER, item)
        return Standing(True, Reason.ITEM_PUBLIC)

    def _decide_participants(
        self, records: list[Description], testimony: list[Description]
    ) -> None:
        profiles = self._structure.schema.profiles.values()
        roles = {
            (profile.standard, profile.plays_role) for profile in profiles if profile.plays_role
        }
        roles_of = cache(lambda of: {role for standard, role in roles if standard == of.standard})
        for description in testimony:
            for role in roles_of(description.profile) if description.key in self.public else ():
                for value in description.values.get(role, ()):
                    if isinstance(value, Person):
                        person = self.people.named(description, role, value)
                        self._ties.tell(("reached", role, *person))
        for record in records:
            role, person = record.profile.plays_role or "", self.people.described_by(record)
            met = self._ties.ask(record.key, ("reached", role, *person))
            self._settle(record.key, None if met else Reason.NOT_REACHED)

    def _settle(self, key: Key, lacking: Reason | None = None) -> None:
        own = self._own[key]
        opens, source = self._closed.get(key, (ALWAYS, key))
        if key in self._own_doubts and opens <= self.today:
            standing = Standing(
                False, Reason.RULED_CLOSED if self._own_doubts[key] else Reason.DOUBT
            )
        elif own.opens > self.today and own.opens >= opens:
            stated = own.reason in (Reason.CLOSED, Reason.SILENT)
            standing = Standing(False, own.reason if stated else Reason.EMBARGOED, own.opens)
        elif opens > self.today:
            reason = Reason.HELD if source in self._held else Reason.INHERITED
            reason = Reason.REFUSED if source in self._structure.covered else reason
            standing = Standing(False, reason, opens, source)
        elif doubt := self._doubted.get(key):
            reason = Reason.INHERITED if self.doubts[doubt] else Reason.INHERITED_DOUBT
            standing = Standing(False, reason, NEVER, doubt.record)
        elif lacking:
            standing = Standing(False, lacking)
        else:
            over = own.reason is Reason.EMBARGOED
            standing = Standing(True, Reason.EMBARGO_OVER if over else own.reason, own.opens)
            self.public.add(key)
        self.standings[key] = standing


def restricts_access(skipped: Description, schema: Schema, today: date) -> bool:
    """Whether a row, had it been loaded, might have closed something."""
    if skipped.profile.nature in (Nature.ATTACHMENT, Nature.WORKING):
        return skipped.profile.is_a(VV.Consent) and refuses(skipped)
    own = statement(skipped, schema.ontology)
    silent_participant = (
        own.reason is Reason.SILENT and skipped.profile.nature is Nature.PARTICIPANT
    )
    missing = any(
        field.governs == "record" and field.required and path not in skipped.values
        for path, field in skipped.profile.fields.items()
    )
    doubted = any(
        doubt.reach is Reach.RECORD or own.is_silent
        for doubt in doubts_in_words(skipped, own, schema.words)
    )
    unusable = any(value.remark for value in skipped.values.get(VV.pseudonym, ()))
    return (
        missing
        or doubted
        or unusable
        or own.description_only
        or (own.opens > today and not silent_participant)
    )
