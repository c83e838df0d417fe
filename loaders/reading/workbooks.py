"""XLSX, XLS and OpenDocument workbooks."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.values.measures import clock
from kb.model.values.model import Remark
from loaders.reading import limits
from loaders.reading.appearance.reader import AppearanceReader
from loaders.reading.export_headers import LISTS_SHEET, PROBLEMS_SHEET
from loaders.reading.sheets import Sheet, Spot
from loaders.reading.xlsx_cells import Oddities, oddities

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_DIGITS_KEPT = 15

_DATE_AS_CODE = Remark(
    "error",
    "date-as-code",
    worded("The spreadsheet has turned this code into a date."),
    worded("Format the column as text, and type the code again."),
)
_ROUNDED_CODE = Remark(
    "error",
    "rounded-code",
    worded(
        "The spreadsheet holds this code as a number, and keeps only {digits} of its digits.",
        digits=_DIGITS_KEPT,
    ),
    worded("Format the column as text, and type the code again."),
)
_FAILED_FORMULA = Remark(
    "error",
    "formula",
    worded("This cell's formula has failed, or was never worked out."),
    worded("Mend it, or type the value."),
)
# The last two are how zipfile reports a password and an unknown compression.
ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    NotImplementedError,
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_workbook(content: bytes, file: str) -> Iterator[Sheet]:
    from python_calamine import (
        CalamineError,
        CalamineWorkbook,
        PasswordError,
        SheetTypeEnum,
        SheetVisibleEnum,
    )

    odd: dict[str, Oddities] = {}
    try:
        if content.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                limits.check_unpacked_size(archive, file)
                odd = oddities(archive, file)
        elif _ENCRYPTED in content:
            raise PasswordError
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        appearances = AppearanceReader(content, file, content.startswith(_ZIP))
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet or about.name in (LISTS_SHEET, PROBLEMS_SHEET):
                continue
            source = workbook.get_sheet_by_name(about.name)
            sheet = Sheet(file, about.name, merges=list(source.merged_cell_ranges or ()))
            grid: list[list[Any]] = source.to_python(skip_empty_area=False)
            if about.name in odd:
                _mend(grid, odd[about.name], sheet)
            for row, cells in enumerate(grid):
                sheet.append([_text(cell, sheet, (row, i)) for i, cell in enumerate(cells)])
            hidden = about.visible != SheetVisibleEnum.Visible
            sheet.appearance = appearances.read(about.name, sheet.rows, hidden)
            yield sheet
    except PasswordError:
        raise UnreadableFileError(
            worded("{file} is encrypted. Save a copy without a password.", file=file)
        ) from None
    except BaseException as error:
        # The reader is Rust, and a damaged file can make it panic.
        panicked = type(error).__name__ == "PanicException"
        if not (panicked or isinstance(error, (CalamineError, *ZIP_FAULTS))):
            raise
        raise UnreadableFileError(
            worded(
                "{file} is damaged, cut short or not a workbook. Save it again as XLSX.", file=file
            )
        ) from None


def _mend(grid: list[list[Any]], odd: Oddities, sheet: Sheet) -> None:
    for (row, column), width in odd.widths.items():
        number = grid[row][column] if row < len(grid) and column < len(grid[row]) else None
        if (
            isinstance(number, int | float)
            and float(number).is_integer()
            and 0 <= number < 10**_DIGITS_KEPT
        ):
            grid[row][column] = str(int(number)).zfill(width)
    for (row, column), text in odd.errors.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = text
        sheet.remarks[row, column] = _FAILED_FORMULA


def _text(cell: object, sheet: Sheet, spot: Spot) -> str:
    match cell:
        case str():
            return cell
        case bool():
            return str(cell).upper()
        case int() | float():
            if abs(cell) >= 10**_DIGITS_KEPT:
                sheet.not_codes[spot] = _ROUNDED_CODE
            return str(int(cell)) if float(cell).is_integer() else f"{cell:.{_DIGITS_KEPT}g}"
        case timedelta():
            return clock(round(cell.total_seconds()))
        case date() | time():
            sheet.not_codes[spot] = _DATE_AS_CODE
            midnight = isinstance(cell, datetime) and cell.time() == time.min
            return cell.isoformat()[:10] if midnight else cell.isoformat()
    return str(cell)
