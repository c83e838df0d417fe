"""The appearance of an OpenDocument sheet."""

import re
import zipfile
from collections.abc import Iterator
from itertools import product

from loaders.reading.appearance.comments import comment_text
from loaders.reading.appearance.damage import noting_damage
from loaders.reading.appearance.ods_styles import Styles
from loaders.reading.documents.xml import Element, parse_with_namespaces, text_of
from loaders.reading.sheets import Appearance

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CREATOR = "{http://purl.org/dc/elements/1.1/}creator"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_STRIKE = re.compile(rb"""text-line-through-(?:style|type)\s*=\s*["'](?!none)""")
_AREA = re.compile(r"\$?('(?:[^']|'')*'|[^.]*)\.\$?[A-Z]+\$?(\d+):.*\.\$?[A-Z]+\$?(\d+)")
_HIDING = (
    re.compile(rb"""visibility\s*=\s*["'](?:collapse|filter)"""),
    re.compile(rb"""display\s*=\s*["']false"""),
    re.compile(rb"""row-height\s*=\s*["'][0.]+[a-z]*["']"""),
    re.compile(rb"""column-width\s*=\s*["'][0.]+[a-z]*["']"""),
)


class OdsReader:
    def __init__(self, archive: zipfile.ZipFile, file: str) -> None:
        content = archive.read("content.xml")
        common, documents, self._styles_read = b"", [], Appearance()
        with noting_damage(self._styles_read):
            if "styles.xml" in archive.namelist():
                common = archive.read("styles.xml")
                documents.append(parse_with_namespaces(common, file))
        self._reads_cells = bool(
            _STRIKE.search(content) or _STRIKE.search(common) or b"annotation" in content
        )
        self._tables: dict[str | None, Element] | None = None
        if self._reads_cells or any(sign.search(content) for sign in _HIDING):
            documents.append(parse_with_namespaces(content, file))
            tables = documents[-1].iterfind(f"{_OFFICE}body/*/{_TABLE}table")
            self._tables = {table.get(f"{_TABLE}name"): table for table in tables}
        self._styles = Styles(*documents)

    def fill(self, found: Appearance, name: str, height: int, width: int) -> None:
        found.unread |= self._styles_read.unread
        if self._tables is None:
            return
        table = self._tables[name]
        filters = list(_filter_ranges(table, name))
        column_styles: dict[int, str | None] = {}
        for column, span, hidden in self._lines(table, "column"):
            columns = _within(span, width)
            if hidden:
                found.hidden_columns.update(columns)
            style = column.get(f"{_TABLE}default-cell-style-name")
            column_styles.update(dict.fromkeys(columns, style))
        for row, span, hidden in self._lines(table, "row"):
            rows = _within(span, height)
            if hidden:
                found.hidden_rows.update(rows)
            if row.get(f"{_TABLE}visibility") == "filter":
                found.filtered_rows.update(i for i in rows if any(i in own for own in filters))
            if not self._reads_cells:
                continue
            row_style = row.get(f"{_TABLE}default-cell-style-name")
            for cell, across in _cells(row):
                columns = _within(across, width)
                if len(cell) and (note := cell.find(f"{_OFFICE}annotation")) is not None:
                    spots = product(rows or span[:1], columns or across[:1])
                    found.comments.update(dict.fromkeys(spots, _comment(note)))
                if rows and (len(cell) or cell.get(f"{_OFFICE}value-type")):
                    own = cell.get(f"{_TABLE}style-name") or row_style
                    for i in columns:
                        if self._is_struck(cell, own or column_styles.get(i) or "Default"):
                            found.struck.update(product(rows, [i]))

    def _lines(self, table: Element, kind: str) -> Iterator[tuple[Element, range, bool]]:
        """Each row or column, the places it repeats over, and whether it is hidden."""
        start = 0
        for line, collapsed in _ungrouped(table, kind, False):
            span = range(start, start + _repeats(line, kind))
            hidden = (
                collapsed
                or line.get(f"{_TABLE}visibility") in ("collapse", "filter")
                or self._styles.has_no_room(f"table-{kind}", line.get(f"{_TABLE}style-name"))
            )
            yield line, span, hidden
            start = span.stop

    def _is_struck(self, cell: Element, style: str) -> bool:
        struck = self._styles.strikes("table-cell", style)
        paragraphs = list(cell.iterchildren(f"{_TEXT}p"))
        if not paragraphs:
            return struck
        return any(self._has_struck_text(paragraph, struck) for paragraph in paragraphs)

    def _has_struck_text(self, element: Element, struck: bool) -> bool:
        family = "paragraph" if element.tag == f"{_TEXT}p" else "text"
        struck = self._styles.strikes(family, element.get(f"{_TEXT}style-name"), struck)
        if struck and any((t or "").strip() for t in (element.text, *(c.tail for c in element))):
            return True
        return any(self._has_struck_text(child, struck) for child in element)


def _filter_ranges(table: Element, name: str) -> Iterator[range]:
    """LibreOffice can call a row filtered although its filter has no criteria."""
    for area in table.iterfind(f"../{_TABLE}database-ranges/*[{_TABLE}filter]"):
        place = _AREA.fullmatch(area.get(f"{_TABLE}target-range-address", ""))
        if place and place[1] in (name, "'" + name.replace("'", "''") + "'"):
            yield range(int(place[2]) - 1, int(place[3]))


def _ungrouped(parent: Element, kind: str, collapsed: bool) -> Iterator[tuple[Element, bool]]:
    line = f"{_TABLE}table-{kind}"
    for child in parent.iterchildren(
        line, f"{line}s", f"{line}-group", f"{_TABLE}table-header-{kind}s"
    ):
        if child.tag == line:
            yield child, collapsed
        else:
            yield from _ungrouped(
                child, kind, collapsed or child.get(f"{_TABLE}display") == "false"
            )


def _cells(row: Element) -> Iterator[tuple[Element, range]]:
    start = 0
    for cell in row.iterchildren(*_CELLS):
        span = range(start, start + _repeats(cell, "column"))
        yield cell, span
        start = span.stop


def _repeats(element: Element, kind: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{kind}s-repeated", "1")), 0)


def _within(span: range, size: int) -> range:
    """The empty end of a sheet is one row, repeated a million times."""
    return range(span.start, min(span.stop, size))


def _comment(note: Element) -> str:
    for space in note.iter(*_SPACES):
        space.text = _SPACES[str(space.tag)]
    text = "\n".join(map(text_of, note.iter(f"{_TEXT}p", f"{_TEXT}h")))
    return comment_text(text, text_of(note.find(_CREATOR)))
