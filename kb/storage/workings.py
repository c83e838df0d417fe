"""The workings of the derivation, kept so that a change need not derive every record again.

One file serves a whole generation and all that are amended from it. An amended generation carries its
`Update`, which whoever next opens the workings applies: so the pointer alone commits a write.
"""

import json
import marshal
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from kb.derivation.catalogue import Catalogue, entry_key, entry_name
from kb.derivation.ties import LAST_RECORD, Tally, Topic, packed, unpacked
from kb.model.description import Key
from kb.model.records import Form
from kb.storage.durable import create_private, sync

UPDATE = "update"
"""The name of an amended generation's `Update`."""
_TABLES = """
CREATE TABLE state (generation TEXT, serial INTEGER, size INTEGER);
CREATE TABLE records (number INTEGER PRIMARY KEY, name TEXT, file TEXT, profile TEXT, called TEXT);
CREATE TABLE ties (tie INTEGER PRIMARY KEY);
CREATE TABLE tallies (topic TEXT, counts BLOB);
CREATE TABLE offers (id TEXT PRIMARY KEY, digest TEXT, sets TEXT, serial INTEGER) WITHOUT ROWID;
"""
_INDEXES = """
CREATE UNIQUE INDEX records_by_name ON records (name);
CREATE INDEX records_by_file ON records (file, profile, called);
CREATE UNIQUE INDEX tallies_by_topic ON tallies (topic);
CREATE INDEX recent_offers ON offers (serial) WHERE serial > 0;
"""
_TIES_AT_ONCE = 500_000

Listing = tuple[str, str | None, str | None, str | None]
"""A record's name in the ledger and, if it has a row of its own, its file, profile and number."""
Offer = tuple[str, str | None, str]
"""A public item's id, a digest of what harvesters get or None if it is withdrawn, and its sets."""


class Update(NamedTuple):
    base: str
    """The generation that was amended."""
    listings: list[Listing]
    gone: list[str]
    ties: list[tuple[int, int, str]]
    undone_ties: list[tuple[int, int, str]]
    tallies: dict[Topic, Tally]
    offers: list[Offer]

    def write(self, generation: Path) -> None:
        (generation / UPDATE).write_bytes(marshal.dumps(tuple(self)))


def name_of(key: Key) -> str:
    return entry_name(Form.WHOLE, key)


def listings(catalogue: Catalogue) -> Iterator[Listing]:
    """In the order in which the catalogue's ties number its records."""
    rows = {entry.key: entry for entry in catalogue.entries if entry.record.form is Form.WHOLE}
    for key in catalogue.ties.numbers:
        if row := rows.get(key):
            yield name_of(key), row.record.file, row.profile.id, row.number
        else:
            yield name_of(key), None, None, None


def _tally_rows(tallies: Mapping[Topic, Tally]) -> Iterator[tuple[str, bytes]]:
    return (("\x1f".join(topic), marshal.dumps(tally)) for topic, tally in tallies.items() if tally)


@contextmanager
def _failing_as_os_error() -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, ValueError, EOFError, TypeError) as error:
        # The last three are how marshal reports damage.
        raise OSError(f"the workings cannot be used: {error}") from error


def _connected(path: Path) -> closing[sqlite3.Connection]:
    with _failing_as_os_error():
        # SQLite reads a file that cannot be written, and never makes a missing one.
        db = sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True, timeout=60)
        db.execute("PRAGMA temp_store = MEMORY")
    return closing(db)


