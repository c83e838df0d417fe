"""A generation's list of records: enough to change a few of them without reading the rest."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

ROSTER = "roster.sqlite"


class Listing(NamedTuple):
    name: str
    """As the ledger files it."""
    file: str
    profile: str
    number: str
    public: bool
    needs: str | None
    """In JSON, the records that decide how it is joined and whether it is public.

    None where that is more than a list can say, as under a closed passage.
    """


@contextmanager
def _connected(generation: Path, mode: str) -> Iterator[sqlite3.Connection]:
    uri = f"{(generation / ROSTER).resolve().as_uri()}?mode={mode}"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as db, db:
            # Nobody reads a generation until it is finished and synced.
            db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            yield db
    except sqlite3.Error as error:
        raise OSError(f"{ROSTER}: {error}") from error


def write_roster(generation: Path, listings: Iterable[Listing]) -> None:
    with _connected(generation, "rwc") as db:
        db.execute("CREATE TABLE roster (name PRIMARY KEY, file, profile, number, public, needs)")
        db.execute("CREATE TABLE offers (id TEXT PRIMARY KEY, digest, sets) WITHOUT ROWID")
        db.execute("CREATE INDEX by_file ON roster (file, profile)")
        db.executemany("INSERT INTO roster VALUES (?, ?, ?, ?, ?, ?)", listings)


def offer(generation: Path, offers: Iterable[tuple[str, str, str]]) -> None:
    """Notes what harvesters get of some public items."""
    with _connected(generation, "rw") as db:
        db.executemany("INSERT OR REPLACE INTO offers VALUES (?, ?, ?)", offers)


def refile(generation: Path, files: dict[str, str]) -> None:
    """Notes the file that each named record now comes from."""
    with _connected(generation, "rw") as db:
        db.executemany("UPDATE roster SET file = ?2 WHERE name = ?1", files.items())


def listed(generation: Path, names: Iterable[str]) -> dict[str, Listing]:
    with _connected(generation, "ro") as db:
        rows = db.execute(
            "SELECT * FROM roster WHERE name IN (SELECT value FROM json_each(?))",
            [json.dumps(list(names))],
        )
        return {row[0]: Listing(*row) for row in rows}


def filed_under(generation: Path, file: str, profile: str) -> dict[str, str]:
    """The name and number of each record that came from a table."""
    with _connected(generation, "ro") as db:
        query = "SELECT name, number FROM roster WHERE file = ? AND profile = ? ORDER BY name"
        return dict(db.execute(query, [file, profile]))


def public_names(generation: Path) -> set[str]:
    with _connected(generation, "ro") as db:
        return {name for (name,) in db.execute("SELECT name FROM roster WHERE public")}
