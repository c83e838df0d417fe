"""Records that are lists of named values, as one sheet."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from loaders.reading.sheets import Sheet


class Entry(NamedTuple):
    place: int | str
    """A line number or an IRI."""
    values: list[tuple[str, str]]


def as_sheet(file: str, profile: str, entries: Iterable[Entry]) -> Sheet:
    """A name that a record repeats gets a column for each time."""
    columns: dict[tuple[str, int], int] = {}
    sheet = Sheet(file, None, [[]], profile=profile, places=[1])
    for place, values in entries:
        seen: Counter[str] = Counter()
        cells = {}
        for name, text in values:
            seen[name] += 1
            cells[columns.setdefault((name, seen[name]), len(columns))] = text
        sheet.places.append(place)
        sheet.append([cells.get(column, "") for column in range(max(cells, default=0) + 1)])
    sheet.rows[0] = [name for name, _ in columns]
    return sheet
