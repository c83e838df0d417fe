"""A user's own table, with the problems that were found in it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from kb.problems import Problem
from loaders.recognition import Reading
from loaders.sheets import Sheet


@dataclass(frozen=True)
class MarkedTable:
    sheet: Sheet
    header_rows: range
    by_cell: dict[str, list[Problem]]
    rows_at_fault: dict[int, list[Problem]]
    """By the row's number, from 1."""


def mark(sheet: Sheet, reading: Reading, problems: Iterable[Problem]) -> MarkedTable:
    by_cell: dict[str, list[Problem]] = defaultdict(list)
    by_row: dict[int, list[Problem]] = defaultdict(list)
    for problem in sorted(problems, key=lambda p: p.severity != "error"):
        if (problem.file, problem.sheet) == (sheet.file, sheet.name) and problem.severity != "note":
            if problem.cell:
                by_cell[problem.cell].append(problem)
            if problem.row:
                by_row[problem.row].append(problem)
    lines = reading.lines
    header_rows = range(0) if lines.transposed else range(lines.first, lines.last + 1)
    return MarkedTable(sheet, header_rows, dict(by_cell), dict(by_row))
