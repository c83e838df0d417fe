"""A backup is one ZIP file of all that cannot be rebuilt."""

import json
import os
import shutil
import tempfile
import zipfile
import zlib
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path, PurePosixPath

from kb.answers.external.sent import last_sent
from kb.changes.transaction import current_pointer
from kb.model.errors import KnowledgeBaseError, RefusedError, UnreadableFileError
from kb.model.progress import SILENT, Progress
from kb.storage.directory import POINTER, Directory, Pointer
from kb.storage.durable import replacing, seal_tree, sync
from kb.storage.harvest import bring_up_to_date


def back_up(directory: Directory, target: Path, progress: Progress = SILENT) -> int:
    """Returns the number of records."""
    if target.exists():
        raise RefusedError(f"{target} exists already. Name a new file.")
    if target.resolve().is_relative_to(directory.path.resolve()):
        raise RefusedError(
            "A backup inside the knowledge base is lost with it. Name a file elsewhere."
        )
    with directory.locked(on_wait=progress.update):
        pointer = directory.pointer()
        with directory.ledger(pointer) as ledger:
            ledger.take_back_unfinished()
            records = sum(version.retired is None for version in ledger.versions())
        files = [
            directory.path / pointer.ledger,
            directory.settings_file,
            directory.tokens_file,
            directory.harvest_file,
        ]
        with suppress(OSError):
            # Then nothing will write to it while it is copied.
            bring_up_to_date(directory)
        with (
            replacing(target, private=True) as output,
            zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
        ):
            without_views = Pointer(pointer.format, pointer.ledger, pointer.change)
            archive.writestr(POINTER, json.dumps(asdict(without_views), indent=2))
            folders = (directory.profiles, directory.maps, directory.wording)
            for file in (*files, *sorted(f for folder in folders for f in folder.rglob("*"))):
                if file.is_file():
                    archive.write(file, file.relative_to(directory.path))
            for file in sorted(directory.uploads.glob("[!.]*/*")):
                archive.write(file, file.relative_to(directory.path), zipfile.ZIP_STORED)
    return records


def restore(source: Path, directory: Directory, progress: Progress = SILENT) -> int:
    """Into a new or empty folder, which gets its pointer only when all else is in place."""
    target = directory.path
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise RefusedError(f"{target} is not empty. Restore into a new folder, then swap the two.")
    created = not target.exists()
    target.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".restoring-", dir=target) as scratch:
            draft = Directory(Path(scratch))
            _unpack(source, draft.path)
            with draft.ledger(draft.pointer()) as ledger:
                records = sum(version.retired is None for version in ledger.versions())
            if (sent := last_sent(draft)).store:
                replace(sent, restored=True).keep(draft)
            current_pointer(draft, progress=progress)
            seal_tree(draft.path)
            os.chmod(target, 0o700)
            for entry in sorted(draft.path.iterdir(), key=lambda path: path.name == POINTER):
                entry.rename(target / entry.name)
    except BaseException as error:
        if created:
            shutil.rmtree(target, ignore_errors=True)
        if isinstance(error, KnowledgeBaseError):
            raise KnowledgeBaseError(f"{source} cannot be restored. {error}") from None
        raise
    sync(target)
    return records


def _unpack(source: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(source) as archive:
            names = [PurePosixPath(name) for name in archive.namelist()]
            if POINTER not in archive.namelist() or any(
                n.is_absolute() or ".." in n.parts for n in names
            ):
                raise zipfile.BadZipFile
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, IsADirectoryError, RuntimeError):
        raise UnreadableFileError(
            f"{source} is damaged, or is not a backup. Try another."
        ) from None
