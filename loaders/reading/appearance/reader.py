"""The appearance of a sheet, whichever format its workbook is in."""

import io
import zipfile
from typing import Protocol

from loaders.reading.appearance.damage import noting_damage
from loaders.reading.appearance.ods import OdsReader
from loaders.reading.appearance.xls import XlsReader
from loaders.reading.appearance.xlsx import XlsxReader
from loaders.reading.sheets import Appearance


class _Format(Protocol):
    def fill(self, found: Appearance, name: str, height: int, width: int) -> None: ...


class AppearanceReader:
    def __init__(self, content: bytes, file: str, is_zipped: bool) -> None:
        self._format: _Format | None = None
        with noting_damage(Appearance()):
            self._format = _zipped_format(content, file) if is_zipped else XlsReader(content)

    def read(self, name: str, rows: list[list[str]], hidden: bool) -> Appearance:
        found = Appearance(hidden=hidden, unread=self._format is None)
        height, width = len(rows), max(map(len, rows), default=0)
        if self._format:
            with noting_damage(found):
                self._format.fill(found, name, height, width)
        found.hidden_rows = {row for row in found.hidden_rows if 0 <= row < height}
        found.filtered_rows &= found.hidden_rows
        found.hidden_columns = {column for column in found.hidden_columns if 0 <= column < width}
        found.struck = {
            (row, column)
            for row, column in found.struck
            if 0 <= row < height and 0 <= column < len(rows[row]) and rows[row][column]
        }
        found.comments = {spot: text for spot, text in found.comments.items() if text}
        return found


def _zipped_format(content: bytes, file: str) -> _Format | None:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" in archive.namelist():
        return XlsxReader(archive, file)
    return OdsReader(archive, file) if "content.xml" in archive.namelist() else None
