"""Every version of every record, and the log of changes, in SQLite.

A version is `born` in one change and `retired` in a later one. Rows of a change beyond the
knowledge base's pointer belong to a write that never finished: readers do not see them, and the
next writer takes them back.
"""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from zlib import crc32

from kb.model.errors import KnowledgeBaseError
from kb.model.records import Form, Record
from kb.storage.durable import create_private

_TABLES = """
CREATE TABLE IF NOT EXISTS changes (
    number INTEGER PRIMARY KEY, time TEXT NOT NULL, user TEXT NOT NULL, action TEXT NOT NULL,
    files TEXT NOT NULL, undoes INTEGER
);
CREATE TABLE IF NOT EXISTS versions (
    name TEXT NOT NULL, born INTEGER NOT NULL, retired INTEGER, record TEXT NOT NULL,
    checksum INTEGER NOT NULL, UNIQUE (name, born)
);
CREATE TABLE IF NOT EXISTS erased (
    digest TEXT NOT NULL, born INTEGER NOT NULL, retired INTEGER
);
"""
_INDEXES = """
CREATE INDEX IF NOT EXISTS versions_born ON versions (born, name);
CREATE INDEX IF NOT EXISTS versions_retired ON versions (retired, name) WHERE retired IS NOT NULL;
"""
_LIVE = "born <= :head AND (retired IS NULL OR retired > :head)"


@dataclass(frozen=True)
class Change:
    number: int
    time: str
    user: str
    action: str
    files: tuple[str, ...] = ()
    undoes: int | None = None


@dataclass(frozen=True)
class Version:
    name: str
    born: int
    retired: int | None
    record: Record


def _sealed(name: str, record: Record) -> tuple[str, int]:
    text = record.to_json()
    return text, crc32((name + text).encode())


def _opened(name: str, text: str, checksum: int) -> Record:
    # SQLite notices damage to its own structure, but not to the text that it holds.
    if crc32((name + text).encode()) != checksum:
        raise sqlite3.DatabaseError(f"the record {name} does not match its checksum")
    return Record.from_json(text)


def _change(
    number: int, time: str, user: str, action: str, files: str, undoes: int | None
) -> Change:
    return Change(number, time, user, action, tuple(json.loads(files)), undoes)


