"""A generation: the two views as Oxigraph stores, written once and then only read.

The public view is a store of its own, so no query can reach staff data from it.
"""

import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path

from pyoxigraph import RdfFormat, Store

from kb.rdf import Graph
from kb.storage.durable import seal_tree

if sys.platform != "win32":
    import fcntl

_PUBLIC_RECORDS = "public-records.json"


class View(StrEnum):
    PUBLIC = "public"
    STAFF = "staff"


def _write_store(folder: Path, graph: Graph) -> None:
    dump = folder.with_suffix(".nt")
    with dump.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(graph.ntriples())
    store = Store(folder)
    # Lenient skips checking IRIs, all of which we made or have parsed already.
    store.bulk_load(path=dump, format=RdfFormat.N_TRIPLES, lenient=True)
    store.flush()
    del store
    dump.unlink()


def write_generation(
    folder: Path, staff: Graph, public: Callable[[], Graph], public_records: list[str]
) -> None:
    folder.mkdir(mode=0o700)
    try:
        # Oxigraph lets go of the interpreter while it loads, so the public graph is built meanwhile.
        with ThreadPoolExecutor(1) as second_core:
            staff_written = second_core.submit(_write_store, folder / View.STAFF, staff)
            _write_store(folder / View.PUBLIC, public())
            staff_written.result()
        (folder / _PUBLIC_RECORDS).write_text(json.dumps(public_records), encoding="utf-8")
        seal_tree(folder)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def public_records(folder: Path) -> set[str]:
    return set(json.loads((folder / _PUBLIC_RECORDS).read_text(encoding="utf-8")))


@contextmanager
def open_view(folder: Path, view: View) -> Iterator[Store]:
    """The store, with a lease that stops a writer from pruning it. OSError if it is gone."""
    with (folder / _PUBLIC_RECORDS).open("rb") as lease:
        if sys.platform != "win32":
            fcntl.flock(lease, fcntl.LOCK_SH)
            # Pruning starts by deleting this file, and may have begun before the lease was ours.
            if os.fstat(lease.fileno()).st_nlink == 0:
                raise FileNotFoundError(folder)
        yield Store.read_only(str(folder / view))


def prune(generations: Path, keep: str, even_if_in_use: bool = False) -> None:
    for folder in generations.iterdir():
        if folder.name == keep:
            continue
        try:
            with (folder / _PUBLIC_RECORDS).open("rb") as lease:
                if sys.platform != "win32" and not even_if_in_use:
                    fcntl.flock(lease, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    (folder / _PUBLIC_RECORDS).unlink()
        except BlockingIOError:
            continue
        except (FileNotFoundError, NotADirectoryError):
            pass
        shutil.rmtree(folder, ignore_errors=not even_if_in_use)
