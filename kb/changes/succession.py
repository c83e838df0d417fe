"""Which stored record each row is a new version of, and what passes from the one to the other."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from kb.changes.edits import undone_edits
from kb.changes.erased import Erased
from kb.changes.past import Past
from kb.changes.silence import keep_doubts, keep_restrictions, settled
from kb.changes.twins import Twins
from kb.derivation.access.doubts import Doubt, Mark, Reach, doubts_in_words, mark_in, marked
from kb.derivation.access.rulings import Verdict, verdict_on
from kb.derivation.access.statements import Reason, restricts, statement
from kb.derivation.catalogue import describe_stored, entry_name
from kb.derivation.joins.signs import aliases, shared_signs, slot_of
from kb.model.description import Description, Key, describe, local_id
from kb.model.folding import fold_heading
from kb.model.messages import worded
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Form, Record
from kb.model.values.model import Remark
from kb.storage.stored import Stored

_NAME_BLANKED = Remark(
    "warning",
    "erased-name",
    worded("This names someone who was erased. The name is blanked again."),
    worded("Take it out of your own copy too."),
)
_NOT_STORED = Remark(
    "warning",
    "not-stored",
    worded("No stored record has this identifier, so the row is a new record."),
    worded("If it was meant to change one, correct the identifier."),
)


def _say(row: Description, source: str | None, remark: Remark, value: str = "") -> None:
    if origin := row.record.origin:
        where = source if source in row.profile.fields else origin.slot_for(source or "")
        origin.remarks.append((where, remark, value))


def _given(record: Record) -> set[str]:
    """The fields that the row's table has a column for."""
    origin = record.origin
    if origin is None:
        return set(record.cells)
    return {s.path for s in origin.table.slots if s.path} | (
        record.cells.keys() - set(origin.defaulted)
    )


