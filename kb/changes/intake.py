"""Checks incoming records against their standard and against what is stored.

`validate` and `load` both come here, so they cannot disagree.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from heapq import nsmallest

from kb.changes.erased import Erased, erasure_digest
from kb.changes.past import Past
from kb.changes.succession import Succession, aliases, as_twin, removal_header
from kb.checking.access_advice import doubt_problem, unplaced_passages
from kb.checking.advice import advise
from kb.checking.engine import Engine, validate_graph
from kb.checking.messages import explain_result
from kb.checking.results import Finding
from kb.checking.summaries import conditional_notes, once_per_missing_column
from kb.derivation.access.copies import restore_withheld
from kb.derivation.access.decisions import restricts_access
from kb.derivation.access.doubts import Doubt, open_value
from kb.derivation.access.statements import restricts, says_nothing
from kb.derivation.catalogue import Catalogue, Rules, describe_stored, entry_name
from kb.model.description import Description, Key, describe
from kb.model.messages import worded
from kb.model.problems import Problem, file_problem
from kb.model.progress import SILENT, Progress
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Form, Record
from kb.model.values.model import Remark


@dataclass
class Batch:
    """What was read from some files."""

    records: list[Record] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    finding_aids: set[str] = field(default_factory=set)
    """Each was read whole, so a stored component that it no longer has must go."""
    action: str = "load"
    """What the history calls the change."""
    update: bool = False
    """Whether a row changes only the columns that its table has."""

    @property
    def unreadable(self) -> bool:
        return any(problem.severity == "error" for problem in self.problems)


def _name(description: Description) -> str:
    return entry_name(description.record.form, description.key)


def _as_hold(row: Description, key: Key) -> Description:
    key = key or ("row", row.record.file, row.record.place)
    return replace(row, key=key, record=replace(row.record, form=Form.HOLD))


NO_PAST = Past()


class Intake:
    def __init__(
        self,
        batch: Batch,
        stored: Mapping[str, Record],
        rules: Rules,
        past: Past = NO_PAST,
        engine: Engine = Engine.COMPILED,
        progress: Progress = SILENT,
        also_filed: Iterable[tuple[str, str]] = (),
    ) -> None:
        """`also_filed`: the file and number of the batch's tables' records that `stored` omits."""
        self._also_filed = also_filed
        self._batch, self._rules, self._engine, self._progress = batch, rules, engine, progress
        self.stored = {
            name: describe_stored(name, record, rules.schema)
            for name, record in progress.track(stored.items(), "Reading stored records")
        }
        self.incoming = [
            describe(record, rules.schema)
            for record in progress.track(batch.records, "Reading cells")
        ]
        if any(record.public_copy for record in batch.records):
            self.incoming = list(restore_withheld(self.incoming, self.before))
        self._kept_holds = [_as_hold(d, d.key) for d in self.incoming if d.record.form is Form.HOLD]
        rows = [d for d in self.incoming if d.record.form is not Form.HOLD]
        self.incoming = self._mark_twins(Succession(rows, self.stored, past, rules, batch.update))
        self.past = past
        self.findings: dict[Problem, Finding] = {}
        self._keys = {description: description.key for description in self.incoming}
        self._problems: dict[Description, list[Problem]] = defaultdict(list)
        self._reject_twins_and_erased(Erased(past.erased))
        for row in self.incoming:
            earlier = self.stored.get(_name(row))
            if earlier and earlier.record.says_the_same_as(row.record):
                # Wherever the row stands now, this is still the version that was first read.
                row.record.file, row.record.place = earlier.record.file, earlier.record.place
        self.entries = self._overlay(self.incoming)
        """The ledger as it would be after this load."""
        self.catalogue = Catalogue(self.entries.values(), rules, progress)
        self._check(self.incoming)
        self._note_cells_in_doubt()

    @cached_property
    def before(self) -> Catalogue:
        return Catalogue(self.stored.values(), self._rules, self._progress)

    def _note_cells_in_doubt(self) -> None:
        for doubt in self.catalogue.decisions.doubts:
            row = self.catalogue.records[doubt.record]
            origin, stated = row.record.origin, open_value(row)
            for source in (doubt.source, stated.path if stated else ""):
                if origin and (slot := origin.slot_for(source)) and origin.text_at(slot):
                    row.record.spots.setdefault(
                        source, origin.table.spot(origin.line, slot)[1] or ""
                    )

    def _was_erased(self, row: Description, erased: Erased) -> bool:
        """A stored record's narrator is a namesake, or one whom the erasure left for staff to judge."""
        found, earlier = erased.digests_of(row), self.earlier.get(row)
        return bool(
            found - (erased.digests_of(earlier) - {erasure_digest(row.key)} if earlier else set())
        )

    def _reject_twins_and_erased(self, erased: Erased) -> None:
        first: dict[Key, Description] = {}
        for number, description in enumerate(self.incoming):
            own = list(aliases(description))
            twin = next((first[alias] for alias in own if alias in first), None)
            if twin or self._was_erased(description, erased):
                remark = _duplicate(twin.record) if twin else _ERASED
                self._problems[description].append(
                    description.problem(_key_field(description), remark)
                )
            if twin or not description.key:
                # Checked like any other row, but as nobody's new version.
                description.key = ("row", str(number))
            else:
                first |= dict.fromkeys(own, description)

    def _mark_twins(self, succession: Succession) -> list[Description]:
        """Gives the rows, of which some may be marked now. Stored records are marked in `_marked`."""
        twins: dict[Description, Description] = {}
        for twin, restricted in succession.twins():
            twins[twin] = as_twin(twins.get(twin, twin), restricted)
        self._marked = {_name(twin): new for twin, new in twins.items() if not twin.record.origin}
        rows = [twins.get(row, row) for row in succession.rows]
        self.earlier = {
            new: succession.earlier[row]
            for row, new in zip(succession.rows, rows, strict=True)
            if row in succession.earlier
        }
        return rows

    def _overlay(self, accepted: list[Description]) -> dict[str, Description]:
        """The stored records, less those that the accepted ones supersede, plus the accepted."""
        by_alias = {alias: row for row in accepted for alias in aliases(row)}
        replaced = {self.earlier[row] for row in accepted if row in self.earlier}
        files = set(self._batch.files)
        entries = {}
        for name, stored in self.stored.items():
            if stored.record.form is not Form.HOLD:
                superseded = stored in replaced or not by_alias.keys().isdisjoint(aliases(stored))
            elif stored.key[0] == "row":
                superseded = stored.record.file in files
            else:
                superseded = stored.key in by_alias and self._corrects(by_alias[stored.key], stored)
            if not superseded and not self._was_dropped(stored):
                entries[name] = self._marked.get(name, stored)
        entries |= {_name(entry): entry for entry in (*self._kept_holds, *accepted)}
        # What a removal withheld is released when the removed record is back.
        back = {removal_header(row.key) for row in accepted if row not in self.earlier}
        if self.stored and back:
            for entry in entries.values():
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
        ontology, today = self._rules.schema.ontology, self._rules.today
        return not row.record.public_copy and not any(
            says_nothing(row, field) and restricts(hold, field, ontology, today)
            for field in hold.profile.access_fields
        )

    def _was_dropped(self, stored: Description) -> bool:
        aids = self._batch.finding_aids
        return bool(aids) and stored.first_key(VV.findingAid) in aids

    def _check(self, rows: list[Description]) -> None:
        catalogue, shapes = self.catalogue, self._rules.schema.shapes
        nodes, graph = catalogue.staff.nodes, catalogue.staff_graph
        at: dict[str, list[Description]] = defaultdict(list)
        for row in rows:
            at[nodes[row.key]].append(row)
        untouched = set(nodes.values()) - at.keys()
        for result in validate_graph(graph, shapes, self._engine, untouched, self._progress):
            # An institution's own shape may target a person or place that rows only mention.
            blamed = at.get(result.focus) or self._mentioning(result.focus, at)
            owners = [
                r for r in blamed if any(f.shape == result.shape for f in r.profile.fields.values())
            ]
            for row in (owners or blamed)[:1]:
                problem = explain_result(result, row, shapes)
                self._problems[row].append(problem)
                self.findings[problem] = Finding(result.focus, result)
        for row in rows:
            if advice := list(advise(row, catalogue)):
                self._problems[row] += advice

    def _mentioning(self, node: str, at: dict[str, list[Description]]) -> list[Description]:
        graph = self.catalogue.staff_graph
        return next(
            (rows for s, rows in at.items() if any(node in v for v in graph.about(s).values())), []
        )

    @property
    def invalid(self) -> list[Description]:
        return [
            row
            for row in self.incoming
            if row in self._problems and any(p.severity == "error" for p in self._problems[row])
        ]

    def leave_out_invalid(self) -> None:
        """Drops the invalid rows, but keeps in force whatever they would have closed."""
        left_out: list[Description] = []
        while len(invalid := self.invalid) > len(left_out):
            left_out = invalid
            skipped = set(invalid)
            accepted = [row for row in self.incoming if row not in skipped]
            self.entries = self._overlay(accepted)
            self.entries |= {_name(hold): hold for hold in self._holds(invalid)}
            self.catalogue = Catalogue(self.entries.values(), self._rules, self._progress)
            # Without its new version, a stored record may now close a loop.
            self._check(accepted)

    def _holds(self, skipped: list[Description]) -> Iterator[Description]:
        schema, today = self._rules.schema, self._rules.today
        for row in skipped:
            erased = any(problem.code == _ERASED.code for problem in self._problems[row])
            closes = restricts_access(row, schema, today) or any(
                path in row.values for path in (VV.closedPassages, VV.pseudonym)
            )
            if closes and not erased and row.record.form is Form.WHOLE:
                yield _as_hold(row, self._keys[row])

    def report_entries(self) -> Iterator[tuple[Problem, Finding]]:
        """Every SHACL result, and every other error."""
        yield from self.findings.items()
        nodes = self.catalogue.staff.nodes
        for row, problems in self._problems.items():
            for problem in problems:
                if problem.severity == "error" and problem not in self.findings:
                    yield problem, Finding(nodes.get(row.key), None)
        yield from ((p, Finding(None, None)) for p in self._batch.problems if p.severity == "error")

    @property
    def doubts(self) -> list[Doubt]:
        """Those about the rows, and those that the rows raise about other records."""
        waiting, rows = self.catalogue.decisions.waiting, {row.key for row in self.incoming}
        known = self.before.decisions.doubts if any(d.record not in rows for d in waiting) else {}
        return [doubt for doubt in waiting if doubt.record in rows or doubt not in known]

    @property
    def problems(self) -> list[Problem]:
        found = [p for row in self.incoming for p in dict.fromkeys(self._problems.get(row, ()))]
        return [
            *self._batch.problems,
            *once_per_missing_column(found),
            *unplaced_passages(self.catalogue, {row.key for row in self.incoming}),
            *(doubt_problem(doubt, self.catalogue) for doubt in self.doubts),
            *conditional_notes(self.incoming, self._rules.schema.shapes),
            *self._no_longer_in_their_file,
        ]

    @cached_property
    def _no_longer_in_their_file(self) -> list[Problem]:
        tables = {(row.record.read_from, row.profile) for row in self.incoming}
        if self._batch.update:
            tables.clear()
        present = {
            alias for row in (*self.incoming, *self.earlier.values()) for alias in aliases(row)
        }
        absent: dict[str, list[str]] = defaultdict(list)
        dropped: Counter[str] = Counter()
        for stored in self.stored.values():
            own = set(aliases(stored))
            if self._was_dropped(stored):
                dropped[stored.record.file] += own.isdisjoint(present)
            elif own and (stored.record.file, stored.profile) in tables and own.isdisjoint(present):
                absent[stored.record.file].append(stored.number)
        for file, number in () if self._batch.update else self._also_filed:
            absent[file].append(number)
        remarks = [(file, _absent(numbers)) for file, numbers in absent.items()]
        remarks += [(file, _dropped(count)) for file, count in dropped.items() if count]
        return [file_problem(file, None, remark) for file, remark in remarks]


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


def _absent(numbers: list[str]) -> Remark:
    shown = ", ".join(nsmallest(5, numbers)) + (", …" if len(numbers) > 5 else "")
    message = worded(
        "{count:,} stored from a file of this name are not in it now, and stay: {shown}.",
        count=len(numbers),
        shown=shown,
    )
    remedy = worded("If a row was deleted or renumbered, run: vivavoce remove ID")
    return Remark("warning", "not-in-file", message, remedy)


def _dropped(count: int) -> Remark:
    message = worded(
        "{count:,} stored component(s) are not in this finding aid now, and go.", count=count
    )
    return Remark("warning", "dropped", message, worded("To get them back, run: vivavoce undo"))


_ERASED = Remark(
    "error",
    "erased",
    worded("This record was erased when its narrator withdrew."),
    worded("Delete the row. If they have agreed again, load with --reinstate."),
)
