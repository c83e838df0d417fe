"""The rows of a batch, each with the stored record that it follows, as rows of the ledger."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

from kb.changes.batch import Batch
from kb.changes.erased import Erased, erasure_digest
from kb.changes.past import Past
from kb.changes.standing_keys import keep_finding_aids, keep_repository_ids
from kb.changes.succession import Succession, as_twin, removal_header
from kb.derivation.access.copies import restore_withheld
from kb.derivation.access.decisions import restricts_access
from kb.derivation.access.doubts import Mark
from kb.derivation.access.doubts import marked as with_mark
from kb.derivation.access.statements import restricts, says_nothing
from kb.derivation.catalogue import entry_name
from kb.derivation.joins.signs import aliases, column_topic, finding_aid_topic, skipped_topic
from kb.derivation.revision import Edit
from kb.model.description import Description, Key, describe
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Form, Record
from kb.model.schema.profile import Nature
from kb.model.values.model import Remark
from kb.storage.stored import Stored

ERASED = Remark(
    "error",
    "erased",
    worded("This record was erased when its narrator withdrew."),
    worded("Delete the row. If they have agreed again, load with --reinstate."),
)


def _name(description: Description) -> str:
    return entry_name(description.record.form, description.key)


def _as_hold(row: Description, key: Key) -> Description:
    key = key or ("row", row.record.file, row.record.place)
    return replace(row, key=key, record=replace(row.record, form=Form.HOLD))


@dataclass
class Intake:
    batch: Batch
    stored: Stored
    past: Past
    rows: list[Description]
    earlier: dict[Description, Description]
    """The stored record that each row replaces."""
    near: dict[str, Description]
    """At least the stored records that the rows can replace or mark, by their names in the ledger."""
    marked: dict[str, Description]
    """Those of them that may be twins of a restricted row, as they will be."""
    kept_holds: list[Description]
    """Skipped rows that an export has brought along."""
    faults: dict[Description, list[Problem]] = field(default_factory=lambda: defaultdict(list))
    typed_keys: dict[Description, Key] = field(default_factory=dict)
    """Of the rows that cannot have their own."""

    def edit(self, skipped: Collection[Description] = ()) -> Edit:
        """What the rows do to the ledger. Whatever a skipped row would have closed stays closed."""
        left_out = set(skipped)
        entries = self._overlay([row for row in self.rows if row not in left_out])
        entries |= {_name(hold): hold for hold in self._holds(skipped)}
        known = (
            self.stored.entries(e.key for n, e in entries.items() if n not in self.near) | self.near
        )
        written, unchanged = {}, {}
        for name, entry in entries.items():
            if name not in known or not entry.record.says_the_same_as(known[name].record):
                written[name] = entry
            elif entry is not known[name]:
                unchanged[name] = entry
        return Edit(written, self.near.keys() - entries.keys(), unchanged)

    def _overlay(self, accepted: list[Description]) -> dict[str, Description]:
        """The stored records, less those that the accepted ones supersede, plus the accepted."""
        by_alias = {alias: row for row in accepted for alias in aliases(row) if self.near}
        replaced = {self.earlier[row] for row in accepted if row in self.earlier}
        files = set(self.batch.files)
        entries = {}
        for name, stored in self.near.items():
            if stored.record.form is not Form.HOLD:
                superseded = stored in replaced or not by_alias.keys().isdisjoint(aliases(stored))
            elif stored.key[0] == "row":
                superseded = stored.record.file in files
            else:
                superseded = stored.key in by_alias and self._corrects(by_alias[stored.key], stored)
            if not superseded and not self.was_dropped(stored):
                entries[name] = self.marked.get(name, stored)
        entries |= {_name(entry): entry for entry in (*self.kept_holds, *accepted)}
        # What a removal withheld is released when the removed record is back.
        back = {removal_header(r.key) for r in accepted if self.near and r not in self.earlier}
        for entry in entries.values() if back else ():
            if entry.record.extras and not back.isdisjoint(dict(entry.record.extras)):
                extras = [pair for pair in entry.record.extras if pair[0] not in back]
                if entry.record.origin:
                    entry.record.extras = extras
                else:
                    entries[_name(entry)] = replace(
                        entry, record=replace(entry.record, extras=extras)
                    )
        return entries

    def _corrects(self, row: Description, hold: Description) -> bool:
        """Neither a public copy nor a row that is silent on what a skipped row restricted can."""
        ontology, today = self.stored.rules.schema.ontology, self.stored.rules.today
        return not row.record.public_copy and not any(
            says_nothing(row, field) and restricts(hold, field, ontology, today)
            for field in hold.profile.access_fields
        )

    def was_dropped(self, stored: Description) -> bool:
        aids = self.batch.finding_aids
        return bool(aids) and stored.first_key(VV.findingAid) in aids

    def _holds(self, skipped: Iterable[Description]) -> Iterator[Description]:
        schema, today = self.stored.rules.schema, self.stored.rules.today
        for row in skipped:
            erased = any(problem.code == ERASED.code for problem in self.faults.get(row, ()))
            closes = restricts_access(row, schema, today) or any(
                path in row.values for path in (VV.closedPassages, VV.pseudonym)
            )
            if closes and not erased and row.record.form is Form.WHOLE:
                yield _as_hold(row, self.typed_keys.get(row, row.key))


def take_in(batch: Batch, stored: Stored, reinstate: bool = False) -> Intake:
    schema, past = stored.rules.schema, Past.of(stored.ledger, reinstate)
    keep_finding_aids(batch, stored)
    read = [describe(r, schema) for r in stored.progress.track(batch.records, "Reading cells")]
    if any(record.public_copy for record in batch.records):
        known = stored.catalogue(row.key for row in read)
        read = list(restore_withheld(read, stored.catalogue() if known.veil else known))
    keep_repository_ids(read, stored)
    holds = [_as_hold(row, row.key) for row in read if row.record.form is Form.HOLD]
    rows = [row for row in read if row.record.form is not Form.HOLD]

    succession = Succession(rows, stored, past, batch.update)
    twins: dict[Description, Description] = {}
    for twin, restricted in succession.twins():
        twins[twin] = as_twin(twins.get(twin, twin), restricted)
    rows = [twins.get(row, row) for row in succession.rows]
    keep_repository_ids(rows, stored)
    earlier = {twins.get(row, row): old for row, old in succession.earlier.items()}
    if batch.to_approve:
        waits = (Nature.TESTIMONY, Nature.AUTHORITY)
        rows = [
            with_mark(row, Mark.NEW, batch.to_approve)
            if row not in earlier and row.profile.nature in waits
            else row
            for row in rows
        ]
    marked = {_name(twin): new for twin, new in twins.items() if not twin.record.origin}

    topics = chain(
        map(finding_aid_topic, batch.finding_aids),
        map(skipped_topic, batch.files),
        (column_topic(removal_header(row.key)) for row in rows if row not in earlier),
    )
    near = {**succession.near, **stored.near(topics)}
    intake = Intake(batch, stored, past, rows, earlier, near, marked, holds)
    _refuse_repeats_and_erased(intake)
    for row in rows if near else ():
        if (same := near.get(_name(row))) and same.record.says_the_same_as(row.record):
            # Wherever the row stands now, this is still the version that was first read.
            row.record.file, row.record.place = same.record.file, same.record.place
    return intake


def _was_erased(row: Description, earlier: Description | None, erased: Erased) -> bool:
    """A stored record's narrator is a namesake, or one whom the erasure left for staff to judge."""
    found = erased.digests_of(row)
    known = erased.digests_of(earlier) - {erasure_digest(row.key)} if found and earlier else set()
    return bool(found - known)


def _refuse_repeats_and_erased(intake: Intake) -> None:
    first: dict[Key, Description] = {}
    erased = Erased(intake.past.erased)
    for number, row in enumerate(intake.rows):
        own = list(aliases(row))
        twin = next((first[alias] for alias in own if alias in first), None)
        if twin or _was_erased(row, intake.earlier.get(row), erased):
            remark = _duplicate(twin.record) if twin else ERASED
            intake.faults[row].append(row.problem(_key_field(row), remark))
        if twin or not row.key:
            # Checked like any other row, but as nobody's new version.
            intake.typed_keys[row], row.key = row.key, ("row", str(number))
        else:
            first |= dict.fromkeys(own, row)


def _key_field(description: Description) -> str:
    if DCTERMS.identifier in description.values:
        return DCTERMS.identifier
    key = description.profile.keys[0]
    return next((p for p in reversed(key) if description.profile.fields[p].required), key[-1])


def _duplicate(first: Record) -> Remark:
    message = worded(
        "Two records have this identifier. The other is in {file}, {place}.",
        file=first.file,
        place=first.place,
    )
    return Remark(
        "error", "duplicate", message, worded("Give each its own, or delete one of them.")
    )
