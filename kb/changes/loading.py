"""`validate` and `load`: take the rows in, check them, plan, and apply."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from functools import cache, partial

from kb.answers.doubts import doubted
from kb.answers.external.sent import lag
from kb.changes.batch import Batch
from kb.changes.erased import Erased
from kb.changes.intake import Intake, take_in
from kb.changes.past import when_closed, when_removed
from kb.changes.permission import SCRIPT, Permission, WouldPublishError
from kb.changes.plan import Plan
from kb.changes.report import WOULD_PUBLISH, Outcome, Report, Skipped
from kb.changes.transaction import carry_out, current_user
from kb.changes.verdict import Verdict, judge
from kb.checking.engine import Engine
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.catalogue import entry_key
from kb.derivation.revision import Revision
from kb.model.memory import without_cycle_collection
from kb.model.messages import joined, worded
from kb.model.problems import Problem, file_problem
from kb.model.progress import SILENT, Progress
from kb.model.rdf import VV
from kb.model.records import Form
from kb.model.values.model import Remark
from kb.storage.directory import Directory
from kb.storage.stored import Stored, nothing_stored, reading


def plan_load(
    batch: Batch,
    stored: Stored,
    skip_invalid: bool = False,
    reinstate: bool = False,
    engine: Engine = Engine.COMPILED,
) -> Plan[Report]:
    """`validate` and `load` both come here, so they cannot disagree."""
    intake = take_in(batch, stored, reinstate)
    verdict = judge(intake, engine, skip_invalid and not batch.unreadable)
    rows = sum(record.form is Form.WHOLE for record in batch.records)
    findings = list(verdict.report_entries())
    report = Report(rows, verdict.problems, batch.unreadable, findings=findings)
    if batch.unreadable or (verdict.invalid and not skip_invalid):
        return Plan(stored, report)
    outcome = _outcome(verdict)
    report = replace(report, problems=[*report.problems, *_covering_nothing(verdict)])
    return Plan(
        stored,
        replace(report, plan=outcome),
        verdict.revision,
        batch.action,
        batch.files,
        reopened=outcome.reopened,
        reinstated=_reinstated(verdict),
    )


def _covering_nothing(verdict: Verdict) -> Iterator[Problem]:
    message = worded("No record has this identifier, so the form neither covers nor closes it.")
    remark = Remark(
        "warning", "covers-nothing", message, worded("Correct it, or load that record.")
    )
    covered = verdict.revision.after.structure.covered
    for row in verdict.intake.rows if covered else ():
        for name, keys in covered.get(row.key, {}).items():
            yield from [row.problem(VV.consentFor, remark, name)] * (not keys)


def note_who_brings(batch: Batch, directory: Directory, user: str | None) -> None:
    if directory.settings().needs_approval:
        batch.to_approve = f"{user or current_user()}, {datetime.now():%Y-%m-%d %H:%M:%S}"


def validate_batch(
    batch: Batch,
    directory: Directory | None,
    engine: Engine = Engine.COMPILED,
    progress: Progress = SILENT,
) -> Report:
    if directory and directory.exists():
        note_who_brings(batch, directory, None)
        with reading(directory, progress) as stored:
            return plan_load(batch, stored, engine=engine).outcome
    with without_cycle_collection():
        return plan_load(batch, nothing_stored(directory, None, progress), engine=engine).outcome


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
    previews: list[Report] = []
    note_who_brings(batch, directory, user)

    def planner(stored: Stored) -> Plan[Report]:
        plan = plan_load(batch, stored, skip_invalid, reinstate)
        previews[:] = [plan.outcome]
        return plan

    first = None
    if not directory.exists():
        # A first load that fails must not leave an empty knowledge base behind.
        directory.check_can_create()
        with without_cycle_collection():
            first = planner(nothing_stored(directory, today, progress))
        if first.revision is None:
            return first.outcome
    try:
        report = carry_out(
            directory, planner, permission, progress, user, made=first, create=True, today=today
        )
    except WouldPublishError as refusal:
        errors = [_would_publish(one, batch) for one in refusal.reopened]
        return replace(previews[0], problems=previews[0].problems + errors)
    behind = [file_problem("settings.toml", None, remark) for remark in [lag(directory)] if remark]
    return replace(report, outcome=report.plan, plan=None, problems=report.problems + behind)


def _would_publish(reopened: Reopened, batch: Batch) -> Problem:
    message = joined(
        worded("This would publish all or part of {record}.", record=reopened.identifier),
        reopened.reason,
    )
    remark = Remark(
        "error", WOULD_PUBLISH, message, worded("If that is meant, add --allow-publishing.")
    )
    return file_problem(", ".join(batch.files[:3]), None, remark)


def _reinstated(verdict: Verdict) -> set[str]:
    intake = verdict.intake
    erased = Erased(intake.stored.ledger.erased())
    fresh = (row for name, row in verdict.revision.edit.written.items() if name not in intake.near)
    return {d for row in fresh if row.record.form is Form.WHOLE for d in erased.digests_of(row)}


def _reopened(intake: Intake, revision: Revision) -> list[Reopened]:
    ledger = intake.stored.ledger
    if not ledger.head:
        return []
    formerly = {row.key: earlier.key for row, earlier in intake.earlier.items()}
    since = cache(partial(when_closed, ledger, revision.rules.schema))
    removed = {
        entry_key(name): when_removed(change) for name, (_, change) in intake.past.removed.items()
    }
    exposure = Exposure(revision.before, revision.after, formerly, since)
    return list(exposure.reopened(removed).values())


def _outcome(verdict: Verdict) -> Outcome:
    intake, revision = verdict.intake, verdict.revision
    standings, invalid = revision.after.decisions.standings, dict.fromkeys(verdict.invalid)
    rows = [row for row in intake.rows if row.record.form is Form.WHOLE and row not in invalid]
    known = {entry.key for entry in intake.near.values() if entry.record.form is Form.WHOLE}
    written = {e.key for e in revision.edit.written.values() if e.record.form is Form.WHOLE}
    added = sum(row.key not in known for row in rows)
    withheld = Counter(standings[r.key].reason.value for r in rows if not standings[r.key].public)
    return Outcome(
        added=added,
        changed=sum(row.key in written for row in rows) - added,
        unchanged=sum(row.key not in written for row in rows),
        public=len(rows) - withheld.total(),
        withheld=dict(withheld.most_common()),
        made_public=len(revision.made_public),
        withdrawn=len(revision.withdrawn),
        skipped=[Skipped(r.record.file, r.record.place, r.number) for r in invalid],
        reopened=_reopened(intake, revision),
        doubted=[doubted(doubt, revision.after) for doubt in verdict.doubts],
    )
