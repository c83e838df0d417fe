"""Attached files, and the folders for what was uploaded and for the copies that we make."""

import os
import shutil
import unicodedata
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from kb.model.rdf import DCTERMS, VV, Graph
from kb.model.records import Record
from kb.storage.directory import UPLOADS, Directory

PROFILE = "file"
FIELDS = (VV.filePath, VV.sha256, VV.byteSize, VV.mediaKind, DCTERMS.format, VV.fileName)


def as_stored(path: Path, directory: Directory) -> str:
    """An upload moves with the knowledge base. A URI, where cleaning the text would change the path."""
    path, uploads = path.absolute(), directory.uploads.absolute()
    text = str(path.relative_to(uploads.parent) if path.is_relative_to(uploads) else path)
    is_plain = (
        text.isprintable() and text == text.strip() and unicodedata.is_normalized("NFC", text)
    )
    return text if is_plain and "\ufffd" not in text else path.as_uri()


class Master(NamedTuple):
    """A file as it was when it was attached."""

    stored_as: str
    sha256: str
    size: str
    medium: str
    format: str
    name: str

    @classmethod
    def of(cls, record: Record) -> "Master":
        return cls(*(record.cells.get(path, [""])[0] for path in FIELDS))

    @classmethod
    def in_graph(cls, staff: Graph, file: str) -> "Master":
        return cls(*(staff.text(file, path) for path in FIELDS))

    @property
    def is_upload(self) -> bool:
        return Path(self.stored_as).parts[:1] == (UPLOADS,)

    def path(self, directory: Directory) -> Path:
        text = self.stored_as
        if text.startswith("file://"):
            text = os.fsdecode(unquote_to_bytes(text.removeprefix("file://")))
        return directory.path / text

    def copies(self, directory: Directory) -> Path:
        return (
            directory.copies / sha256(f"{self.stored_as} {self.sha256}".encode()).hexdigest()[:32]
        )


def delete_unclaimed(directory: Directory, records: Iterable[Record]) -> None:
    """The uploads and copies that are of none of these records."""
    masters = [Master.of(record) for record in records if VV.filePath in record.cells]
    copies, files = {m.copies(directory) for m in masters}, {m.path(directory) for m in masters}
    for folder in set(directory.copies.glob("*")) - copies:
        shutil.rmtree(folder)
    for file in set(directory.uploads.glob("*/*")) - files:
        file.unlink()
    for folder in set(directory.uploads.glob("*")) - {file.parent for file in files}:
        folder.rmdir()
