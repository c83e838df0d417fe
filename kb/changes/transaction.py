"""One write: the lock, a new generation, the ledger, and then the pointer."""

import getpass
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

from kb.changes.patching.neighbours import listings
from kb.changes.upgrade import tell_of_upgrade
from kb.derivation.catalogue import Catalogue
from kb.derivation.dublin_core import offers
from kb.model.errors import KnowledgeBaseError
from kb.model.memory import without_cycle_collection
from kb.model.progress import SILENT, Progress
from kb.model.rdf import RDF, VV
from kb.model.records import Record
from kb.storage import generations
from kb.storage.directory import FORMAT, Directory, Pointer
from kb.storage.harvest import bring_up_to_date
from kb.storage.leases import prune
from kb.storage.ledger import Change, Ledger
from kb.storage.roster import offer, public_names, write_roster
from kb.storage.stored import catalogue_of, rules_of


def _user() -> str:
    try:
        return os.environ.get("VIVAVOCE_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Transaction:
    def __init__(
        self,
        directory: Directory,
        ledger: Ledger,
        pointer: Pointer,
        today: date | None,
        progress: Progress,
    ) -> None:
        self.user = _user()
        self.directory, self.ledger, self.pointer, self.progress = (
            directory,
            ledger,
            pointer,
            progress,
        )
        # Taken first: should a file change in between, the views count as outdated.
        self._fingerprint = directory.fingerprint()
        self.rules = rules_of(directory, today)

    def next_change(
        self, action: str, files: Iterable[str] = (), undoes: int | None = None
    ) -> Change:
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        return Change(self.pointer.change + 1, now, self.user, action, tuple(files), undoes)

    @property
    def generation(self) -> Path:
        return self.directory.generations / self.pointer.generation

    def next_generation(self) -> Path:
        return self.directory.generations / f"{self.pointer.change + 1:06}-{secrets.token_hex(4)}"

    def previously_public(self) -> set[str] | None:
        try:
            return public_names(self.generation)
        except OSError:
            return None if self.pointer.change else set()

    def build(self, catalogue: Catalogue, afresh: bool = False) -> Pointer:
        """Writes a generation that nobody reads yet, and gives the pointer that would select it."""
        folder, (public, staff) = self.next_generation(), catalogue.views()
        self.progress.update("Storing")
        with generations.new_generation(folder):
            with generations.writing_views(folder, public, staff):
                write_roster(folder, listings(catalogue))
                offer(folder, offers(public, public.subjects(RDF.type, VV.Item)))
            if not afresh and self.pointer.built_with == self._fingerprint:
                generations.keep_public_scores(self.generation, folder)
        if self.pointer.format < FORMAT:
            tell_of_upgrade(catalogue)
        valid_from, valid_until = catalogue.valid_between()
        return replace(
            self.pointer,
            format=FORMAT,
            generation=folder.name,
            built_with=self._fingerprint,
            valid_from=valid_from.isoformat(),
            valid_until=valid_until.isoformat(),
        )

    def commit(
        self,
        catalogue: Catalogue,
        change: Change,
        written: Mapping[str, Record],
        removed: Iterable[str],
        reinstated: Iterable[str] = (),
        erased: Iterable[str] = (),
    ) -> None:
        pointer = self.build(catalogue)
        self.ledger.append(change, written, removed, erased, reinstated)
        self.directory.switch(replace(pointer, change=change.number))

    def rebuild(self) -> None:
        """New views of the same records."""
        catalogue = catalogue_of(self.ledger.records(), self.rules, self.progress)
        self.directory.switch(self.build(catalogue))


def _tidy(directory: Directory) -> None:
    """Deletes what the pointer does not name: old generations, and a killed writer's remains."""
    pointer = directory.pointer()
    directory.generations.mkdir(mode=0o700, exist_ok=True)
    # A second ledger means an erasure, whose old generations must go even if they are being read.
    others = [p for p in directory.path.glob("ledger-*") if not p.name.startswith(pointer.ledger)]
    prune(directory.generations, pointer.generation, even_if_in_use=bool(others))
    for path in others:
        path.unlink()


@contextmanager
def writing(
    directory: Directory,
    create: bool = False,
    today: date | None = None,
    progress: Progress = SILENT,
    seconds: float | None = None,
) -> Iterator[Transaction]:
    try:
        with directory.locked(create, seconds, progress.update), without_cycle_collection():
            pointer = directory.pointer()
            with directory.ledger(pointer) as ledger:
                ledger.take_back_unfinished()
                _tidy(directory)
                try:
                    yield Transaction(directory, ledger, pointer, today, progress)
                except BaseException:
                    with suppress(OSError):
                        _tidy(directory)
                    raise
            _tidy(directory)
            # The change is made by now. Should this fail, the next harvest does it.
            with suppress(OSError):
                bring_up_to_date(directory)
    except OSError as error:
        raise KnowledgeBaseError(
            f"{directory.path} could not be written: {error}. It is whole, as it was before or "
            "after this change. Free some disk space or check its permissions, then try again."
        ) from error


def current_pointer(
    directory: Directory, today: date | None = None, progress: Progress = SILENT
) -> Pointer:
    """The pointer, after rebuilding the views if an embargo has ended or a rule has changed."""
    today = today or date.today()
    pointer = directory.pointer()
    if directory.is_fresh(pointer, today):
        return pointer
    # Past an embargo the old views only withhold too much, so they can serve while others write.
    usable = not directory.is_outdated(pointer, today)
    try:
        with writing(
            directory, today=today, progress=progress, seconds=0 if usable else None
        ) as write:
            if not directory.is_fresh(write.pointer, today):
                write.rebuild()
    except KnowledgeBaseError:
        if not usable:
            raise
    return directory.pointer()
