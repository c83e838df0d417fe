"""Bounds on what is read. Each is far above any real catalogue."""

import zipfile

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded

FILE_BYTES = 1024**3
UNPACKED_BYTES = 2 * 1024**3
CELL_CHARACTERS = 1_000_000
SHEET_CELLS = 50_000_000
"""From the first cell to the last row and column that hold anything."""
NESTING, JSON_NESTING = 1000, 100


def check_unpacked_size(archive: zipfile.ZipFile, file: str) -> None:
    if sum(part.file_size for part in archive.infolist()) > UNPACKED_BYTES:
        raise UnreadableFileError(
            worded(
                "{file} unpacks to more than {limit} GB. Split it.",
                file=file,
                limit=UNPACKED_BYTES >> 30,
            )
        )


def too_deep(file: str, limit: int = NESTING) -> UnreadableFileError:
    return UnreadableFileError(
        worded("{file} is nested more than {limit:,} deep. Flatten it.", file=file, limit=limit)
    )
