"""For each item that has ever been public: when it last changed, and whether it is now withdrawn.

It holds ids and digests, and no text.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from typing import NamedTuple

from kb.storage.directory import Directory
from kb.storage.durable import create_private
from kb.storage.roster import ROSTER

_TABLES = """
CREATE TABLE IF NOT EXISTS records (id TEXT PRIMARY KEY, datestamp, sets, digest) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS state (generation);
"""
_CHANGED = """
INSERT OR REPLACE INTO records SELECT o.id, :now, o.sets, o.digest
FROM roster.offers o LEFT JOIN records r USING (id) WHERE r.digest IS NOT o.digest
"""
_WITHDRAWN = """
UPDATE records SET datestamp = :now, digest = NULL
WHERE digest IS NOT NULL AND id NOT IN (SELECT id FROM roster.offers)
"""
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


def _catch_up(db: sqlite3.Connection, directory: Directory) -> None:
    generation = directory.pointer().generation
    while generation and db.execute("SELECT generation FROM state").fetchone() != (generation,):
        roster = (directory.generations / generation / ROSTER).resolve()
        db.execute("ATTACH ? AS roster", [f"{roster.as_uri()}?mode=ro&immutable=1"])
        with db:
            db.execute("DELETE FROM state")
            # Now that the lock is ours: a slower process must not put an older state back.
            if generation == (generation := directory.pointer().generation):
                for statement in (_CHANGED, _WITHDRAWN):
                    db.execute(statement, {"now": now()})
                db.execute("INSERT INTO state VALUES (?)", [generation])
        db.execute("DETACH roster")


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
