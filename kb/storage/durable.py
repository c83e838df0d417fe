"""File operations that survive a crash and keep other users out."""

import os
from pathlib import Path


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


def replace_file(path: Path, content: bytes) -> None:
    """A reader sees the old content or the new, never a mixture. The caller holds a lock."""
    draft = path.with_name(f".{path.name}.new")
    try:
        create_private(draft)
        draft.write_bytes(content)
        sync(draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)


def seal_tree(root: Path) -> None:
    """Makes everything under `root` private and durable."""
    for folder, _, names in os.walk(root, topdown=False):
        for name in names:
            os.chmod(Path(folder, name), 0o600)
            sync(Path(folder, name))
        os.chmod(folder, 0o700)
        sync(Path(folder))
    sync(root.parent)
