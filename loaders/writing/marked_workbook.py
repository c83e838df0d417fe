"""The user's own tables as a workbook, with the faulty cells coloured and explained."""

import re
from collections.abc import Sequence
from itertools import count
from typing import Any, BinaryIO

from kb.model.messages import translated, worded
from kb.model.problems import Problem
from loaders.reading.export_headers import OUR_NOTE, PROBLEMS_SHEET
from loaders.reading.sheets import for_text_cell
from loaders.writing.problem_grid import MarkedTable
from loaders.writing.workbook import ROWS, add_list, new_workbook, within_cells, write_rows

_COLOURS = {"error": "#F8C9C4", "warning": "#FCE8A6"}
_LONGEST_NOTE = 4000
_HEADINGS = (
    *(worded("Severity"), worded("File"), worded("Sheet"), worded("Place"), worded("Field")),
    *(worded("Value"), worded("Problem"), worded("Remedy"), worded("Clause")),
)


def _sheet_name(table: MarkedTable, taken: set[str]) -> str:
    plain = re.sub(r"[\[\]:*?/\\']", "_", table.sheet.name or table.sheet.file)
    names = (plain[:31] if n == 1 else f"{plain[:24]} ({n})" for n in count(1))
    name = next(name for name in names if name.lower() not in taken)
    taken.add(name.lower())
    return name


def _add_table(workbook: Any, name: str, table: MarkedTable, formats: dict[str, Any]) -> None:
    sheet = workbook.add_worksheet(name)
    starts, rows = within_cells(table.sheet.rows)
    sheet.set_column(0, starts[-1], 16, formats["text"])
    write_rows(sheet, rows)
    sheet.freeze_panes(table.header_rows.stop, 0)
    # It may be corrected and loaded, so whatever marks a restriction must still be there.
    appearance, faults = table.sheet.appearance, table.by_spot()
    for row in appearance.hidden_rows:
        sheet.set_row(row, options={"hidden": True})
    for column in appearance.hidden_columns:
        sheet.set_column(starts[column], starts[column], 16, formats["text"], {"hidden": True})
    if appearance.hidden:
        sheet.hide()
    for spot in {*faults, *appearance.struck, *appearance.comments}:
        row, column, problems = spot[0], starts[min(spot[1], len(starts) - 1)], faults.get(spot, [])
        text = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
        style = (problems[0].severity if problems else "text") + " struck" * (
            spot in appearance.struck
        )
        sheet.write_string(row, column, for_text_cell(text), formats[style])
        note = "\n\n".join(
            " ".join(filter(None, (p.field and f"{p.field}:", p.message, p.remedy, p.clause)))
            for p in problems
        )
        # The list of problems has every word.
        notes = (appearance.comments.get(spot), note and f"{OUR_NOTE} {note[:_LONGEST_NOTE]}")
        if comment := "\n".join(filter(None, notes)):
            sheet.write_comment(row, column, comment, {"x_scale": 2.5, "y_scale": 2})


def write_marked_workbook(
    file: BinaryIO, tables: Sequence[MarkedTable], problems: Sequence[Problem], language: str
) -> None:
    with new_workbook(file) as workbook:
        formats = {
            name + " struck" * struck: workbook.add_format(
                {"num_format": "@", "font_strikeout": struck} | ({"bg_color": c} if c else {})
            )
            for name, c in (_COLOURS | {"text": ""}).items()
            for struck in (False, True)
        }
        taken = {PROBLEMS_SHEET, "history"}
        for table in tables:
            _add_table(workbook, _sheet_name(table, taken), table, formats)
        ordered = sorted(problems, key=lambda p: ("error", "warning", "note").index(p.severity))
        rows = [
            [
                p.severity,
                p.file,
                p.sheet or "",
                p.cell or p.place or str(p.row or ""),
                p.field or "",
                p.value,
                p.message,
                p.remedy,
                p.clause,
            ]
            for p in ordered
        ]
        if len(rows) >= ROWS:
            rows[ROWS - 2 :] = [
                [translated(worded("And {count} more.", count=len(rows) - ROWS + 2), language)]
            ]
        headings = [translated(heading, language) for heading in _HEADINGS]
        add_list(workbook, PROBLEMS_SHEET, [headings, *rows], (9, 20, 12, 8, 18, 24, 50, 50, 26))
