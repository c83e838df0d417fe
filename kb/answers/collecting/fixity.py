"""Whether attached files are still as they were."""

import hashlib
import os
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote_to_bytes

from kb.model.progress import Progress
from kb.model.rdf import VV
from kb.model.records import Record
from kb.storage.directory import Directory

PROFILE = "file"


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def as_stored(path: Path) -> str:
    """As a URI, where cleaning the text would make it another path."""
    text = str(path.absolute())
    is_plain = (
        text.isprintable() and text == text.strip() and unicodedata.is_normalized("NFC", text)
    )
    return text if is_plain and "\ufffd" not in text else path.absolute().as_uri()


def path_of(record: Record) -> Path:
    text = record.cells[VV.filePath][0]
    return Path(
        os.fsdecode(unquote_to_bytes(text.removeprefix("file://")))
        if text.startswith("file://")
        else text
    )


def attached_files(directory: Directory) -> list[Record]:
    with directory.ledger(directory.pointer()) as ledger:
        return ledger.of_profile(PROFILE)


def file_faults(records: list[Record], progress: Progress) -> Iterator[str]:
    for done, record in enumerate(records):
        progress.update("Reading attached files", done, len(records))
        path = path_of(record)
        try:
            if not path.is_file():
                yield f"{path} is missing. Put it back, or attach it where it now is."
            elif checksum(path) != record.cells[VV.sha256][0]:
                yield f"{path} has changed. Put the original back, or attach it again."
        except OSError as error:
            yield f"{path} cannot be read: {error.strerror}."
