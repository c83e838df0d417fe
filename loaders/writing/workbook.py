"""Workbooks in which every cell is text: templates, exports and lists."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from io import BytesIO
from itertools import accumulate
from typing import Any, BinaryIO

from kb.model.errors import RefusedError
from kb.model.schema.profile import Field
from kb.model.schema.schema import Schema
from kb.model.schema.tables import field_choices, field_hint
from loaders.mapping.own_columns import Grid
from loaders.reading.export_headers import CONTINUED, LISTS_SHEET, RUNS_ON
from loaders.reading.sheets import for_text_cell

ROWS, COLUMNS = 1_048_576, 16_384
_CELL_UNITS = 32_767
# So that the same records give the same bytes.
_CREATED = datetime(2000, 1, 1)


@contextmanager
def new_workbook(file: BinaryIO) -> Iterator[Any]:
    import xlsxwriter

    # In memory, so that no withheld text passes through the folder for temporary files.
    buffer = BytesIO()
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    workbook.set_properties({"created": _CREATED})
    workbook.use_zip64()
    yield workbook
    workbook.close()
    file.write(buffer.getvalue())


def _pieces(text: str) -> list[str]:
    # Excel counts in UTF-16, and a character or a quotation mark may take two.
    size = _CELL_UNITS // 2 - 4
    if len(text) <= size or len(for_text_cell(text).encode("utf-16-le")) <= 2 * _CELL_UNITS:
        return [text]
    marked = f"{RUNS_ON}\0{RUNS_ON}".join(text[i : i + size] for i in range(0, len(text), size))
    return marked.split("\0")


def within_cells(rows: Sequence[Sequence[str]]) -> tuple[list[int], list[list[str]]]:
    """Where each column now starts, and the rows with long texts run on into further columns."""
    cut = [[_pieces(text) for text in row] for row in rows]
    widths = [1] * max(map(len, cut), default=0)
    for row in cut:
        for column, pieces in enumerate(row):
            widths[column] = max(widths[column], len(pieces))
    if len(rows) > ROWS or sum(widths) > COLUMNS:
        raise RefusedError(
            f"A sheet holds {ROWS:,} rows and {COLUMNS:,} columns, and this needs more. Use CSV."
        )
    spread = [
        [
            text
            for pieces, width in zip(row, widths, strict=False)
            for text in pieces + [CONTINUED * (number == 0)] * (width - len(pieces))
        ]
        for number, row in enumerate(cut)
    ]
    return [0, *accumulate(widths)], spread


def write_rows(sheet: Any, rows: Sequence[Sequence[str]], header_format: Any = None) -> None:
    for number, row in enumerate(rows):
        for column, text in enumerate(row):
            if text:
                sheet.write_string(
                    number, column, for_text_cell(text), None if number else header_format
                )


def add_list(workbook: Any, name: str, rows: Sequence[Sequence[str]], widths: Sequence[int]) -> Any:
    """A plain sheet whose first row is its header."""
    sheet, (starts, spread) = workbook.add_worksheet(name), within_cells(rows)
    text = workbook.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
    for start, width in zip(starts, widths, strict=False):
        sheet.set_column(start, start, width, text)
    write_rows(sheet, spread, workbook.add_format({"bold": True, "bg_color": "#E8E4DA"}))
    sheet.freeze_panes(1, 0)
    return sheet


class _Catalogues:
    def __init__(self, workbook: Any, schema: Schema) -> None:
        self._workbook, self._schema = workbook, schema
        self._lists: dict[tuple[str, ...], int] = {}
        plain = {"num_format": "@", "valign": "top"}
        heading = plain | {"bold": True, "text_wrap": True, "border": 1}
        self._text = workbook.add_format(plain)
        self._heading = workbook.add_format(heading | {"bg_color": "#E8E4DA"})
        self._required = workbook.add_format(heading | {"bg_color": "#F6D9A8"})

    def add(self, grid: Grid, marked: bool) -> None:
        sheet = self._workbook.add_worksheet(grid.profile.id[:31])
        headers = [
            "*" * bool(marked and field and field.required) + name for name, field in grid.columns
        ]
        starts, rows = within_cells([headers, *grid.rows])
        sheet.set_column(0, starts[-1] - 1, 18, self._text)
        write_rows(sheet, rows, self._heading)
        sheet.freeze_panes(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for column, header, (_, field) in zip(starts, headers, grid.columns, strict=False):
            if field:
                if field.required:
                    sheet.write_string(0, column, header, self._required)
                sheet.data_validation(1, column, ROWS - 1, column, self._guidance(grid, field))

    def _guidance(self, grid: Grid, field: Field) -> dict[str, Any]:
        from xlsxwriter.utility import xl_col_to_name

        hint = field_hint(field, grid.profile, field.language)
        # Excel's own limits on a prompt.
        rule = {"validate": "any", "input_title": field.name[:32], "input_message": hint[:255]}
        if choices := tuple(field_choices(field, self._schema)):
            column = xl_col_to_name(self._lists.setdefault(choices, len(self._lists)))
            source = f"='{LISTS_SHEET}'!${column}$1:${column}${len(choices)}"
            # A cell may rightly hold several terms, another spelling, or "unknown".
            return rule | {"validate": "list", "source": source, "show_error": False}
        return rule

    def finish(self) -> None:
        if self._lists:
            sheet = self._workbook.add_worksheet(LISTS_SHEET)
            for choices, column in self._lists.items():
                for row, choice in enumerate(choices):
                    sheet.write_string(row, column, choice)
            sheet.hide()


def write_workbook(
    file: BinaryIO, grids: Sequence[Grid], schema: Schema, marked: bool = False
) -> None:
    """`marked` puts * before each required field."""
    with new_workbook(file) as workbook:
        catalogues = _Catalogues(workbook, schema)
        for grid in grids:
            catalogues.add(grid, marked)
        catalogues.finish()
