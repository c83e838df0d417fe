"""Reading a generation while writers delete old ones.

A reader holds a shared lock on the generation's lease file. A writer deletes only what it can lock.
"""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyoxigraph import Store

from kb.model.views import View

if sys.platform != "win32":
    import fcntl

LEASE = "lease"


def index_folder(generation: Path, view: View) -> Path:
    store = store_folder(generation, view)
    return store.with_name(f"{store.name}-index")


def store_folder(generation: Path, view: View) -> Path:
    """The reading room is a folder with a public view of its own in it."""
    return generation / view / View.PUBLIC if view is View.READERS else generation / view


def clear_if_pruned(generation: Path) -> None:
    """After adding to one: an erasure may have deleted it meanwhile, and the work made it again."""
    if not (generation / LEASE).exists():
        shutil.rmtree(generation, ignore_errors=True)


@contextmanager
def open_view(generation: Path, view: View) -> Iterator[Store]:
    """OSError if the generation is gone."""
    with (generation / LEASE).open("rb") as lease:
        if sys.platform != "win32":
            fcntl.flock(lease, fcntl.LOCK_SH)
            # Pruning starts by deleting this file, and may have begun before the lease was ours.
            if os.fstat(lease.fileno()).st_nlink == 0:
                raise FileNotFoundError(generation)
        try:
            store = Store.read_only(str(store_folder(generation, view)))
        except RuntimeError as damage:
            raise OSError(str(damage)) from None
        yield store


def prune(generations: Path, keep: str, even_if_in_use: bool = False) -> None:
    for folder in generations.iterdir():
        if folder.name == keep or not folder.is_dir():
            continue
        try:
            with (folder / LEASE).open("rb") as lease:
                if sys.platform != "win32" and not even_if_in_use:
                    fcntl.flock(lease, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    (folder / LEASE).unlink()
        except BlockingIOError:
            continue
        except FileNotFoundError:
            pass
        shutil.rmtree(folder, ignore_errors=not even_if_in_use)
