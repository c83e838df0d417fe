"""The one write path: take the lock, plan, ask if need be, and apply."""

import getpass
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime
from typing import Any, TypeVar

from kb.changes.following import Step, follow
from kb.changes.permission import SCRIPT, Permission
from kb.changes.plan import Plan
from kb.changes.upgrade import tell_of_closed, tell_of_upgrade
from kb.derivation.neighbourhood import Neighbourhood, OutOfStepError
from kb.derivation.revision import Edit, Revision
from kb.model.errors import KnowledgeBaseError
from kb.model.progress import SILENT, Progress
from kb.storage.amending import Difference, write_amended, write_compacted
from kb.storage.bulk import write_whole
from kb.storage.directory import FORMAT, Directory, Pointer
from kb.storage.generations import generation_name, new_generation, scattered_views
from kb.storage.harvest import bring_up_to_date
from kb.storage.leases import prune
from kb.storage.ledger import Change, open_ledger
from kb.storage.media import delete_unclaimed
from kb.storage.settings import Settings, write_settings
from kb.storage.stored import Stored, open_stored

T = TypeVar("T")


def carry_out(
    directory: Directory,
    planner: Callable[[Stored], Plan[T]],
    permission: Permission = SCRIPT,
    progress: Progress = SILENT,
    user: str | None = None,
    *,
    made: Plan[T] | None = None,
    create: bool = False,
    today: date | None = None,
    assuming: Settings | None = None,
) -> T:
    """Atomically, and gives the plan's outcome. A plan `made` earlier is used only if it still holds.

    WouldPublishError if it may not publish what it would, and KnowledgeBaseError if it cannot write.
    `assuming` stands in for settings that cannot be read.
    """

    def attempt(permission: Permission) -> T:
        with writing(directory, create, today, progress, assuming=assuming) as write:
            write.end_embargoes()
            plan = made if made and write.accepts(made) else planner(write.stored)
            guard = (assuming or directory.settings()).guard_publishing
            permission.check(
                plan.reopened, guard if plan.guarded is None else plan.guarded, plan.remedy
            )
            write.apply(plan, user)
            return plan.outcome

    return permission.obtain(attempt)


