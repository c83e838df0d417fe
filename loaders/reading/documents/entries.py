"""Records that are lists of named values, as one sheet."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from kb.model.values.model import Remark
from loaders.reading.sheets import Sheet


class Entry(NamedTuple):
    place: int | str
    """A line number or an IRI."""
    values: list[tuple[str, str]]
    remarks: tuple[tuple[tuple[str, str], Remark], ...] = ()
    """Each with the name and the value that it is about."""


def as_sheet(file: str, profile: str, entries: Iterable[Entry]) -> Sheet:
    """A name that a record repeats gets a column for each time."""
    columns: dict[tuple[str, int], int] = {}
    sheet = Sheet(file, None, [[]], profile=profile, places=[1])
    for place, values, remarks in entries:
        seen: Counter[str] = Counter()
        cells = {}
        for name, text in values:
            seen[name] += 1
            cells[column := columns.setdefault((name, seen[name]), len(columns))] = text
            if remarks and (remark := dict(remarks).get((name, text))):
                sheet.remarks[len(sheet.rows), column] = remark
        sheet.places.append(place)
        sheet.append([cells.get(column, "") for column in range(max(cells, default=0) + 1)])
    sheet.rows[0] = [name for name, _ in columns]
    return sheet
