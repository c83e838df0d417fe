"""The appearance of an XLSX sheet."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property

from loaders.reading.appearance.comments import comment_text
from loaders.reading.appearance.damage import noting_damage
from loaders.reading.appearance.xlsx_rows import (
    Strikes,
    hidden_rows,
    is_on,
    spot_of,
    struck_cells,
    struck_strings,
)
from loaders.reading.documents.xml import Element, parse_xml, text_of
from loaders.reading.sheets import Appearance
from loaders.reading.xlsx_cells import sheet_parts

_SHEET_DATA = re.compile(rb"<((?:[\w.-]+:)?sheetData)\s*(/?)>")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


class XlsxReader:
    def __init__(self, archive: zipfile.ZipFile, file: str) -> None:
        self._archive, self._file = archive, file
        self._parts = sheet_parts(archive, file)
        # Names in a package are the same in either case.
        self._names = {name.lower(): name for name in archive.namelist()}

    def fill(self, found: Appearance, name: str, height: int, width: int) -> None:
        part = self._parts[name]
        with noting_damage(found):
            self._add_comments(found, part)
        outline, rows = _split(self._read(part))
        found.hidden_rows = set(hidden_rows(rows))
        columns: dict[int, int] = {}
        with noting_damage(found):
            if found.hidden_rows or b"cols" in outline:
                sheet = parse_xml(outline, self._file)
                columns = _read_columns(sheet, found, width)
                if found.hidden_rows:
                    self._add_filters(found, sheet, part)
        found.struck = set(struck_cells(rows, self._strikes, columns))

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._names[part.lower()])

    def _linked(self, part: str, kind: str) -> Iterator[bytes]:
        folder, name = posixpath.split(part)
        links = f"{folder}/_rels/{name}.rels"
        # A sheet may have a link for every row, and none of this kind.
        if links.lower() in self._names and f"/{kind}".encode() in (xml := self._read(links)):
            for link in parse_xml(xml, self._file):
                if link.get("Type", "").endswith(f"/{kind}"):
                    target = posixpath.join(folder, link.get("Target", ""))
                    yield self._read(posixpath.normpath(target).lstrip("/"))

    def _book_part(self, kind: str) -> bytes:
        """The workbook library takes the usual name whether or not it is linked."""
        if (usual := f"xl/{kind}.xml").lower() in self._names:
            return self._read(usual)
        return next(self._linked("xl/workbook.xml", kind), b"")

    @cached_property
    def _strikes(self) -> Strikes:
        styles: set[int] = set()
        if b"strike" in (xml := self._book_part("styles")):
            root = parse_xml(xml, self._file)
            fonts = {
                i
                # A font may be wrapped in markup for other programs, and still takes one place.
                for i, font in enumerate(root.iterfind("fonts/*"))
                if any(is_on(strike.get("val", "1")) for strike in font.iter("strike"))
            }
            styles = {
                i
                for i, style in enumerate(root.iterfind("cellXfs/*"))
                if any(int(xf.get("fontId", "0")) in fonts for xf in style.iter("xf"))
            }
        return Strikes(styles, struck_strings(self._book_part("sharedStrings")))

    def _add_filters(self, found: Appearance, sheet: Element, part: str) -> None:
        tables = [parse_xml(xml, self._file) for xml in self._linked(part, "table")]
        for owner in (sheet, *tables):
            for own in owner.iterfind("autoFilter"):
                if own.find("filterColumn/*") is not None and ":" in (area := own.get("ref", "")):
                    # No filter hides its own header.
                    header, last = (spot_of(corner)[0] for corner in area.split(":"))
                    found.filtered_rows.update(r for r in found.hidden_rows if header < r <= last)

    def _add_comments(self, found: Appearance, part: str) -> None:
        for xml in self._linked(part, "comments"):
            root = parse_xml(xml, self._file)
            authors = {str(i): text_of(name) for i, name in enumerate(root.iterfind("authors/*"))}
            for note in root.iterfind("commentList/comment"):
                text = "".join(map(text_of, note.findall("text/t") + note.findall("text/r/t")))
                author = authors.get(note.get("authorId", ""), "")
                found.comments[spot_of(note.get("ref", ""))] = comment_text(
                    _unescaped(text), author
                )
        # A thread replaces the note that stands in for it in older versions of Excel.
        for xml in self._linked(part, "threadedComment"):
            threads: dict[str, list[str]] = {}
            for said in parse_xml(xml, self._file).iterfind("threadedComment"):
                threads.setdefault(said.get("ref", ""), []).append(text_of(said.find("text")))
            for cell, texts in threads.items():
                found.comments[spot_of(cell)] = comment_text(_unescaped("\n".join(texts)))


def _split(xml: bytes) -> tuple[bytes, bytes]:
    """The sheet without its rows, which is small enough to parse, and the rows."""
    if not (start := _SHEET_DATA.search(xml)):
        raise ValueError("no sheetData")
    if start[2]:
        return xml, b""
    end = xml.rindex(b"</" + start[1])
    return xml[: start.end()] + xml[end:], xml[start.end() : end]


def _read_columns(sheet: Element, found: Appearance, width: int) -> dict[int, int]:
    """Notes the hidden ones, and gives the style of each."""
    styles: dict[int, int] = {}
    for column in sheet.iterfind("cols/col"):
        first = max(int(column.get("min", "")), 1)
        span = range(first - 1, min(int(column.get("max", first)), width))
        if is_on(column.get("hidden", "")) or float(column.get("width", "1")) == 0:
            found.hidden_columns.update(span)
        styles.update(dict.fromkeys(span, int(column.get("style", "0"))))
    return styles


def _unescaped(text: str) -> str:
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
