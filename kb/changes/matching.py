"""Decisions on matches. Each is a record in the ledger, so it has a history and can be undone."""

from collections.abc import Collection
from datetime import date

from kb.changes.batch import Batch
from kb.changes.loading import load_batch
from kb.changes.permission import SCRIPT, Permission, WouldPublishError
from kb.changes.plan import Plan
from kb.changes.transaction import carry_out
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.catalogue import entry_name
from kb.derivation.graph.matches import ACCEPTED, PATHS, REJECTED, Match, is_own_id
from kb.derivation.joins.groups import joined_groups
from kb.derivation.revision import Edit
from kb.model.description import describe
from kb.model.errors import NotFoundError, RefusedError
from kb.model.progress import SILENT, Progress
from kb.model.records import Form, Record
from kb.storage.directory import Directory
from kb.storage.stored import Stored

PROFILE = "match"


def decisions(directory: Directory) -> list[Match]:
    schema = directory.schema()
    with directory.ledger(directory.pointer()) as ledger:
        records = ledger.of_profile(PROFILE)
    return [Match.of(describe(record, schema)) for record in records]


def _check_consistent(matches: Collection[Match]) -> None:
    groups = joined_groups(
        (m.one, m.other) for m in matches if m.verdict == ACCEPTED and is_own_id(m.other)
    )
    for match in matches:
        if match.verdict == REJECTED and match.other in groups.get(match.one, ()):
            raise RefusedError(
                f"Accepted matches would join the two in {match.id} ({match.names}), which is rejected. "
                "Nothing was changed. Take one of them back with: vivavoce link forget ID"
            )


def _record(match: Match) -> Record:
    cells = {path: [str(text)] for path, text in zip(PATHS, match, strict=True) if text}
    return Record(PROFILE, cells, file="vivavoce link", place=match.id)


def decide(
    directory: Directory,
    matches: Collection[Match],
    progress: Progress = SILENT,
    user: str | None = None,
    permission: Permission = SCRIPT,
) -> tuple[int, list[Reopened]]:
    """All or none. Gives the number that were not decided so already, and what that published."""
    earlier = {match.id: match for match in decisions(directory)}
    fresh = {
        match.id: match._replace(decided_on=date.today().isoformat())
        for match in matches
        if match.id not in earlier or earlier[match.id].verdict != match.verdict
    }
    _check_consistent((earlier | fresh).values())
    if not fresh:
        return 0, []
    batch = Batch(list(map(_record, fresh.values())), action="link")
    report = load_batch(batch, directory, progress=progress, user=user, permission=permission)
    if report.outcome:
        return len(fresh), report.outcome.reopened
    if report.plan:
        raise WouldPublishError(report.plan.reopened)
    problem = next(problem for problem in report.problems if problem.severity == "error")
    raise RefusedError(f"Nothing was changed. {problem.value}: {problem.message}")


def forget(
    directory: Directory,
    ids: Collection[str],
    progress: Progress = SILENT,
    user: str | None = None,
    permission: Permission = SCRIPT,
) -> tuple[list[Match], list[Reopened]]:
    def planner(stored: Stored) -> Plan[tuple[list[Match], list[Reopened]]]:
        known = {match.id: match for match in decisions(directory)}
        for unknown in set(ids) - known.keys():
            raise NotFoundError(f"There is no decision {unknown!r}. See: vivavoce link decisions")
        forgotten = [known[one] for one in dict.fromkeys(ids)]
        keys = (describe(_record(match), stored.rules.schema).key for match in forgotten)
        revision = stored.revise(Edit(removed={entry_name(Form.WHOLE, key) for key in keys}))
        reopened = list(Exposure(revision.before, revision.after).reopened().values())
        return Plan(stored, (forgotten, reopened), revision, "link", reopened=reopened)

    return carry_out(directory, planner, permission, progress, user)
