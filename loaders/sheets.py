"""A grid of clean text, whatever kind of file it came from."""

import re
import sys
import unicodedata
from dataclasses import dataclass, field

from kb.errors import UnreadableFileError
from kb.records import column_letters
from kb.values.model import Remark
from kb.wording import worded
from loaders import limits

Spot = tuple[int, int]
"""Row and column, from 0."""

_LINE_END = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
# NFC would replace these, and a name is shown as its bearer writes it.
_COMPATIBILITY_IDEOGRAPH = re.compile("([\uf900-\ufaff\U0002f800-\U0002fa1f])")
_FORCED_TEXT = re.compile(r'="((?:[^"]|"")*)"')

_CONTROL_REMOVED = Remark(
    "warning",
    "control-character",
    worded("This held control characters, which were removed."),
    worded("Retype the cell if it looks wrong."),
)
_GARBLED = Remark(
    "error",
    "garbled",
    worded("This holds the replacement character, so text was lost when the file was converted."),
    worded("Retype the cell, or save the original again as XLSX or CSV UTF-8."),
)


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

    def _check_lengths(self, cells: list[str]) -> None:
        for column, cell in enumerate(cells):
            if len(cell) > limits.CELL_CHARACTERS:
                raise UnreadableFileError(
                    worded(
                        "{file}: cell {column}{row} has more than {limit:,} characters. Shorten it.",
                        file=self.title,
                        column=column_letters(column),
                        row=len(self.rows) + 1,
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
            self.remarks[spot] = _GARBLED
        if forced := _FORCED_TEXT.fullmatch(text):
            text = forced[1].replace('""', '"').strip()
        pieces = _COMPATIBILITY_IDEOGRAPH.split(text)
        pieces[::2] = [unicodedata.normalize("NFC", piece) for piece in pieces[::2]]
        return "".join(pieces)


def _is_settled(text: str) -> bool:
    return '="' not in text and "\ufffd" not in text and unicodedata.is_normalized("NFC", text)