class Ledger:
    def __init__(self, connection: sqlite3.Connection, head: int) -> None:
        self._db = connection
        self.head = head

    def records(self) -> dict[str, Record]:
        rows = self._db.execute(
            f"SELECT name, record, checksum FROM versions WHERE {_LIVE} ORDER BY name",
            {"head": self.head},
        )
        return {row[0]: _opened(*row) for row in rows}

    def some_records(self, names: Iterable[str], as_of: int | None = None) -> dict[str, Record]:
        rows = self._db.execute(
            "SELECT name, record, checksum FROM versions "
            f"WHERE name IN (SELECT value FROM json_each(:names)) AND {_LIVE} ORDER BY name",
            {"head": self.head if as_of is None else as_of, "names": json.dumps(list(names))},
        )
        return {row[0]: _opened(*row) for row in rows}

    def of_profile(self, profile: str) -> list[Record]:
        rows = self._db.execute(
            f"SELECT name, record, checksum FROM versions "
            f"WHERE name > :prefix AND name < :end AND {_LIVE} ORDER BY name",
            self._among(profile),
        )
        return [_opened(*row) for row in rows]

    def latest_of(self, profile: str) -> Record | None:
        """The record of that profile that was added last."""
        query = f"""SELECT name, record, checksum FROM versions v WHERE name > :prefix AND name < :end
            AND {_LIVE}
            ORDER BY (SELECT min(born) FROM versions WHERE name = v.name) DESC, length(name) DESC, name DESC LIMIT 1"""
        row = self._db.execute(query, self._among(profile)).fetchone()
        return _opened(*row) if row else None

    def _among(self, profile: str) -> dict[str, object]:
        prefix = json.dumps([Form.WHOLE, profile, ""], ensure_ascii=False).removesuffix('"]')
        return {"head": self.head, "prefix": prefix, "end": prefix + "\U0010ffff"}

    def versions(self) -> list[Version]:
        rows = self._db.execute(
            "SELECT name, born, iif(retired <= :head, retired, NULL), record, checksum "
            "FROM versions "
            "WHERE born <= :head ORDER BY born, name",
            {"head": self.head},
        )
        return [
            Version(name, born, retired, _opened(name, *rest))
            for name, born, retired, *rest in rows
        ]

    def versions_of(self, name: str) -> list[Version]:
        rows = self._db.execute(
            "SELECT born, iif(retired <= :head, retired, NULL), record, checksum FROM versions "
            "WHERE name = :name AND born <= :head ORDER BY born",
            {"head": self.head, "name": name},
        )
        return [Version(name, born, retired, _opened(name, *rest)) for born, retired, *rest in rows]

    def born(self, name: str) -> int | None:
        """The change that wrote the stored version."""
        query = f"SELECT born FROM versions WHERE name = :name AND {_LIVE}"
        return next(
            (row[0] for row in self._db.execute(query, {"head": self.head, "name": name})), None
        )

    def touched_by(self, change: int) -> list[str]:
        query = "SELECT name FROM versions WHERE born = ?1 UNION SELECT name FROM versions WHERE retired = ?1"
        return [name for (name,) in self._db.execute(query, [change])]

    def retired(self) -> Iterator[tuple[str, Record]]:
        query = (
            "SELECT name, record, checksum FROM versions WHERE retired IS NOT NULL AND retired <= ?"
        )
        return ((row[0], _opened(*row)) for row in self._db.execute(query, [self.head]))

    def counts(self) -> Counter[tuple[int, str]]:
        """How many records each change added, changed and removed. Skipped rows are none."""
        held = "substr(name, 1, length(:hold)) = :hold"
        asked = {"hold": json.dumps([Form.HOLD])[:-1]}
        born = f"SELECT born, count(*) FROM versions WHERE NOT {held} GROUP BY 1"
        found = Counter({(number, "added"): n for number, n in self._db.execute(born, asked)})
        retired = f"""SELECT retired, EXISTS (SELECT 1 FROM versions WHERE name = v.name AND born = v.retired),
            count(*) FROM versions v WHERE retired IS NOT NULL AND NOT {held} GROUP BY 1, 2"""
        for number, is_changed, n in self._db.execute(retired, asked):
            found[number, "changed" if is_changed else "removed"] = n
            found[number, "added"] -= n * is_changed
        return found

    def removed(self) -> dict[str, tuple[Record, Change]]:
        """What `remove` took out and is not stored now, with the change that did it."""
        rows = self._db.execute(
            "SELECT name, record, checksum, retired FROM versions v WHERE retired IS NOT NULL AND "
            "retired IN (SELECT number FROM changes WHERE action = 'remove' AND number <= :head) AND "
            f"NOT EXISTS (SELECT 1 FROM versions WHERE name = v.name AND {_LIVE}) ORDER BY retired",
            {"head": self.head},
        ).fetchall()
        return {row[0]: (_opened(*row[:3]), self.change(row[3])) for row in rows}

    def change(self, number: int) -> Change:
        return _change(
            *self._db.execute("SELECT * FROM changes WHERE number = ?", [number]).fetchone()
        )

    def changes(self) -> list[Change]:
        rows = self._db.execute("SELECT * FROM changes WHERE number <= ? ORDER BY 1", [self.head])
        return [_change(*row) for row in rows]

    def erased(self, as_of: int | None = None) -> set[str]:
        rows = self._db.execute(
            f"SELECT digest FROM erased WHERE {_LIVE}",
            {"head": self.head if as_of is None else as_of},
        )
        return {digest for (digest,) in rows}

    def take_back_unfinished(self) -> None:
        if not self._db.execute("SELECT 1 FROM changes WHERE number > ?", [self.head]).fetchone():
            return
        with self._db:
            self._db.execute("DELETE FROM changes WHERE number > ?", [self.head])
            for table in ("versions", "erased"):
                self._db.execute(f"DELETE FROM {table} WHERE born > ?", [self.head])
                self._db.execute(
                    f"UPDATE {table} SET retired = NULL WHERE retired > ?", [self.head]
                )

    def append(
        self,
        change: Change,
        written: Mapping[str, Record],
        removed: Iterable[str],
        erased: Iterable[str] = (),
        reinstated: Iterable[str] = (),
    ) -> None:
        number, files = change.number, json.dumps(change.files, ensure_ascii=False)
        self._db.executescript(_INDEXES)
        with self._db as db:
            db.execute(
                "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?)",
                (number, change.time, change.user, change.action, files, change.undoes),
            )
            db.executemany(
                "UPDATE versions SET retired = ? WHERE name = ? AND retired IS NULL",
                ((number, name) for name in (*written, *removed)),
            )
            db.executemany(
                "INSERT INTO versions VALUES (?, ?, NULL, ?, ?)",
                ((name, number, *_sealed(name, record)) for name, record in written.items()),
            )
            db.executemany("INSERT INTO erased VALUES (?, ?, NULL)", ((d, number) for d in erased))
            db.executemany(
                "UPDATE erased SET retired = ? WHERE digest = ? AND retired IS NULL",
                ((number, digest) for digest in reinstated),
            )

    def rewrite(self, versions: Iterable[Version], changes: Iterable[Change]) -> None:
        """Replaces the past. Only erasure does this, and only on a copy."""
        with self._db as db:
            db.execute("DELETE FROM versions")
            db.executemany(
                "INSERT INTO versions VALUES (?, ?, ?, ?, ?)",
                ((v.name, v.born, v.retired, *_sealed(v.name, v.record)) for v in versions),
            )
            db.executemany(
                "UPDATE changes SET files = ? WHERE number = ?",
                ((json.dumps(c.files, ensure_ascii=False), c.number) for c in changes),
            )
        self._db.execute("VACUUM")

    def copy_to(self, path: Path) -> None:
        create_private(path)
        with closing(sqlite3.connect(path)) as copy:
            self._db.backup(copy)

    def damage(self) -> list[str]:
        return [line for (line,) in self._db.execute("PRAGMA integrity_check") if line != "ok"]


def create_ledger(path: Path) -> None:
    create_private(path)
    with closing(sqlite3.connect(path)) as db:
        db.executescript(f"BEGIN; {_TABLES} {_INDEXES} COMMIT;")


def empty_ledger() -> Ledger:
    db = sqlite3.connect(":memory:")
    db.executescript(_TABLES)
    return Ledger(db, 0)


@contextmanager
def open_ledger(path: Path, head: int) -> Iterator[Ledger]:
    try:
        # mode=rw: a missing ledger is an error, never a new and empty one.
        uri = f"{path.resolve().as_uri()}?mode=rw"
        with closing(sqlite3.connect(uri, uri=True, timeout=60)) as db:
            db.execute("PRAGMA secure_delete = ON")
            db.execute("PRAGMA temp_store = MEMORY")
            yield Ledger(db, head)
    except sqlite3.Error as error:
        raise KnowledgeBaseError(
            f"The ledger {path} could not be used: {error}. Nothing was changed. Free some disk "
            "space if it is full; if the file is damaged, restore a backup."
        ) from error
