"""Decisions on matches. Each is a record in the ledger, so it has a history and can be undone."""

from collections.abc import Collection
from datetime import date

from kb.changes.intake import Batch
from kb.changes.loading import load_batch
from kb.changes.permission import SCRIPT, Permission, WouldPublishError
from kb.changes.transaction import writing
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.catalogue import Catalogue, entry_name
from kb.derivation.graph.matches import ACCEPTED, PATHS, REJECTED, Match, is_own_id, joined_groups
from kb.model.description import describe
from kb.model.errors import NotFoundError, RefusedError
from kb.model.progress import SILENT, Progress
from kb.model.records import Form, Record
from kb.storage.directory import Directory
from kb.storage.stored import catalogue_of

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
    cells = {path: [text] for path, text in zip(PATHS, match, strict=True) if text}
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
    with writing(directory, progress=progress) as write:
        known = {match.id: match for match in decisions(directory)}
        for unknown in set(ids) - known.keys():
            raise NotFoundError(f"There is no decision {unknown!r}. See: vivavoce link decisions")
        gone = {
            entry_name(Form.WHOLE, describe(_record(known[i]), write.rules.schema).key) for i in ids
        }
        before = catalogue_of(write.ledger.records(), write.rules, progress)
        kept = [e for e in before.entries if entry_name(e.record.form, e.key) not in gone]
        after = Catalogue(kept, write.rules, progress)
        reopened = list(Exposure(before, after).reopened().values())
        permission.check(reopened, directory.settings().guard_publishing)
        write.user = user or write.user
        write.commit(after, write.next_change("link"), {}, gone)
    return [known[i] for i in dict.fromkeys(ids)], reopened
