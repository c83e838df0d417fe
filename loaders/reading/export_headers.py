"""The headers with which our own exports say what no standard has a column for."""

from enum import StrEnum

from loaders.reading.sheets import Sheet

STAFF, RESTRICTS = "[staff] ", "[restricts] "
"""Before the header of a column that fills no field; with the second it withholds its rows."""
LOADED_AS = "[loaded as]"
CONTINUED = "[continued]"
"""Heads the rest of a text that is too long for the workbook cell on its left."""
RUNS_ON = "…"
"""Stands on both sides of such a cut, so that no space there is trimmed."""
OUR_NOTE = "[vivavoce]"
"""In a cell's comment, what follows this is a problem that we marked."""
LISTS_SHEET, PROBLEMS_SHEET = "vivavoce lists", "vivavoce problems"


class LoadedAs(StrEnum):
    OPEN = "open by default"
    CLOSED = "closed by default"
    UNRESTRICTED = "not closed"
    """Lifts a stored closure, and opens nothing by itself."""
    CARRIED = "carried"
    SKIPPED = "skipped"
    PUBLIC_COPY = "public copy"


def is_mark(header: str) -> bool:
    return header.startswith((STAFF, RESTRICTS, LOADED_AS))


def without_mark(header: str) -> str:
    return header.partition(" ")[2] if header.startswith((STAFF, RESTRICTS)) else header


def join_continued(sheet: Sheet) -> None:
    header = sheet.rows[0] if sheet.rows else []
    for column in reversed([i for i, name in enumerate(header) if name == CONTINUED and i]):
        for cells in sheet.rows[1:]:
            if column < len(cells) and cells[column]:
                whole = cells[column - 1].removesuffix(RUNS_ON) + cells[column].removeprefix(
                    RUNS_ON
                )
                cells[column - 1 : column + 1] = [whole, ""]
        header[column] = ""
