"""`check`: whether the ledger is whole, and the views are what it makes them."""

import os
import stat
from collections.abc import Iterator
from dataclasses import dataclass

from kb.changes.plan import Plan
from kb.changes.transaction import carry_out
from kb.derivation.catalogue import Catalogue
from kb.derivation.revision import Edit
from kb.model.errors import KnowledgeBaseError
from kb.model.progress import SILENT, Progress
from kb.storage.comparison import differences
from kb.storage.directory import Directory
from kb.storage.stored import Stored
from kb.storage.tokens import list_tokens


@dataclass(frozen=True)
class Checked:
    records: int
    faults: list[str]
    repaired: list[str]


def check(directory: Directory, repair: bool = False, progress: Progress = SILENT) -> Checked:
    pointer = directory.pointer()
    try:
        list_tokens(directory)
        with directory.ledger(pointer) as ledger:
            damage = [
                f"The ledger is damaged ({line}). Restore a backup." for line in ledger.damage()
            ]
            ledger.versions()
            if [change.number for change in ledger.changes()] != list(range(1, pointer.change + 1)):
                damage.append("The ledger lacks some of its changes. Restore a backup.")
    except KnowledgeBaseError as error:
        damage = [str(error)]
    if damage:
        return Checked(0, damage, [])

    def planner(stored: Stored) -> Plan[tuple[int, list[str]]]:
        revision = stored.revise(Edit(), around=None)
        fresh = directory.is_fresh(directory.pointer(), stored.rules.today)
        progress.update("Comparing the views with the ledger")
        faults = list(_view_faults(stored, revision.after)) if fresh else []
        rebuilt = revision if not fresh or (faults and repair) else None
        return Plan(stored, (len(revision.after.records), faults), rebuilt, afresh=True)

    records, faults = carry_out(directory, planner, progress=progress)
    mode = stat.S_IMODE(directory.path.stat().st_mode)
    if os.name != "nt" and mode & 0o077:
        faults.append(f"Other users can enter {directory.path} (mode {mode:o}).")
        if repair:
            directory.path.chmod(0o700)
    return Checked(records, [] if repair else faults, faults if repair else [])


def _view_faults(stored: Stored, catalogue: Catalogue) -> Iterator[str]:
    try:
        if stored.derived is None:
            raise OSError("a store or the workings cannot be opened")
        yield from differences(stored.derived.generation, stored.derived.workings, catalogue)
    except (OSError, RuntimeError, ValueError) as error:
        yield f"The views cannot be read: {error}."