def write_workings(
    path: Path,
    generation: str,
    catalogue: Catalogue,
    loans: Mapping[Topic, Tally],
    offers: Iterable[Offer],
) -> None:
    path.parent.mkdir(mode=0o700, exist_ok=True)
    create_private(path)
    ties = catalogue.ties
    with _connected(path) as db, _failing_as_os_error():
        # Nobody reads the file until it is finished and synced.
        db.executescript(f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {_TABLES}")
        db.execute("INSERT INTO state VALUES (?, 0, ?)", [generation, len(ties.numbers)])
        rows = ((number, *listing) for number, listing in enumerate(listings(catalogue)))
        db.executemany("INSERT INTO records VALUES (?, ?, ?, ?, ?)", rows)
        for start in range(0, len(ties.noted), _TIES_AT_ONCE):
            some = json.dumps(ties.noted[start : start + _TIES_AT_ONCE].tolist())
            db.execute(
                "INSERT OR IGNORE INTO ties SELECT value FROM json_each(?) ORDER BY 1", [some]
            )
        for tallies in (ties.told, loans):
            db.executemany("INSERT INTO tallies VALUES (?, ?)", _tally_rows(tallies))
        db.executemany("INSERT INTO offers VALUES (?, ?, ?, 0)", offers)
        db.executescript(_INDEXES)
    sync(path)
    sync(path.parent)


class Workings:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._tallies: dict[Topic, Tally] = {}
        self._tied: dict[tuple[int, int], list[Key]] = {}

    @property
    def generation(self) -> str:
        return str(self._one("SELECT generation FROM state"))

    @property
    def size(self) -> int:
        return int(self._one("SELECT size FROM state"))

    def _rows(self, query: str, *values: Any) -> list[Any]:
        try:
            return self._db.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise OSError(f"the workings cannot be used: {error}") from error

    def _one(self, query: str, *values: Any) -> Any:
        return next((row[0] for row in self._rows(query, *values)), None)

    def release(self) -> None:
        """Lets a writer update them. They must not be read after this."""
        self._db.rollback()

    def tally(self, topic: Topic) -> Tally:
        if topic not in self._tallies:
            counts = self._one("SELECT counts FROM tallies WHERE topic = ?", "\x1f".join(topic))
            with _failing_as_os_error():
                self._tallies[topic] = marshal.loads(counts) if counts else {}
        return self._tallies[topic]

    def tied(self, topics: Iterable[int], role: int, most: int) -> set[Key]:
        """Cut short for a topic that has more than `most`."""
        query = """SELECT name FROM ties JOIN records ON number = tie - ?1
            WHERE tie >= ?1 AND tie <= ?2 LIMIT ?3"""
        found: set[Key] = set()
        for topic in topics:
            if (topic, role) not in self._tied:
                bounds = (packed(topic, role, 0), packed(topic, role, LAST_RECORD))
                rows = self._rows(query, *bounds, most + 1)
                self._tied[topic, role] = [entry_key(name) for (name,) in rows]
            found.update(self._tied[topic, role])
        return found

    def filed_in(
        self, file: str, profile: str, but: Iterable[Key], most: int
    ) -> tuple[int, list[str]]:
        """How many other records came from a table, and their lowest numbers."""
        own = """SELECT called FROM records WHERE file = ?1 AND profile = ?2 AND number NOT IN
            (SELECT number FROM records WHERE name IN (SELECT value FROM json_each(?3)))"""
        values = (file, profile, json.dumps(list(map(name_of, but))))
        lowest = self._rows(f"{own} ORDER BY called LIMIT ?4", *values, most)
        return self._one(f"SELECT count(*) FROM ({own})", *values), [called for (called,) in lowest]

    def numbers(self) -> list[str]:
        return [row[0] for row in self._rows("SELECT called FROM records WHERE called > ''")]

    def offers(self, after: int | None = None) -> tuple[int, list[Offer]]:
        """The count of updates so far, and the offers of those after one; all, without one."""
        query, serial = "SELECT id, digest, sets FROM offers", self._one("SELECT serial FROM state")
        if after is None:
            return serial, self._rows(query)
        return serial, self._rows(f"{query} WHERE serial > 0 AND serial > ?", after)

    def contents(self) -> dict[str, Any]:
        """All that they say, whatever numbers the records have."""
        names = dict(self._rows("SELECT number, name FROM records"))
        ties = (unpacked(tie) for (tie,) in self._rows("SELECT tie FROM ties"))
        tallies = self._rows("SELECT topic, counts FROM tallies")
        return {
            "records": set(self._rows("SELECT name, file, profile, called FROM records")),
            "ties": {
                (topic, role, names[record]) for topic, role, record in ties if record in names
            },
            "tallies": {topic: marshal.loads(counts) for topic, counts in tallies},
            "offers": {offer for offer in self.offers()[1] if offer[1]},
        }

    def apply(self, update: Update, generation: str) -> None:
        with self._db as db:
            query = "UPDATE state SET generation = ?, serial = serial + 1 WHERE generation = ?"
            # Another process may have done it.
            if db.execute(query, [generation, update.base]).rowcount:
                self._apply(update)

    def _apply(self, update: Update) -> None:
        db, own = self._db, "?1 + (SELECT number FROM records WHERE name = ?2)"
        undone = ((packed(topic, role, 0), name) for topic, role, name in update.undone_ties)
        db.executemany(f"DELETE FROM ties WHERE tie = {own}", undone)
        grown = -db.executemany("DELETE FROM records WHERE name = ?", zip(update.gone)).rowcount
        names = ((listing[0],) for listing in update.listings)
        grown += db.executemany("INSERT OR IGNORE INTO records (name) VALUES (?)", names).rowcount
        query = "UPDATE records SET file = ?2, profile = ?3, called = ?4 WHERE name = ?1"
        db.executemany(query, update.listings)
        db.execute("UPDATE state SET size = size + ?", [grown])
        tied = ((packed(topic, role, 0), name) for topic, role, name in update.ties)
        db.executemany(f"INSERT OR IGNORE INTO ties VALUES ({own})", tied)
        db.executemany("DELETE FROM tallies WHERE topic = ?", zip(map("\x1f".join, update.tallies)))
        db.executemany("INSERT INTO tallies VALUES (?, ?)", _tally_rows(update.tallies))
        query = "INSERT OR REPLACE INTO offers VALUES (?, ?, ?, (SELECT serial FROM state))"
        db.executemany(query, update.offers)


@contextmanager
def open_workings(path: Path, generation: Path) -> Iterator[Workings]:
    """As of that generation, until they are closed. OSError if that cannot be."""
    with _connected(path) as db:
        workings = Workings(db)
        with _failing_as_os_error():
            if workings.generation != generation.name:
                update = Update(*marshal.loads((generation / UPDATE).read_bytes()))
                workings.apply(update, generation.name)
            db.execute("BEGIN")
        if workings.generation != generation.name:
            raise OSError("the workings belong to another generation")
        yield workings