def current_user() -> str:
    try:
        return os.environ.get("VIVAVOCE_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Transaction:
    def __init__(
        self, directory: Directory, today: date, progress: Progress, assuming: Settings | None
    ) -> None:
        self._directory, self._today, self._progress = directory, today, progress
        self._settings, self.opened = assuming, ExitStack()
        self._stored: Stored | None = None
        self.pointer = directory.pointer()
        self.steps: list[Step] = []

    @property
    def stored(self) -> Stored:
        return self._stored or self._open(self._today)

    def _open(self, day: date) -> Stored:
        self.close()
        opening = open_stored(self._directory, self.pointer, day, self._progress, self._settings)
        self._stored = stored = self.opened.enter_context(opening)
        stored.holds_the_lock = True
        return stored

    def close(self) -> None:
        self._stored = None
        self.opened.close()

    def accepts(self, plan: Plan[Any]) -> bool:
        return plan.stored.stamp == self.stored.stamp

    def end_embargoes(self) -> None:
        """As a write of its own, since it needs nobody's leave."""
        is_due = self._today.isoformat() >= self.pointer.valid_until
        if is_due and not self._directory.is_outdated(self.pointer, self._today, self._settings):
            stored = self._open(date.fromisoformat(self.pointer.valid_from))
            self.apply(Plan(stored, None, stored.revise(Edit(), day=self._today)))
            self.close()

    def apply(self, plan: Plan[Any], user: str | None = None) -> None:
        """New views that nobody reads yet, then the ledger's rows, and then the pointer to both."""
        if not self.accepts(plan):
            raise KnowledgeBaseError("The knowledge base has changed since this was planned.")
        stored, revision, fingerprint = self.stored, plan.revision, plan.stored.stamp[1]
        if plan.settings is not None:
            # Readers find the views outdated from now on, and wait for the new ones.
            write_settings(self._directory.settings_file, plan.settings)
            fingerprint, self._settings = self._directory.fingerprint(), None
        if revision is None:
            return
        is_stale = not stored.derived or stored.rules.today != revision.rules.today
        is_change = bool(revision.edit or plan.past or plan.undoes)
        if not (is_change or plan.afresh or is_stale):
            return
        change = self.pointer.change + is_change
        pointer, difference = self._write_views(revision, plan.afresh, change)
        pointer = replace(pointer, built_with=fingerprint, change=change)
        if is_change:
            pointer = replace(pointer, ledger=self._write_rows(plan, revision.edit, user))
        self._switch(pointer, difference)

    def _switch(self, pointer: Pointer, difference: Difference | None) -> None:
        self._directory.switch(pointer)
        self.steps.append(Step(self.pointer.generation, pointer.generation, difference))
        self.pointer = pointer
        self.close()

    def _write_views(
        self, revision: Revision, afresh: bool, change: int
    ) -> tuple[Pointer, Difference | None]:
        """Also gives how the public view differs, unless it was written from nothing."""
        stored, directory, edit = self.stored, self._directory, revision.edit
        self._progress.update("Storing")
        if (
            stored.derived
            and not (afresh or isinstance(revision, Neighbourhood))
            and edit.unchanged
        ):
            # Checking the rows took every record. Storing those that changed may not.
            narrower = stored.revise(Edit(edit.written, edit.removed))
            revision = narrower if isinstance(narrower, Neighbourhood) else revision
        if stored.derived and isinstance(revision, Neighbourhood) and not afresh:
            previous, _, graphs = stored.derived
            folder = directory.generations / generation_name(change, previous.name)
            try:
                with new_generation(folder, is_amended=True):
                    difference = write_amended(previous, folder, graphs, revision)
                return self._pointer_to(folder.name, revision), difference
            except OutOfStepError as fault:
                stored.distrust(fault)
        if isinstance(revision, Neighbourhood):
            revision = Revision(stored, edit, revision.rules, self._progress)
        pointer = self._pointer_to(generation_name(change), revision)
        folder = directory.generations / pointer.generation
        with new_generation(folder, is_amended=False):
            write_whole(folder, directory.workings(pointer), revision.after)
        if self.pointer.format < FORMAT:
            tell_of_upgrade(revision.after)
        if self.pointer.built_with != stored.stamp[1]:
            tell_of_closed(directory.generations / self.pointer.generation, folder)
        return pointer, None

    def _pointer_to(self, generation: str, revision: Revision) -> Pointer:
        first, last = (day.isoformat() for day in revision.after.valid_between())
        return replace(
            self.pointer, format=FORMAT, generation=generation, valid_from=first, valid_until=last
        )

    def _write_rows(self, plan: Plan[Any], edit: Edit, user: str | None) -> str:
        """Gives the name of the ledger that has them."""
        now, ledger = datetime.now().astimezone().isoformat(timespec="seconds"), self.stored.ledger
        number, files = self.pointer.change + 1, tuple(plan.files)
        change = Change(number, now, user or current_user(), plan.action, files, plan.undoes)
        if plan.past is None:
            written = {name: entry.record for name, entry in edit.written.items()}
            ledger.append(change, written, edit.removed, plan.erased, plan.reinstated)
            return self.pointer.ledger
        path = self._directory.path / f"ledger-{number}.sqlite"
        ledger.copy_to(path)
        with open_ledger(path, ledger.head) as copy:
            copy.rewrite(plan.past.versions, plan.past.changes)
            copy.append(change, plan.past.written, (), plan.erased)
        self._directory.proposals_file.unlink(missing_ok=True)
        return path.name

    def keep_compact(self) -> None:
        """After the change is made, so that a withdrawal does not wait for it."""
        previous = self._directory.generations / self.pointer.generation
        if self.steps and (views := scattered_views(previous)):
            self._progress.update("Compacting")
            folder = previous.with_name(generation_name(self.pointer.change, previous.name))
            with new_generation(folder, is_amended=True):
                write_compacted(previous, folder, views)
            self._switch(replace(self.pointer, generation=folder.name), Difference([], []))


def _tidy(directory: Directory) -> None:
    """Deletes what the pointer does not name: old generations, and a killed writer's remains."""
    pointer = directory.pointer()
    directory.generations.mkdir(mode=0o700, exist_ok=True)
    # A second ledger means an erasure, whose old generations must go even if they are being read.
    others = [p for p in directory.path.glob("ledger-*") if not p.name.startswith(pointer.ledger)]
    prune(directory.generations, pointer.generation, even_if_in_use=bool(others))
    if others:
        with directory.ledger(pointer) as ledger:
            delete_unclaimed(directory, (version.record for version in ledger.versions()))
    own = directory.workings(pointer).name
    workings = [p for p in directory.workings_folder.glob("*") if not p.name.startswith(own)]
    for path in (*workings, *others):
        path.unlink(missing_ok=True)


@contextmanager
def writing(
    directory: Directory,
    create: bool = False,
    today: date | None = None,
    progress: Progress = SILENT,
    seconds: float | None = None,
    assuming: Settings | None = None,
) -> Iterator[Transaction]:
    try:
        with directory.locked(create, seconds, progress.update):
            write = Transaction(directory, today or date.today(), progress, assuming)
            with directory.ledger(write.pointer) as ledger:
                ledger.take_back_unfinished()
            _tidy(directory)
            try:
                with write.opened:
                    yield write
            except BaseException:
                with suppress(OSError):
                    _tidy(directory)
                raise
            _tidy(directory)
            # The change is made by now. Should these fail, the next write or harvest does them.
            with suppress(OSError):
                bring_up_to_date(directory)
                write.keep_compact()
                _tidy(directory)
    except OSError as error:
        raise KnowledgeBaseError(
            f"{directory.path} could not be written: {error}. It is whole, as it was before or "
            "after this change. Free some disk space or check its permissions, then try again."
        ) from error
    follow(directory, write.steps, progress)


def current_pointer(
    directory: Directory, today: date | None = None, progress: Progress = SILENT
) -> Pointer:
    """The pointer, after renewing the views if an embargo has ended or a rule has changed."""
    today = today or date.today()
    pointer = directory.pointer()
    if directory.is_fresh(pointer, today):
        return pointer
    # Past an embargo the old views only withhold too much, so they can serve while others write.
    usable = not directory.is_outdated(pointer, today)
    try:
        with writing(directory, False, today, progress, seconds=0 if usable else None) as write:
            write.end_embargoes()
            if not directory.is_fresh(write.pointer, today):
                write.apply(Plan(write.stored, None, write.stored.revise(Edit(), around=None)))
    except KnowledgeBaseError:
        if not usable:
            raise
    return directory.pointer()
