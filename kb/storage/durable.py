"""File operations that survive a crash and keep other users out."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def sync(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def create_private(path: Path) -> None:
    os.close(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600))


@contextmanager
def replacing(path: Path, private: bool) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` once it is whole."""
    if path.exists() and not path.is_file():
        # A device or a pipe, which a rename would destroy.
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    draft = path.with_name(f".{secrets.token_hex(4)}.draft")
    mode = 0o600 if private else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError as error:
        if error.filename == str(draft):
            error.filename = str(path)
        raise
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)


def replace_file(path: Path, content: bytes) -> None:
    with replacing(path, private=True) as file:
        file.write(content)


def seal_tree(root: Path, links_are_sealed: bool = False) -> None:
    """Makes everything under `root` private and durable."""
    for folder, _, names in os.walk(root, topdown=False):
        for name in names:
            if (file := Path(folder, name)).stat().st_nlink == 1 or not links_are_sealed:
                os.chmod(file, 0o600)
                sync(file)
        os.chmod(folder, 0o700)
        sync(Path(folder))
    sync(root.parent)
