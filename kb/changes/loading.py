"""`validate` and `load`, and what they report."""

from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from functools import cache, partial
from typing import Any, Self

from kb.answers.doubts import Doubted, doubted
from kb.changes.erased import Erased
from kb.changes.intake import Batch, Intake
from kb.changes.past import Past, when_closed, when_removed
from kb.changes.patching.corrections import check_corrections
from kb.changes.patching.generation import commit_corrections
from kb.changes.patching.stores import NeedsRebuildError
from kb.changes.permission import SCRIPT, Permission, WouldPublishError
from kb.changes.transaction import Transaction, writing
from kb.checking.engine import Engine
from kb.checking.results import Finding
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.catalogue import entry_key, entry_name
from kb.model.memory import without_cycle_collection
from kb.model.messages import joined, translated, worded
from kb.model.problems import Problem, file_problem
from kb.model.progress import SILENT, Progress
from kb.model.records import Form, Record
from kb.model.values.model import Remark
from kb.storage.directory import Directory
from kb.storage.ledger import Ledger
from kb.storage.stored import rules_of

WOULD_PUBLISH = "would-publish"


@dataclass(frozen=True)
class Skipped:
    """A row that `skip_invalid` left out."""

    file: str
    place: str
    identifier: str


@dataclass(frozen=True)
class Outcome:
    """What a load did. The first five counts are of the records in the files."""

    added: int
    changed: int
    unchanged: int
    public: int
    withheld: dict[str, int]
    """How many are withheld for each reason."""
    made_public: int
    """Records anywhere in the knowledge base that were not public before."""
    withdrawn: int
    """Records anywhere in the knowledge base that were public before, and are not now."""
    skipped: list[Skipped] = field(default_factory=list)
    reopened: list[Reopened] = field(default_factory=list)
    """Records anywhere that were withheld, wholly or in part, and are published."""
    doubted: list[Doubted] = field(default_factory=list)


@dataclass(frozen=True)
class Report:
    """The verdict on some files. `outcome` is None unless they were loaded."""

    records: int
    problems: list[Problem]
    unreadable: bool = False
    outcome: Outcome | None = None
    findings: list[tuple[Problem, Finding]] = field(default_factory=list)
    """For the W3C validation report."""
    plan: Outcome | None = None
    """What a load would do, where the files could be loaded and were not."""

    @property
    def conforms(self) -> bool:
        return not any(problem.severity == "error" for problem in self.problems)

    def in_language(self, language: str) -> Self:
        if language == "en":
            return self
        problems = [
            replace(
                p, message=translated(p.message, language), remedy=translated(p.remedy, language)
            )
            for p in self.problems
        ]
        return replace(self, problems=problems)

    def as_json(self) -> dict[str, Any]:
        return {
            "conforms": self.conforms,
            "records": self.records,
            "problems": [
                {name: getattr(problem, name) for name in Problem.__slots__}
                for problem in self.problems
            ],
            "loaded": asdict(self.outcome) if self.outcome else None,
            "plan": asdict(self.plan) if self.plan else None,
        }


def _report(
    batch: Batch, intake: Intake, outcome: Outcome | None = None, plan: Outcome | None = None
) -> Report:
    rows = sum(record.form is Form.WHOLE for record in batch.records)
    return Report(
        rows, intake.problems, batch.unreadable, outcome, list(intake.report_entries()), plan
    )


def _preview(batch: Batch, intake: Intake, ledger: Ledger | None) -> Report:
    plan = None if batch.unreadable or intake.invalid else _plan(intake, ledger)
    return _report(batch, intake, plan=plan)


def validate_batch(
    batch: Batch,
    directory: Directory | None,
    engine: Engine = Engine.COMPILED,
    progress: Progress = SILENT,
) -> Report:
    rules = rules_of(directory)
    with without_cycle_collection():
        if not (directory and directory.exists()):
            return _preview(batch, Intake(batch, {}, rules, engine=engine, progress=progress), None)
        pointer = directory.pointer()
        with directory.ledger(pointer) as ledger:
            intake = None
            if engine is Engine.COMPILED:
                intake = check_corrections(batch, directory, pointer, ledger, rules, progress)
            intake = intake or Intake(
                batch, ledger.records(), rules, Past.of(ledger), engine, progress
            )
            return _preview(batch, intake, ledger)


def _load_corrections(write: Transaction, batch: Batch, skip_invalid: bool) -> Report | None:
    """None where the whole knowledge base must be read after all."""
    intake = check_corrections(
        batch, write.directory, write.pointer, write.ledger, write.rules, write.progress
    )
    if intake is None or (intake.invalid and skip_invalid):
        return None
    if batch.unreadable or intake.invalid:
        return _report(batch, intake)
    if (plan := _plan(intake, write.ledger)).reopened:
        return None
    if written := _written(intake):
        try:
            commit_corrections(write, intake, written, batch.files)
        except NeedsRebuildError:
            return None
    return _report(batch, intake, plan)