class Succession:
    def __init__(self, rows: list[Description], stored: Stored, past: Past, update: bool) -> None:
        self._stored, self._past, self._rules, self._update = stored, past, stored.rules, update
        self.near: dict[str, Description] = {}
        """At least the stored records that share a key, an identifier or a title with a row."""
        self._whole: dict[Key, Description] = {}
        self._look_near(rows)
        self._by_alias = {alias: d for d in self._whole.values() for alias in aliases(d)}
        present = {alias for row in rows for alias in aliases(row) if self._whole}
        self._by_slot: dict[Key | None, list[Description]] = defaultdict(list)
        self._by_identifier: dict[str, list[Description]] = defaultdict(list)
        for record in self._whole.values():
            if present.isdisjoint(aliases(record)):
                self._by_slot[slot_of(record)].append(record)
            for identifier in record.keys(DCTERMS.identifier):
                self._by_identifier[identifier].append(record)
        self.earlier: dict[Description, Description] = {}
        """The stored record that each row replaces."""
        self.rows = [self._succeed(row) if row.record.form is Form.WHOLE else row for row in rows]
        self._look_near(self.rows)

    def _look_near(self, rows: list[Description]) -> None:
        self.near |= self._stored.near(t for row in rows for t in (row.key, *shared_signs(row)))
        self.near |= self._stored.entries(
            o.succeeds for r in rows if (o := r.record.origin) and o.succeeds
        )
        self._whole |= {d.key: d for d in self.near.values() if d.record.form is Form.WHOLE}

    def doubts_of(self, record: Description) -> list[Doubt]:
        """Those of its own words, unless staff have opened it."""
        schema = self._rules.schema
        found = doubts_in_words(record, statement(record, schema.ontology), schema.words)
        return [
            doubt for doubt in found if verdict_on(doubt, self._stored.record) is not Verdict.OPEN
        ]

    def _restrictions(self, record: Description) -> list[tuple[str, object]]:
        ontology, today = self._rules.schema.ontology, self._rules.today
        stated: list[tuple[str, object]] = [
            (field.path, record.record.cells[field.path])
            for field in record.profile.access_fields
            if field.path in record.values and restricts(record, field, ontology, today)
        ]
        doubts = (d for d in self.doubts_of(record) if d.reach is Reach.RECORD)
        return stated + [("", d.words) for d in doubts if d.source != Mark.TWIN.header()]

    def _succeed(self, row: Description) -> Description:
        schema = self._rules.schema
        earlier = next((self._by_alias[a] for a in aliases(row) if a in self._by_alias), None)
        if row.record.origin and (named := row.record.origin.succeeds):
            earlier = self._whole.get(named)
        partial = self._update
        if not earlier and self._by_identifier and (earlier := self._named_in_short(row)):
            partial = True
        elif not earlier and self._update:
            _say(row, DCTERMS.identifier, _NOT_STORED)
        if not earlier and (slot := slot_of(row)) and len(self._by_slot.get(slot, ())) == 1:
            earlier = self._by_slot.pop(slot)[0]
            message = worded(
                "This row replaces {record}, which is the same item under another number.",
                record=earlier.number,
            )
            _say(
                row,
                DCTERMS.identifier,
                Remark(
                    "warning", "renumbered", message, worded("To get them back, run: vivavoce undo")
                ),
            )
        if earlier and earlier.record.says_the_same_as(row.record):
            self.earlier[row] = earlier
            return row
        if earlier and partial:
            row = self._merged(row, earlier)
        name = entry_name(Form.WHOLE, row.key)
        removed = self._past.removed.get(name)
        source = earlier or (removed and describe_stored(name, removed[0], schema))
        if source and not row.record.public_copy:
            row = keep_restrictions(row, source, schema, self._rules.today)
            row = keep_doubts(row, source, self.doubts_of(source), schema)
        else:
            row = settled(row, row.record.cells, schema)
        row = self._without_erased_names(row, earlier)
        if earlier:
            self.earlier[row] = earlier
            self._report_emptied(row, earlier)
            for remark, typed in undone_edits(row, earlier, self._stored.ledger):
                _say(row, None, remark, typed)
        return row

    def _named_in_short(self, row: Description) -> Description | None:
        """A list of corrections or closures may leave out the collection, and so the key."""
        record, given = row.record, _given(row.record)
        if record.origin is None or record.public_copy:
            return None
        numbered = (
            one
            for code in row.keys(DCTERMS.identifier)
            for one in self._by_identifier.get(code, ())
        )
        found = [
            one
            for one in dict.fromkeys(numbered)
            if given | record.cells.keys() <= one.profile.fields.keys()
            and all(
                one.keys(p) == row.keys(p) for p in record.cells if one.profile.fields[p].in_key
            )
        ]
        if not self._update:
            twins = Twins((), self._stored.record)
            same_kind = (one for one in found if one.profile is row.profile)
            found = [one for one in same_kind if twins.alike(row, one) and self._restrictions(row)]
        elif len(found) > 1:
            message = worded(
                "{count} stored records have this identifier: {names}.",
                count=len(found),
                names=" | ".join(one.own_label for one in found[:5]),
            )
            remedy = worded("Add the column that tells them apart, such as collection.")
            _say(row, DCTERMS.identifier, Remark("error", "which-record", message, remedy))
        if len(found) == 1 and not self._update:
            message = worded(
                "This row restricts the stored {record}, which keeps its other fields.",
                record=found[0].number,
            )
            _say(row, DCTERMS.identifier, Remark("note", "closes-stored", message, ""))
        return found[0] if len(found) == 1 else None

    def _merged(self, row: Description, earlier: Description) -> Description:
        """The stored record, with only the row's columns changed."""
        record, old, schema = row.record, earlier.record, self._rules.schema
        given = _given(record) if self._update else record.cells.keys()
        cells = {path: texts for path, texts in old.cells.items() if path not in given}
        cells |= {
            path: texts
            for path, texts in record.cells.items()
            if path in given or path not in cells
        }
        others = record.origin.table.others if record.origin and self._update else ()
        headers = {fold_heading(h) for h in (*(s.header for s in others), *dict(record.extras))}
        # Whether a mark stays is decided as for any other row.
        extras = [
            (h, t) for h, t in old.extras if fold_heading(h) not in headers and not mark_in(h)
        ]
        merged = replace(
            record,
            profile=old.profile,
            cells=cells,
            extras=extras + record.extras,
            doubt=record.doubt or old.doubt * (old.doubt in dict(extras)),
            open_by_default=record.open_by_default or old.open_by_default,
        )
        row = describe(merged, schema)
        was, now = (statement(one, schema.ontology) for one in (earlier, row))
        if VV.closureReason not in given and was.reason != now.reason == Reason.STATED_OPEN:
            # The reason goes with the closure that the row has lifted.
            row = describe(
                replace(merged, cells={p: t for p, t in cells.items() if p != VV.closureReason}),
                schema,
            )
        return row

    def _without_erased_names(self, row: Description, earlier: Description | None) -> Description:
        erased, record = Erased(self._past.erased), row.record
        if erased.digests_of(row):
            return row
        for source, blanked in erased.blanked(row, earlier.record if earlier else None):
            _say(row, source, _NAME_BLANKED)
            record = blanked
        return row if record is row.record else describe(record, self._rules.schema)

    def _report_emptied(self, row: Description, earlier: Description) -> None:
        record, fields = row.record, earlier.profile.fields
        lost = [
            (p, fields[p].name, " ; ".join(t))
            for p, t in earlier.record.cells.items()
            if p not in record.cells
        ]
        kept = {
            *dict(record.extras),
            *dict(record.extras).values(),
            *(t for ts in record.cells.values() for t in ts),
        }
        lost += [
            (h, h, t)
            for h, t in earlier.record.extras
            if not (mark_in(h) or h in kept or t in kept)
        ]
        if lost and not record.public_copy:
            message = worded(
                "This row empties what {record} has stored in: {names}.",
                record=row.number,
                names=", ".join(dict.fromkeys(name for _, name, _ in lost)),
            )
            origin = record.origin
            missing = origin and any(origin.slot_for(source) is None for source, _, _ in lost)
            remedy = (
                worded("To change only the columns that the file has, load it with --update.")
                if missing
                else worded("The old values stay in the history.")
            )
            _say(
                row,
                None,
                Remark("warning", "emptied", message, remedy),
                " | ".join(text for _, _, text in lost),
            )

    def twins(self) -> Iterator[tuple[Description, Description]]:
        """Each row or stored record that a restricted one may be, with that one."""
        rows = [row for row in self.rows if row.record.form is Form.WHOLE and row.key]
        new = [row for row in rows if row not in self.earlier]
        replaced = set(self.earlier.values())
        others = [record for record in self._whole.values() if record not in replaced]
        if not others and len({_table(row) for row in rows}) < 2:
            return
        newly = [
            row
            for row in rows
            if (now := self._restrictions(row))
            and (row not in self.earlier or now != self._restrictions(self.earlier[row]))
        ]
        by_key = {row.key: row for row in rows}

        def everything(key: Key) -> Description | None:
            return by_key.get(key) or (self._stored.record(key) if key else None)

        pairs: list[tuple[Description, Description]] = []
        if newly:
            twins = Twins((*others, *rows), everything)
            pairs += [(twin, row) for row in newly for twin in twins.of(row)]
        if new and (restricted := [record for record in others if self._restrictions(record)]):
            twins = Twins(new, everything)
            pairs += [(twin, record) for record in restricted for twin in twins.of(record)]
        for twin, record in pairs:
            if not self._known_apart(twin, record) and not self._is_as_strict(twin, record):
                yield twin, record

    def _known_apart(self, one: Description, other: Description) -> bool:
        """Two rows of one table are two records, whether it is being read now or was read earlier."""
        if one.record.origin and other.record.origin:
            return _table(one) == _table(other)
        stored = [self.earlier.get(record, record) for record in (one, other)]
        changes = {
            self._stored.ledger.born(entry_name(Form.WHOLE, record.key)) for record in stored
        }
        return (
            len(changes) == 1
            and None not in changes
            and stored[0].record.file == stored[1].record.file
        )

    def _is_as_strict(self, twin: Description, restricted: Description) -> bool:
        own, theirs = statement(twin, self._rules.schema.ontology), self._restrictions(restricted)
        closed = own.opens > self._rules.today and own.reason is not Reason.SILENT
        if VV.interviewNumber in twin.profile.fields and twin.keys(VV.narrator) == restricted.keys(
            VV.narrator
        ):
            # These two hold for the whole interview as it is.
            theirs = [pair for pair in theirs if pair[0] not in (VV.closedPassages, VV.pseudonym)]
        return closed or all(pair in self._restrictions(twin) for pair in theirs)


def _table(row: Description) -> tuple[str, str | None]:
    table = row.record.origin.table if row.record.origin else None
    return (table.file, table.sheet) if table else ("", None)


def as_twin(twin: Description, restricted: Description) -> Description:
    named = " ".join(dict.fromkeys((restricted.number, restricted.own_label))).strip()
    return marked(twin, Mark.TWIN, f"{named} ({restricted.record.read_from})")


def removal_header(key: Key) -> str:
    return Mark.REMOVED.header(local_id(key))
