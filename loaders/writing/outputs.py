"""A file or folder that appears whole, or not at all."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from kb.model.errors import RefusedError
from kb.storage.durable import replacing


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise RefusedError(f"{path} cannot be written: {error.strerror or error}.") from None


@contextmanager
def output_file(path: Path, private: bool) -> Iterator[BinaryIO]:
    """`-` is standard output."""
    with _refusing(path):
        if str(path) == "-":
            yield sys.stdout.buffer
        else:
            with replacing(path, private) as file:
                yield file


@contextmanager
def output_folder(path: Path, private: bool) -> Iterator[Path]:
    """It must be new or empty: a file left from a staff export must not pass for public."""
    if str(path) == "-":
        raise RefusedError("This format is a folder. Name one with -o.")
    with _refusing(path):
        if path.exists() and any(path.iterdir()):
            raise RefusedError(f"{path} is not empty. Name a new folder, or empty it first.")
        with tempfile.TemporaryDirectory(prefix=".export-", dir=path.resolve().parent) as draft:
            yield Path(draft)
            path.mkdir(exist_ok=True)
            if private:
                path.chmod(0o700)
            for entry in Path(draft).iterdir():
                shutil.move(entry, path)
