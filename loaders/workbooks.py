"""XLSX, XLS and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from kb.errors import UnreadableFileError
from kb.values.measures import clock
from kb.values.model import Remark
from kb.wording import worded
from loaders import limits
from loaders.sheets import Sheet, Spot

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
_ESCAPE = re.compile("_x(00[01][0-9A-F])_")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_workbook(content: bytes, file: str) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

    try:
        if content.startswith(_ZIP):
            _check_unpacked_size(content, file)
        elif _ENCRYPTED in content:
            raise PasswordError
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            source = workbook.get_sheet_by_name(about.name)
            sheet = Sheet(file, about.name, merges=list(source.merged_cell_ranges or ()))
            for row, cells in enumerate(source.to_python(skip_empty_area=False)):
                sheet.append([_text(cell, sheet, (row, i)) for i, cell in enumerate(cells)])
            yield sheet
    except PasswordError:
        raise UnreadableFileError(
            worded("{file} is encrypted. Save a copy without a password.", file=file)
        ) from None
    except BaseException as error:
        # The reader is Rust, and a damaged file can make it panic.
        panicked = type(error).__name__ == "PanicException"
        if not (panicked or isinstance(error, CalamineError | zipfile.BadZipFile | OSError)):
            raise
        raise UnreadableFileError(
            worded(
                "{file} is damaged, cut short or not a workbook. Save it again as XLSX.", file=file
            )
        ) from None


def _check_unpacked_size(content: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise UnreadableFileError(
                worded(
                    "{file} unpacks to more than {limit} GB. Split it.",
                    file=file,
                    limit=limits.UNPACKED_BYTES >> 30,
                )
            )


def _text(cell: object, sheet: Sheet, spot: Spot) -> str:
    match cell:
        case str():
            return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), cell) if "_x" in cell else cell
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
