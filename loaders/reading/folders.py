"""Which files to read, under which names, and their bytes."""

import os
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from loaders.reading import limits

# Office lock files and a Mac's resource forks have the endings of real files, but are not.
HIDDEN = (".", "~$", "__MACOSX")


def _cannot_read(error: OSError) -> UnreadableFileError:
    file = printable(str(error.filename))
    return UnreadableFileError(
        worded("{file} cannot be read: {reason}.", file=file, reason=error.strerror)
    )


def walk(folder: Path) -> list[Path]:
    """Every file below, in order. A link to a folder is listed, and not followed."""

    def refuse(error: OSError) -> None:
        raise _cannot_read(error)

    def files() -> Iterator[Path]:
        for parent, folders, names in os.walk(folder, onerror=refuse):
            folders[:] = [name for name in folders if not name.startswith(HIDDEN)]
            links = [name for name in folders if Path(parent, name).is_symlink()]
            yield from (Path(parent, name) for name in names + links if not name.startswith(HIDDEN))

    return sorted(files())


def printable(name: str) -> str:
    """The same name on a Mac and elsewhere, and valid text even if its bytes are not."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode("utf-8", "backslashreplace"))


def content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limits.FILE_BYTES
            content = b"" if too_large else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise _cannot_read(error) from None
    if too_large or len(content) > limits.FILE_BYTES:
        raise UnreadableFileError(
            worded(
                "{file} is larger than {limit} GB. Split it.",
                file=printable(path.name),
                limit=limits.FILE_BYTES >> 30,
            )
        )
    return content
