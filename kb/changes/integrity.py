"""`check`: whether the ledger is whole, and the views are what it makes them."""

import os
import stat
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from kb.changes.transaction import writing
from kb.derivation.catalogue import Catalogue
from kb.model.errors import KnowledgeBaseError
from kb.model.progress import SILENT, Progress
from kb.storage.directory import Directory
from kb.storage.generations import differences
from kb.storage.stored import catalogue_of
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
    with writing(directory, progress=progress) as write:
        catalogue = catalogue_of(write.ledger.records(), write.rules, progress)
        generation = directory.generations / write.pointer.generation
        fresh = directory.is_fresh(write.pointer, date.today())
        progress.update("Comparing the views with the ledger")
        faults = list(_view_faults(generation, catalogue)) if fresh else []
        if not fresh or (faults and repair):
            directory.switch(write.build(catalogue, afresh=True))
    mode = stat.S_IMODE(directory.path.stat().st_mode)
    if os.name != "nt" and mode & 0o077:
        faults.append(f"Other users can enter {directory.path} (mode {mode:o}).")
        if repair:
            directory.path.chmod(0o700)
    return Checked(len(catalogue.records), [] if repair else faults, faults if repair else [])


def _view_faults(generation: Path, catalogue: Catalogue) -> Iterator[str]:
    try:
        yield from differences(generation, *catalogue.views())
    except (OSError, RuntimeError, ValueError) as error:
        yield f"The views cannot be read: {error}."
