"""Hidden rows and struck cells, from XLSX bytes: a tree of a large sheet would fill the memory."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from kb.model.records import column_number
from loaders.reading.sheets import Spot


def _tag(name: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"<(?:[\w.-]+:)?%b(?=[\s/>])([^<>]*)>" % name)


_ROW, _CELL, _STRING, _RUN, _STRIKE = map(_tag, (b"row", b"c", b"si", b"r", b"strike"))
_TEXT = re.compile(_tag(b"t").pattern + rb"(?<!/>)\s*(<!\[CDATA\[|[^<]*)")
_VALUE = re.compile(_tag(b"v").pattern + rb"\s*(\d+)")
_ATTRIBUTE = re.compile(r"""\s([\w:.-]+)\s*=\s*["']([^"']*)""")
_MAY_HIDE = (
    re.compile(rb"""hidden\s*=\s*["']\s*[1t]"""),
    re.compile(rb"""ht\s*=\s*["'][0.]+["']"""),
)
_STYLES_NAMED = re.compile(rb"""s\s*=\s*["'](\d+)""")
_STRINGS_NAMED = re.compile(rb"v>\s*(\d+)")
_PLACE = re.compile(r"\$?([A-Z]{1,3})\$?([1-9]\d{0,8})")


class Strikes(NamedTuple):
    """The numbers of a workbook's cell styles and shared strings that are struck through."""

    styles: set[int]
    strings: set[int]


def is_on(value: str) -> bool:
    return value.strip() in ("1", "true")


def spot_of(reference: str) -> Spot:
    if not (place := _PLACE.match(reference.upper())):
        raise ValueError(reference)
    return int(place[2]) - 1, column_number(place[1])


def _attributes(tag: bytes) -> dict[str, str]:
    return dict(_ATTRIBUTE.findall(tag.decode("latin-1")))


def _pieces(tag: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each such tag's attributes, and what follows it as far as the next."""
    for this, following in pairwise(chain(tag.finditer(xml), [None])):
        if this:
            yield this[1], xml[this.end() : following.start() if following else None]


def _rows(xml: bytes) -> Iterator[tuple[int, dict[str, str], bytes]]:
    row = -1
    for tag, cells in _pieces(_ROW, xml):
        said = _attributes(tag)
        row = int(said["r"]) - 1 if "r" in said else row + 1
        if "r" not in said and (cell := _CELL.search(cells)):
            own = _attributes(cell[1]).get("r")
            yield spot_of(own)[0] if own else row, said, cells
        else:
            yield row, said, cells


def hidden_rows(xml: bytes) -> Iterator[int]:
    if any(sign.search(xml) for sign in _MAY_HIDE):
        for row, said, _ in _rows(xml):
            if is_on(said.get("hidden", "")) or float(said.get("ht") or 1) == 0:
                yield row


def _has_strike(xml: bytes) -> bool:
    return b"strike" in xml and any(
        is_on(_attributes(tag[1]).get("val", "1")) for tag in _STRIKE.finditer(xml)
    )


def _has_struck_run(xml: bytes) -> bool:
    return b"strike" in xml and any(
        _has_strike(run) and (text := _TEXT.search(run)) and text[2]
        for _, run in _pieces(_RUN, xml)
    )


def struck_strings(xml: bytes) -> set[int]:
    if not _has_strike(xml):
        return set()
    return {i for i, (_, string) in enumerate(_pieces(_STRING, xml)) if _has_struck_run(string)}


def struck_cells(xml: bytes, strikes: Strikes, column_styles: dict[int, int]) -> Iterator[Spot]:
    if not (strikes.styles or strikes.strings or _has_strike(xml)):
        return
    # Most rows name no struck style or string, and their cells need not be read one by one.
    styles, strings = ({b"%d" % number for number in numbers} for numbers in strikes)
    inherited = not strikes.styles.isdisjoint({0, *column_styles.values()})
    for row, said, cells in _rows(xml):
        row_style = int(said.get("s", "0")) if is_on(said.get("customFormat", "")) else None
        if not (
            inherited
            or row_style in strikes.styles
            or b"strike" in cells
            or (styles and not styles.isdisjoint(_STYLES_NAMED.findall(cells)))
            or (strings and not strings.isdisjoint(_STRINGS_NAMED.findall(cells)))
        ):
            continue
        column = -1
        for tag, content in _pieces(_CELL, cells):
            own = _attributes(tag)
            spot = spot_of(own["r"]) if "r" in own else (row, column + 1)
            column = spot[1]
            usual = column_styles.get(column, 0) if row_style is None else row_style
            shared = _VALUE.search(content) if own.get("t") == "s" else None
            if (
                int(own.get("s") or usual) in strikes.styles
                or (shared and int(shared[2]) in strikes.strings)
                or _has_struck_run(content)
            ):
                yield spot
