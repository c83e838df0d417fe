"""The appearance of an XLS sheet."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from loaders.reading.appearance.comments import comment_text
from loaders.reading.sheets import Appearance

_FILTER_MODE, _FILTER_CRITERIA, _DIMENSIONS, _END = 0x9B, 0x9E, 0x200, 0x0A


class XlsReader:
    def __init__(self, content: bytes) -> None:
        import xlrd  # type: ignore[import-untyped]

        self._book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        self._fonts = {i for i, font in enumerate(self._book.font_list) if font.struck_out}
        self._styles = {
            i for i, style in enumerate(self._book.xf_list) if style.font_index in self._fonts
        }

    def fill(self, found: Appearance, name: str, height: int, width: int) -> None:
        sheet = self._book.sheet_by_name(name)
        self._book.unload_sheet(name)
        found.hidden_rows = {
            i for i, row in sheet.rowinfo_map.items() if row.hidden or not row.height
        }
        found.hidden_columns = {
            i for i, column in sheet.colinfo_map.items() if column.hidden or not column.width
        }
        found.comments = {
            spot: comment_text(note.text, note.author) for spot, note in sheet.cell_note_map.items()
        }
        if self._fonts:
            found.struck = {
                (row, column)
                for row in range(sheet.nrows)
                for column in range(sheet.row_len(row))
                if self._is_struck(sheet, row, column)
            }
        if found.hidden_rows and self._is_filtered(sheet.number):
            for rows in self._filter_ranges(sheet.number):
                found.filtered_rows.update(row for row in found.hidden_rows if row in rows)

    def _is_struck(self, sheet: Any, row: int, column: int) -> bool:
        if sheet.cell_xf_index(row, column) in self._styles:
            return True
        if not (runs := sheet.rich_text_runlist_map.get((row, column))):
            return False
        # Runs are measured in UTF-16 units.
        text = str(sheet.cell_value(row, column)).encode("utf-16-le", "replace")
        ends = [start for start, _ in runs[1:]] + [len(text)]
        return any(
            font in self._fonts and text[2 * start : 2 * end].decode("utf-16-le", "replace").strip()
            for (start, font), end in zip(runs, ends, strict=True)
        )

    def _is_filtered(self, number: int) -> bool:
        """xlrd skips the records that say so. They come before the sheet's cells."""
        position = self._book._sh_abs_posn[number]
        while True:
            kind, length = struct.unpack_from("<HH", self._book.mem, position)
            if kind in (_FILTER_MODE, _FILTER_CRITERIA, _DIMENSIONS, _END):
                return kind in (_FILTER_MODE, _FILTER_CRITERIA)
            position += 4 + length

    def _filter_ranges(self, number: int) -> Iterator[range]:
        for name in self._book.name_map.get("_filterdatabase", ()):
            if name.scope == number and name.result and isinstance(name.result.value, list):
                for area in name.result.value:
                    yield range(area.rowxlo + 1, area.rowxhi)
