"""A generation: the two views, each an Oxigraph store and an index, written once and then only read.

The public view is a store of its own, so no query can reach staff data from it.
"""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import starmap
from pathlib import Path

from pyoxigraph import Quad, RdfFormat, Store, parse

from kb.derivation.ties import Topic
from kb.model.rdf import ntriple
from kb.model.views import KEPT, View
from kb.storage.durable import seal_tree
from kb.storage.leases import LEASE, index_folder
from kb.storage.replicas import replica_folder

Triple = tuple[str, str, str]

_SMALL_FILE, _MOST_SMALL_FILES = 1_000_000, 24


def generation_name(change: int, amended: str = "") -> str:
    """Its middle part names its workings, which it shares with a generation that it amends."""
    lineage = amended.split("-")[1:2]
    return "-".join((f"{change:06}", *lineage, secrets.token_hex(4)))


def loan_topic(view: View, node: str) -> Topic:
    return ("lent", view.value, node)


def quads(triples: Iterable[Triple]) -> Iterator[Quad]:
    return parse("".join(starmap(ntriple, triples)), RdfFormat.N_TRIPLES, lenient=True)


@contextmanager
def new_generation(folder: Path, is_amended: bool) -> Iterator[None]:
    """Leaves the folder finished and synced, or not at all."""
    folder.mkdir(mode=0o700)
    try:
        (folder / LEASE).touch()
        yield
        seal_tree(folder, links_are_sealed=is_amended)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        # FAT and some network drives have no links.
        shutil.copy(source, target)


def copy_store(source: Path, target: Path) -> None:
    """Of a store that nobody is writing. Its tables never change, so links to them will do."""
    target.mkdir(mode=0o700)
    for file in source.iterdir():
        if not file.name.startswith(("LOCK", "LOG")):
            (_link_or_copy if file.suffix == ".sst" else shutil.copy)(file, target / file.name)


def copy_index(source: Path, target: Path) -> None:
    """Tantivy never changes a file either."""
    target.mkdir(mode=0o700)
    for file in source.iterdir():
        if file.suffix != ".lock":
            _link_or_copy(file, target / file.name)


def copy_views(source: Path, target: Path, views: Iterable[View] = KEPT) -> None:
    for view in views:
        copy_store(source / view, target / view)
        copy_index(index_folder(source, view), index_folder(target, view))


def keep_replica(source: Path, target: Path, view: View) -> None:
    """Of a view that has not changed. Or the public could tell that something withheld has."""
    if replica_folder(source, view).is_dir():
        copy_index(replica_folder(source, view), replica_folder(target, view))


def scattered_views(generation: Path) -> list[View]:
    """Each change leaves small tables. RocksDB merges them, until they are too large to do at once."""

    def small_tables(view: View) -> int:
        return sum(file.stat().st_size < _SMALL_FILE for file in (generation / view).glob("*.sst"))

    return [view for view in KEPT if small_tables(view) > _MOST_SMALL_FILES]


@contextmanager
def writable_store(folder: Path) -> Iterator[list[Store]]:
    """The list's one store is closed when the list is emptied, even if an error is being held."""
    held: list[Store] = []
    try:
        held.append(Store(folder))
        yield held
        held[0].flush()
    except RuntimeError as damage:
        raise OSError(str(damage)) from None
    finally:
        held.clear()


def compact(store_folder: Path) -> None:
    with writable_store(store_folder) as held:
        held[0].optimize()
