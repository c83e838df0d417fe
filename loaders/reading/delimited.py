"""CSV and its kin. The encoding and the separator are those under which the headers are known."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from loaders.reading import limits
from loaders.reading.encodings import decode, marked_encoding
from loaders.reading.sheets import Sheet

Recognise = Callable[[Sheet], int]
"""How many fields a sheet's headers name."""

# Within a family the first that decodes is taken; between families the headers decide.
_UNMARKED = (("gb18030",), ("cp950", "big5hkscs"), ("cp949",), ("utf-16-le",), ("utf-16-be",))
_SEPARATORS = ",\t;|，"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[^\S\r\n]*(?:\r\n?|\n)', re.I)
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 120, 200_000


def read_delimited(content: bytes, file: str, encoding: str | None, recognise: Recognise) -> Sheet:
    text = _decode(content, file, encoding, recognise).lstrip("\ufeff")
    if declared := _SEPARATOR_LINE.match(text):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _best_separator(text, recognise)[1]
    sheet = Sheet(file, None, is_delimited=True)
    try:
        for cells in _rows(text, separator, strict=True):
            sheet.append(cells)
    except csv.Error as error:
        fault = (
            worded("a cell that is too long")
            if "limit" in str(error)
            else worded("an unmatched quotation mark")
        )
        raise UnreadableFileError(
            worded(
                "{file}: row {row} has {fault}. The file may be cut short; otherwise save it "
                "again from a spreadsheet.",
                file=file,
                row=len(sheet.rows) + 1,
                fault=fault,
            )
        ) from None
    _check_not_cut(sheet, text)
    return sheet


def _rows(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.CELL_CHARACTERS + 1))
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, strict=strict, skipinitialspace=separator != " ")


def _best_separator(text: str, recognise: Recognise) -> tuple[int, str]:
    start = text[:_SAMPLE_CHARACTERS]
    best = (0, ",")
    for separator in _SEPARATORS:
        if separator in start:
            sample = Sheet("", None)
            for cells in islice(_rows(start, separator, strict=False), _SAMPLE_ROWS):
                sample.append(cells)
            if (fields := recognise(sample)) > best[0]:
                best = (fields, separator)
    return best


def _check_not_cut(sheet: Sheet, text: str) -> None:
    """A last row that lost its end may have lost its access value too."""
    widths = [len(row) for row in sheet.rows if any(row)][-4:]
    if len(set(widths[:-1])) == 1 and widths[-1] < widths[0] and text[-1] not in "\r\n":
        raise UnreadableFileError(
            worded(
                "{file}: the file stops in the middle of row {row}, so it seems cut short. Copy"
                " it again; if it is whole, end the last row with a line break.",
                file=sheet.file,
                row=len(sheet.rows),
            )
        )


def _decode(content: bytes, file: str, encoding: str | None, recognise: Recognise) -> str:
    if marked_encoding(content) or encoding:
        return decode(content, file, encoding)
    try:
        text = content.decode()
        # UTF-16 without its mark has a zero in every Latin letter and separator.
        if text[:200].count("\0") < 3:
            return text
        where = worded("it is not UTF-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        where = worded("line {line} is not {encoding}", line=line, encoding="UTF-8")
    readings = sorted(_readings(content, recognise), reverse=True)
    # Headers in plain ASCII read the same in several encodings, and so prove nothing.
    ascii_only = _best_separator(content[:_SAMPLE_CHARACTERS].decode("ascii", "replace"), recognise)
    if readings and readings[0][0] > max([ascii_only[0], *(score for score, _ in readings[1:])]):
        return readings[0][1]
    if (
        _best_separator(content[:_SAMPLE_CHARACTERS].decode(errors="replace"), recognise)[0]
        > ascii_only[0]
    ):
        raise UnreadableFileError(
            worded(
                "{file}: the headers are UTF-8, but {where}. Retype that line.",
                file=file,
                where=where,
            )
        )
    if b"\0" in content[:2000]:
        raise UnreadableFileError(
            worded("{file} is not a table. Save it as CSV, TSV, XLSX or XLS.", file=file)
        )
    raise UnreadableFileError(
        worded(
            "{file}: {where}, and the headers do not settle its encoding. Name it with "
            "--encoding (such as gb18030, big5, cp949 or cp1252), or save the file as CSV "
            "UTF-8.",
            file=file,
            where=where,
        )
    )


def _readings(content: bytes, recognise: Recognise) -> Iterator[tuple[int, str]]:
    for family in _UNMARKED:
        for encoding in family:
            with suppress(UnicodeError):
                text = content.decode(encoding)
                yield _best_separator(text, recognise)[0], text
                break
