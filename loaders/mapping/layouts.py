"""A recognised sheet as blocks of records: one a row, one a column, or one field a line."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kb.model.folding import fold_heading
from loaders.mapping.headers import Header, Target
from loaders.mapping.recognition import Reading, Recogniser, transpose
from loaders.reading.sheets import Sheet

# What heads the column of field names, in a table that is printed on its side.
_NAMES_HEADING = re.compile("元素|字段|著录项|栏位|^项目$|^요소|^항목|^필드|^field|^element")


@dataclass(frozen=True)
class Column:
    """Where one value of each record stands: a column, or a row in a transposed table."""

    position: int
    header: Header
    targets: list[Target]


@dataclass(frozen=True)
class Block:
    columns: list[Column]
    records: list[tuple[int, list[str]]]
    """The line of each record, and its cells."""


@dataclass(frozen=True)
class Layout:
    blocks: list[Block]
    title_rows: list[int]


def lay_out(sheet: Sheet, reading: Reading, recogniser: Recogniser) -> Layout:
    transposed = reading.lines.transposed
    grid = transpose(sheet.rows) if transposed else sheet.rows
    for corners in sheet.merges:
        (line, position), (last, _) = (corner[::-1] if transposed else corner for corner in corners)
        if reading.lines.last < line < len(grid) and position < len(grid[line]):
            # A cell merged across records, such as one 비공개 for three, belongs to each.
            for cells in grid[line + 1 : last + 1]:
                cells[position] = grid[line][position]
    headers = reading.lines.read(grid)
    return (_down if transposed else _across)(grid, headers, reading, recogniser)


def _columns(
    positions: Sequence[int], headers: list[Header], reading: Reading, recogniser: Recogniser
) -> list[Column]:
    matched = recogniser.match(reading.index, [headers[position] for position in positions])
    return [Column(p, headers[p], found) for p, found in zip(positions, matched, strict=True)]


def _across(
    rows: list[list[str]], headers: list[Header], reading: Reading, recogniser: Recogniser
) -> Layout:
    first, last = reading.lines.first, reading.lines.last
    columns = _columns(range(len(headers)), headers, reading, recogniser)
    # Printed catalogues repeat their header on every page.
    repeated = rows[first : last + 1]
    records = [
        (line, cells)
        for line, cells in enumerate(rows[last + 1 :], last + 1)
        if any(cells) and cells not in repeated
    ]
    if records and _restates(columns, records[0][1]):
        del records[0]
    return Layout([Block(columns, records)], [i for i in range(first) if any(rows[i])])


def _restates(columns: list[Column], cells: list[str]) -> bool:
    """Whether a row names the same fields again, by their codes or in English."""
    again = sum(
        fold_heading(cell) in map(fold_heading, (*field.spellings, field.english))
        for column, cell in zip(columns, cells, strict=False)
        for _, field in column.targets[:1]
    )
    return again > max(1, sum(map(bool, cells)) // 2)


def _down(
    lines: list[list[str]], headers: list[Header], reading: Reading, recogniser: Recogniser
) -> Layout:
    comments = set(map(fold_heading, reading.index.profile.standard.comment_headings))
    values = list(enumerate(lines))[reading.lines.last + 1 :]
    matched = recogniser.match(reading.index, headers)
    start = next(row for row, targets in enumerate(matched) if targets)
    headings = [
        row
        for row in range(start)
        if _NAMES_HEADING.search(fold_heading(headers[row].name))
        or any(fold_heading(cells[row]) in comments for _, cells in values)
    ]
    values = [v for v in values if not any(fold_heading(v[1][row]) in comments for row in headings)]
    filled = [any(cells[row] for _, cells in values) for row in range(len(headers))]
    above = max(headings, default=-1)
    titles = [
        row
        for row in range(start)
        if row not in headings
        and any(line[row] for line in lines)
        and (row < above or not (filled[row] and headers[row].name))
    ]
    skipped, heading_names = {*titles, *headings}, {headers[row].name for row in headings} - {""}
    rows = [
        row
        for row, header in enumerate(headers)
        if (header.name or filled[row]) and row not in skipped and header.name not in heading_names
    ]
    for previous, row in itertools.pairwise(rows):
        if not headers[row].name and row == previous + 1:
            headers[row] = headers[previous]
    blocks = []
    for part in _one_record_each(rows, headers, matched):
        records = [(line, cells) for line, cells in values if any(cells[row] for row in part)]
        blocks.append(Block(_columns(part, headers, reading, recogniser), records))
    return Layout(blocks, titles)


def _one_record_each(
    rows: list[int], headers: list[Header], matched: list[list[Target]]
) -> Iterator[list[int]]:
    """Where records follow one another down the sheet, each starts with the same field."""
    keys = [target for row in rows for target in matched[row] if target.field.in_key]
    opening = headers[rows[0]].name
    start = 0
    if len(keys) > len(set(keys)):
        for i in range(1, len(rows)):
            if headers[rows[i]].name == opening != headers[rows[i - 1]].name:
                yield rows[start:i]
                start = i
    yield rows[start:]
