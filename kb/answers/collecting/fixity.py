"""Whether attached files are still as they were."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from kb.model.progress import Progress
from kb.model.rdf import VV
from kb.model.records import Record
from kb.storage.directory import Directory
from kb.storage.media import PROFILE, Master


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def attached_files(directory: Directory) -> list[Record]:
    with directory.ledger(directory.pointer()) as ledger:
        return ledger.of_profile(PROFILE)


def file_faults(directory: Directory, records: list[Record], progress: Progress) -> Iterator[str]:
    for done, record in enumerate(records):
        progress.update("Reading attached files", done, len(records))
        path = Master.of(record).path(directory)
        try:
            if not path.is_file():
                yield f"{path} is missing. Put it back, or attach it where it now is."
            elif checksum(path) != record.cells[VV.sha256][0]:
                yield f"{path} has changed. Put the original back, or attach it again."
        except OSError as error:
            yield f"{path} cannot be read: {error.strerror}."
