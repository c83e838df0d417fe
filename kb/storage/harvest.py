"""For each item that has ever been public: when it last changed, and whether it is now withdrawn.

It holds ids and digests, and no text.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from kb.storage.directory import Directory
from kb.storage.durable import create_private
from kb.storage.workings import open_workings

_TABLES = """
CREATE TABLE IF NOT EXISTS records (id TEXT PRIMARY KEY, datestamp, sets, digest) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS state (generation);
CREATE TABLE IF NOT EXISTS naming (prefix);
"""
_OFFERED = """
INSERT INTO records VALUES (?1, ?4, ?3, ?2) ON CONFLICT DO UPDATE
SET datestamp = ?4, sets = ?3, digest = ?2 WHERE digest IS NOT ?2
"""
_WITHDRAWN = "UPDATE records SET datestamp = ?2, digest = NULL WHERE id = ?1 AND digest IS NOT NULL"
_SELECTED = "datestamp BETWEEN :since AND :until AND instr(sets, :set)"


class Header(NamedTuple):
    id: str
    datestamp: str
    sets: str
    deleted: bool


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class Register:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def identifier_prefix(self, current: str) -> str:
        """The first that any harvester was given. It outlives a change of the base IRI."""
        if not (first := self._db.execute("SELECT prefix FROM naming ORDER BY rowid").fetchone()):
            with self._db:
                self._db.execute("INSERT INTO naming VALUES (?)", [current])
        return str(first[0]) if first else current

    def earliest(self) -> str | None:
        found: str | None = self._db.execute("SELECT min(datestamp) FROM records").fetchone()[0]
        return found

    def header(self, own_id: str) -> Header | None:
        query = "SELECT id, datestamp, sets, digest IS NULL FROM records WHERE id = ?"
        return next((Header(*row) for row in self._db.execute(query, [own_id])), None)

    def page(
        self, since: str, until: str, in_set: str, after: str, size: int
    ) -> tuple[int, list[Header]]:
        """How many are selected, and those that follow an id. The order is the same after any load."""
        asked = {"since": since, "until": until, "set": in_set, "after": after, "size": size}
        total = self._db.execute(
            f"SELECT count(*) FROM records WHERE {_SELECTED}", asked
        ).fetchone()[0]
        rows = self._db.execute(
            f"SELECT id, datestamp, sets, digest IS NULL FROM records "
            f"WHERE id > :after AND {_SELECTED} ORDER BY id LIMIT :size",
            asked,
        )
        return total, [Header(*row) for row in rows]


def _seen(db: sqlite3.Connection) -> list[str]:
    """The generation that the register has, its workings, and how many updates those had had."""
    return next((str(row[0]).split() for row in db.execute("SELECT generation FROM state")), [])


def _catch_up(db: sqlite3.Connection, directory: Directory) -> None:
    while (pointer := directory.pointer()).generation and _seen(db)[:2] != [
        pointer.generation,
        (path := directory.workings(pointer)).name,
    ]:
        with db:
            db.execute("BEGIN IMMEDIATE")
            try:
                _take_offers(db, path, directory.generations / pointer.generation)
            except OSError:
                if pointer == directory.pointer():
                    raise
            # Now that the lock is ours: a slower process must not put an older state back.
            if pointer != directory.pointer():
                db.rollback()


def _take_offers(db: sqlite3.Connection, path: Path, generation: Path) -> None:
    seen, stamp = _seen(db), now()
    after = int(seen[2]) if seen[1:2] == [path.name] else None
    with open_workings(path, generation) as workings:
        serial, offers = workings.offers(after)
    shown = {own_id for own_id, digest, _ in offers if digest}
    listed = offers if after is not None else db.execute("SELECT id FROM records").fetchall()
    db.executemany(_OFFERED, ((*offer, stamp) for offer in offers if offer[1]))
    db.executemany(_WITHDRAWN, ((row[0], stamp) for row in listed if row[0] not in shown))
    db.execute("DELETE FROM state")
    db.execute("INSERT INTO state VALUES (?)", [f"{generation.name} {path.name} {serial}"])


@contextmanager
def open_register(directory: Directory) -> Iterator[Register]:
    """As of the current generation. OSError if that cannot be."""
    create_private(directory.harvest_file)
    try:
        with closing(
            sqlite3.connect(directory.harvest_file.resolve().as_uri(), uri=True, timeout=60)
        ) as db:
            db.executescript(_TABLES)
            _catch_up(db, directory)
            yield Register(db)
    except sqlite3.Error as error:
        raise OSError(f"{directory.harvest_file}: {error}") from error


def bring_up_to_date(directory: Directory) -> None:
    if directory.pointer().generation:
        with open_register(directory):
            pass
