"""What the workbook library does not tell about an XLSX sheet: errors, shown zeros, stray cells."""

import posixpath
import re
import zipfile
from typing import NamedTuple

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.records import column_number
from loaders.reading import limits
from loaders.reading.documents.xml import parse_xml
from loaders.reading.sheets import Spot

_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_ERROR = re.compile(rb"""\st=["']e["']""")
_FAR_COLUMN = re.compile(rb"""\sr=["']([A-Z]{2,3})\d""")
_FAR_ROW = re.compile(rb"""row\s(?:[^>]*\s)?r=["'](\d{4,})""")


class Oddities(NamedTuple):
    errors: dict[Spot, str]
    """Such as #REF!; a formula that was never worked out counts too."""
    widths: dict[Spot, int]
    """Numbers that a format such as 0000 shows with leading zeros."""


def _padding_styles(archive: zipfile.ZipFile, file: str) -> dict[bytes, int]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = parse_xml(archive.read("xl/styles.xml"), file)
    widths = {
        number.get("numFmtId"): len(code)
        for number in styles.iter("numFmt")
        if re.fullmatch("00+", code := number.get("formatCode", ""))
    }
    cell_styles = enumerate(style.get("numFmtId") for style in styles.findall("cellXfs/xf"))
    return {b"%d" % index: widths[used] for index, used in cell_styles if used in widths}


def sheet_parts(archive: zipfile.ZipFile, file: str) -> dict[str, str]:
    """Where in the archive each sheet is."""
    parts = {}
    links = parse_xml(archive.read("xl/_rels/workbook.xml.rels"), file)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in parse_xml(archive.read("xl/workbook.xml"), file).iter("sheet"):
        own = next((v for k, v in sheet.items() if k.endswith("}id")), "")
        part = posixpath.normpath(posixpath.join("xl", targets.get(own, ""))).lstrip("/")
        if part in archive.namelist():
            parts[sheet.get("name", "")] = part
    return parts


def _may_be_vast(xml: bytes) -> bool:
    columns = (
        max((column_number(c.decode()) for c in set(_FAR_COLUMN.findall(xml))), default=26) + 1
    )
    return columns * max(map(int, _FAR_ROW.findall(xml)), default=1000) > limits.SHEET_CELLS


def _inspect(xml: bytes, padding: dict[bytes, int], title: str) -> Oddities:
    found, rows, columns = Oddities({}, {}), 0, 0
    if not (padding or _ERROR.search(xml) or _FORMULA.search(xml) or _may_be_vast(xml)):
        return found
    for cell in _CELL.finditer(xml):
        said = dict(_ATTRIBUTE.findall(cell[1]))
        if not (place := re.fullmatch(rb"([A-Z]{1,3})(\d{1,9})", said.get(b"r", b""))):
            continue
        spot, value = (int(place[2]) - 1, column_number(place[1].decode())), _VALUE.search(cell[2])
        rows, columns = max(rows, spot[0] + 1), max(columns, spot[1] + 1)
        if said.get(b"t") == b"e":
            found.errors[spot] = value[1].decode(errors="replace") if value else "#N/A"
        elif _FORMULA.search(cell[2]) and not value and said.get(b"t", b"n") == b"n":
            found.errors[spot] = "#N/A"
        elif said.get(b"s") in padding:
            found.widths[spot] = padding[said[b"s"]]
    if rows * columns > limits.SHEET_CELLS:
        raise UnreadableFileError(
            worded(
                "{file} spans {rows:,} rows and {columns:,} columns, which is over {limit:,} cells."
                " Delete any stray cell far from the table, or split it.",
                file=title,
                rows=rows,
                columns=columns,
                limit=limits.SHEET_CELLS,
            )
        )
    return found


def oddities(archive: zipfile.ZipFile, file: str) -> dict[str, Oddities]:
    """By sheet. Refuses one that the library would run out of memory on."""
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return {}
    padding = _padding_styles(archive, file)
    return {
        name: _inspect(archive.read(part), padding, f"{file}, sheet {name}")
        for name, part in sheet_parts(archive, file).items()
    }