def load_batch(
    batch: Batch,
    directory: Directory,
    skip_invalid: bool = False,
    reinstate: bool = False,
    today: date | None = None,
    progress: Progress = SILENT,
    user: str | None = None,
    permission: Permission = SCRIPT,
) -> Report:
    """All or nothing. Where it may not publish what it would, the report has that as its plan."""
    first: Intake | None = None
    if not directory.exists():
        # A first load that fails must not leave an empty knowledge base behind.
        directory.check_can_create()
        with without_cycle_collection():
            first = Intake(batch, {}, rules_of(directory, today), progress=progress)
        if batch.unreadable or (first.invalid and not skip_invalid):
            return _report(batch, first)
    previews: list[Report] = []

    def attempt(permission: Permission) -> Report:
        with writing(directory, create=True, today=today, progress=progress) as write:
            write.user = user or write.user
            if report := _load_corrections(write, batch, skip_invalid):
                return report
            intake = first if first and not write.pointer.change else None
            past = Past.of(write.ledger, reinstate)
            intake = intake or Intake(
                batch, write.ledger.records(), write.rules, past, progress=progress
            )
            if batch.unreadable or (intake.invalid and not skip_invalid):
                return _report(batch, intake)
            intake.leave_out_invalid()
            plan = _plan(intake, write.ledger)
            previews[:] = [_report(batch, intake, plan=plan)]
            permission.check(plan.reopened, directory.settings().guard_publishing)
            _store(write, intake, batch)
            return replace(previews[0], outcome=plan, plan=None)

    try:
        return permission.obtain(attempt)
    except WouldPublishError as refusal:
        errors = [_would_publish(one, batch) for one in refusal.reopened]
        return replace(previews[0], problems=previews[0].problems + errors)


def _would_publish(reopened: Reopened, batch: Batch) -> Problem:
    message = joined(
        worded("This would publish all or part of {record}.", record=reopened.identifier),
        reopened.reason,
    )
    remark = Remark(
        "error", WOULD_PUBLISH, message, worded("If that is meant, add --allow-publishing.")
    )
    return file_problem(", ".join(batch.files[:3]), None, remark)


def _written(intake: Intake) -> dict[str, Record]:
    stored = intake.stored
    return {
        name: entry.record
        for name, entry in intake.entries.items()
        if name not in stored or not entry.record.says_the_same_as(stored[name].record)
    }


def _store(write: Transaction, intake: Intake, batch: Batch) -> None:
    written, removed = _written(intake), intake.stored.keys() - intake.entries.keys()
    if written or removed:
        erased = Erased(write.ledger.erased())
        fresh = (intake.entries[name] for name in written if name not in intake.stored)
        reinstated = {
            digest
            for row in fresh
            if row.record.form is Form.WHOLE
            for digest in erased.digests_of(row)
        }
        change = write.next_change(batch.action, batch.files)
        write.commit(intake.catalogue, change, written, removed, reinstated)
    elif not write.directory.is_fresh(write.pointer, write.rules.today):
        write.rebuild()


def _reopened(intake: Intake, ledger: Ledger | None) -> list[Reopened]:
    if ledger is None or not (intake.stored or intake.past.removed):
        return []
    formerly = {row.key: earlier.key for row, earlier in intake.earlier.items()}
    since = cache(partial(when_closed, ledger, intake.catalogue.rules.schema))
    removed = {
        entry_key(name): when_removed(change) for name, (_, change) in intake.past.removed.items()
    }
    return list(
        Exposure(intake.before, intake.catalogue, formerly, since).reopened(removed).values()
    )


def _plan(intake: Intake, ledger: Ledger | None) -> Outcome:
    stored, catalogue, written = intake.stored, intake.catalogue, _written(intake)
    standings, invalid = catalogue.decisions.standings, dict.fromkeys(intake.invalid)
    rows = [r for r in intake.incoming if r.record.form is Form.WHOLE and r not in invalid]
    names = [entry_name(Form.WHOLE, row.key) for row in rows]
    added = sum(name not in stored for name in names)
    withheld = Counter(standings[r.key].reason.value for r in rows if not standings[r.key].public)
    before, now = (c.records.keys() & c.decisions.public for c in (intake.before, catalogue))
    return Outcome(
        added=added,
        changed=sum(name in written for name in names) - added,
        unchanged=sum(name not in written for name in names),
        public=len(rows) - withheld.total(),
        withheld=dict(withheld.most_common()),
        made_public=len(now - before),
        withdrawn=len(before - now),
        skipped=[Skipped(r.record.file, r.record.place, r.number) for r in invalid],
        reopened=_reopened(intake, ledger),
        doubted=[doubted(doubt, catalogue) for doubt in intake.doubts],
    )
