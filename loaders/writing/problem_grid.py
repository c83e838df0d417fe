"""A user's own table, with the problems that were found in it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from kb.model.problems import Problem
from kb.model.records import column_number
from loaders.mapping.recognition import Reading
from loaders.reading.sheets import Sheet, Spot


@dataclass(frozen=True)
class MarkedTable:
    sheet: Sheet
    header_rows: range
    by_cell: dict[str, list[Problem]]
    rows_at_fault: dict[int, list[Problem]]
    """By the row's number, from 1."""
    problems: list[Problem]

    def by_spot(self) -> dict[Spot, list[Problem]]:
        """A problem of a whole row goes to the row's first cell."""
        found: dict[Spot, list[Problem]] = defaultdict(list)
        rows = {
            (f"line {p}" if isinstance(p, int) else p): row
            for row, p in enumerate(self.sheet.places)
        }
        headers = self.sheet.rows[0]
        for problem in self.problems:
            if problem.place in rows:
                column = headers.index(problem.field) if problem.field in headers else 0
                found[rows[problem.place], column].append(problem)
            elif problem.row and not rows:
                letters = (problem.cell or "A").rstrip("0123456789")
                found[problem.row - 1, column_number(letters)].append(problem)
        return found


def mark(sheet: Sheet, reading: Reading, problems: Iterable[Problem]) -> MarkedTable:
    by_cell: dict[str, list[Problem]] = defaultdict(list)
    by_row: dict[int, list[Problem]] = defaultdict(list)
    own = [
        p
        for p in problems
        if (p.file, p.sheet) == (sheet.file, sheet.name) and p.severity != "note"
    ]
    own.sort(key=lambda problem: problem.severity != "error")
    for problem in () if sheet.places else own:
        if problem.cell:
            by_cell[problem.cell].append(problem)
        if problem.row:
            by_row[problem.row].append(problem)
    lines = reading.lines
    header_rows = range(0) if lines.transposed else range(lines.first, lines.last + 1)
    return MarkedTable(sheet, header_rows, dict(by_cell), dict(by_row), own)
