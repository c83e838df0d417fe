"""A grid of clean text, whatever kind of file it came from."""

import re
import sys
import unicodedata
from dataclasses import dataclass, field

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.records import column_letters
from kb.model.values.model import Remark
from loaders.reading import limits

Spot = tuple[int, int]
"""Row and column, from 0."""

_LINE_END = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")
# A terminal's colour codes go whole.
_CONTROL = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
# NFC would replace these, and a name is shown as its bearer writes it.
_COMPATIBILITY_IDEOGRAPH = re.compile("([\uf900-\ufaff\U0002f800-\U0002fa1f])")
_FORCED_TEXT = re.compile(r'="((?:[^"]|"")*)"')

_FORMULA = re.compile("'*[-=+@＝＋－＠]")
_CONTROL_REMOVED = Remark(
    "warning",
    "control-character",
    worded("This held control characters, which were removed."),
    worded("Retype the cell if it looks wrong."),
)
GARBLED = Remark(
    "error",
    "garbled",
    worded("This holds the replacement character, so text was lost when the file was converted."),
    worded("Retype the cell, or save the original again as XLSX or CSV UTF-8."),
)


@dataclass
class Appearance:
    """What a workbook shows about its cells, besides their text."""

    hidden: bool = False
    """The sheet is hidden or very hidden."""
    hidden_rows: set[int] = field(default_factory=set)
    """From 0; includes rows of zero height and collapsed groups."""
    filtered_rows: set[int] = field(default_factory=set)
    """The hidden rows that lie in the range of a filter with criteria."""
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Spot] = field(default_factory=set)
    """Cells whose text is wholly or partly struck through."""
    comments: dict[Spot, str] = field(default_factory=dict)
    """Notes and threaded comments, without their authors' names. One may lie beyond the rows."""
    unread: bool = False
    """The format's appearance could not be read: XLSB, or a damaged part."""


@dataclass
class Sheet:
    file: str
    name: str | None
    rows: list[list[str]] = field(default_factory=list)
    remarks: dict[Spot, Remark] = field(default_factory=dict)
    not_codes: dict[Spot, Remark] = field(default_factory=dict)
    """Cells whose type is a fault only in a column of codes."""
    merges: list[tuple[Spot, Spot]] = field(default_factory=list)
    is_delimited: bool = False
    profile: str | None = None
    """Where the file's format says what its records are."""
    places: list[int | str] = field(default_factory=list)
    """Where the file is no grid: for each row, its line number or IRI."""
    sources: dict[int, tuple[str, str]] = field(default_factory=dict)
    """For a row of a staff export, the file and place from which it was first loaded."""
    notes: list[Remark] = field(default_factory=list)
    appearance: Appearance = field(default_factory=Appearance)

    @property
    def title(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file

    def append(self, cells: list[str]) -> None:
        row = len(self.rows)
        joined = "".join(cells)
        if len(joined) > limits.CELL_CHARACTERS:
            self._check_lengths(cells)
        if joined.replace("\n", "").isprintable() and _is_settled(joined):
            cells = list(map(str.strip, cells))
        else:
            cells = [self._clean(cell, (row, i)) for i, cell in enumerate(cells)]
        # Most cells repeat one above them, and need not take memory again.
        self.rows.append(list(map(sys.intern, cells)))

    def correct(self, spot: Spot, text: str) -> None:
        row, column = spot
        self.remarks.pop(spot, None)
        self.not_codes.pop(spot, None)
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = self._clean(text, spot)

    def _check_lengths(self, cells: list[str]) -> None:
        for column, cell in enumerate(cells):
            if len(cell) > limits.CELL_CHARACTERS:
                raise UnreadableFileError(
                    worded(
                        "{file}: {place} has more than {limit:,} characters. Shorten it.",
                        file=self.title,
                        place=worded("a value of the record at {place}", place=self.places[-1])
                        if self.places
                        else worded(
                            "cell {cell}", cell=f"{column_letters(column)}{len(self.rows) + 1}"
                        ),
                        limit=limits.CELL_CHARACTERS,
                    )
                )

    def _clean(self, text: str, spot: Spot) -> str:
        if not text.replace("\n", "").isprintable():
            text, removed = _CONTROL.subn("", _LINE_END.sub("\n", _INVISIBLE.sub("", text)))
            if removed:
                self.remarks[spot] = _CONTROL_REMOVED
        text = text.strip()
        if _is_settled(text):
            return text
        if "\ufffd" in text:
            self.remarks[spot] = GARBLED
        if self.is_delimited and text.startswith("'") and _FORMULA.match(text):
            text = text[1:]
        elif not self.places and (forced := _FORCED_TEXT.fullmatch(text)):
            text = forced[1].replace('""', '"').strip()
        pieces = _COMPATIBILITY_IDEOGRAPH.split(text)
        pieces[::2] = [unicodedata.normalize("NFC", piece) for piece in pieces[::2]]
        return "".join(pieces)


def without_controls(text: str) -> str:
    return _CONTROL.sub("", _LINE_END.sub("\n", _INVISIBLE.sub("", text)))


def _is_settled(text: str) -> bool:
    marked = '="' in text or "'" in text or "\ufffd" in text
    return not marked and unicodedata.is_normalized("NFC", text)


def for_csv(text: str) -> str:
    """So that a spreadsheet runs no formula, and we read the same text again."""
    return f"'{text}" if _FORMULA.match(text) else text


def for_text_cell(text: str) -> str:
    """So that we read the same text again. XlsxWriter would take <r>…</r> for markup."""
    if _FORCED_TEXT.fullmatch(text) or (text.startswith("<r>") and text.endswith("</r>")):
        return '="' + text.replace('"', '""') + '"'
    return text
