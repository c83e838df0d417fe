"""Asking why, looking back, deciding doubts, and taking things back or out."""

from collections.abc import Callable, Mapping, Sequence

from kb.answers import doubts, explanation
from kb.answers import history as changes
from kb.changes.erasure import Erasure, Extent
from kb.changes.permission import SCRIPT, Permission
from kb.changes.plan import Plan
from kb.changes.removal import Removed, Undone, last_in_force, plan_removal, plan_undo
from kb.changes.reviewing import Decided, plan_decisions
from kb.changes.transaction import carry_out, current_user
from kb.derivation.access.rulings import Verdict
from kb.model.errors import RefusedError
from kb.model.messages import worded
from kb.model.progress import SILENT, Progress
from kb.storage.directory import Directory
from kb.storage.stored import Stored, reading


def explain(
    directory: Directory, name: str, progress: Progress = SILENT
) -> list[explanation.Explanation]:
    with reading(directory, progress) as stored:
        return explanation.explain(stored, name)


def history(
    directory: Directory, name: str | None = None, number: int | None = None
) -> list[changes.Entry]:
    with reading(directory) as stored:
        return changes.history(stored, name, number)


def doubt_groups(
    directory: Directory, progress: Progress = SILENT
) -> tuple[list[doubts.Group], list[doubts.Group]]:
    """Those that wait, and those that are decided."""
    with reading(directory, progress) as stored:
        catalogue = doubts.in_doubt(stored)
        return doubts.groups(catalogue), doubts.groups(catalogue, decided=True)


def decide_doubts(
    directory: Directory,
    verdicts: Mapping[str, Verdict],
    always: bool = False,
    permission: Permission = SCRIPT,
    progress: Progress = SILENT,
    user: str | None = None,
) -> Decided:
    return carry_out(
        directory,
        lambda s: plan_decisions(s, verdicts, always, user or current_user()),
        permission,
        progress,
        user,
    )


def undo(
    directory: Directory, permission: Permission = SCRIPT, progress: Progress = SILENT
) -> Undone:
    return carry_out(directory, plan_undo, permission, progress)


def undo_exactly(
    directory: Directory, change: int, permission: Permission, progress: Progress, user: str
) -> Undone:
    """Only if that is still the change that `undo` would take back."""

    def planner(stored: Stored) -> Plan[Undone]:
        if last_in_force(stored.ledger.changes()).number != change:
            raise RefusedError(worded("That is no longer the last change, so nothing was undone."))
        return plan_undo(stored)

    return carry_out(directory, planner, permission, progress, user)


def remove(
    directory: Directory,
    names: Sequence[str],
    with_parts: bool = False,
    permission: Permission = SCRIPT,
    progress: Progress = SILENT,
    user: str | None = None,
) -> Removed:
    return carry_out(
        directory, lambda s: plan_removal(s, names, with_parts), permission, progress, user
    )


def erase(
    directory: Directory, name: str, confirm: Callable[[Extent], bool], user: str | None = None
) -> None:
    """Asks with the lock let go, and again if others have changed meanwhile what it would take."""
    with reading(directory) as stored:
        shown = Erasure(stored, name).plan()

    def planner(stored: Stored) -> Plan[Extent]:
        plan = Erasure(stored, name).plan()
        return plan if plan.outcome == agreed else Plan(stored, plan.outcome)

    agreed = shown.outcome
    while confirm(agreed):
        if (found := carry_out(directory, planner, user=user, made=shown)) == agreed:
            return
        agreed = found
    raise RefusedError("Nothing was erased. To go ahead, run this again with --yes.")
