"""Centuries, decades, seasons, and the early, middle and late part of any period."""

import re
from dataclasses import replace
from datetime import timedelta

from kb.model.values.calendars import NotADateError, bounds, solar
from kb.model.values.model import When

_DECADE = re.compile(
    r"(\d{3})0(?:年代|년대|'?s)|(\d{3})[xu?_-](?:[年년]|-{4}|-xx(?:-xx)?)?", re.ASCII
)
_CENTURY = (
    r"(?:(\d\d?)(?:世纪|세기|(?:st|nd|rd|th)-?(?:century|cent\.?|c\.?))|(上个?世纪|지난세기))"
)
_IN_A_CENTURY = re.compile(rf"{_CENTURY}(?:(\d)0(?:年代|년대))?", re.ASCII)
_HUNDRED = re.compile(r"(\d\d)(?:xx|uu|\?\?|--)(?:[年년]|-{4}|-xx(?:-xx)?)?", re.ASCII)
_LAST_CENTURY = 20
_SEASONS = {"spring": 3, "summer": 6, "autumn": 9, "winter": 12}
EDTF_SEASONS = dict(zip((21, 22, 23, 24), _SEASONS, strict=True))
_PARTS = ("early", "middle", "late", "first_half", "second_half")
# The first and last unit of each part, from 0. An era's unit is a hundredth of it.
_UNITS = {
    "century": ((0, 33), (34, 66), (67, 100), (0, 50), (50, 100)),
    "era": ((0, 33), (34, 66), (67, 100), (0, 50), (50, 100)),
    "decade": ((0, 3), (3, 6), (6, 9), (0, 4), (5, 9)),
    "year": ((0, 2), (4, 7), (9, 11), (0, 5), (6, 11)),
    "month": ((0, 9), (10, 19), (20, 30), (0, 14), (15, 30)),
}


def years(first: int, last: int, precision: str, calendar: str = "gregorian") -> When:
    if not 0 < first <= last < 10000:
        raise NotADateError
    return When("", solar(first, 1, 1), solar(last, 12, 31), precision, calendar)


def read_long_period(text: str) -> When | None:
    """A decade or a century, from folded text with its numbers in figures."""
    if found := _DECADE.fullmatch(text):
        start = int(found[1] or found[2]) * 10
        return replace(years(start, start + 9, "decade"), is_loose=not found[1])
    if found := _HUNDRED.fullmatch(text):
        start = int(found[1]) * 100
        return replace(years(start, start + 99, "century"), is_loose=True)
    if found := _IN_A_CENTURY.fullmatch(text):
        start = (int(found[1] or _LAST_CENTURY) - 1) * 100
        if found[3]:
            start += int(found[3]) * 10
            return replace(years(start, start + 9, "decade"), is_loose=True)
        # Some count a century from its year 00, and some from 01.
        return replace(years(max(start, 1), start + 100, "century"), is_loose=True)
    return None


def part_of(whole: When, part: str, lunar: str = "") -> When:
    """`lunar` is the calendar of a lunar year, whose spring is its first three months."""
    start, end = whole.earliest, whole.latest
    if not (start and end) or whole.precision not in (["year"] if part in _SEASONS else _UNITS):
        raise NotADateError
    if part in _SEASONS:
        first = _SEASONS[part] - (3 if lunar else 1)
        last = first + 2
    else:
        first, last = _UNITS[whole.precision][_PARTS.index(part)]
    if whole.precision == "month":
        days = start + timedelta(first), min(end, start + timedelta(last))
    elif whole.precision == "era":
        days = start + (end - start) * first // 100, start + (end - start) * last // 100
    elif whole.precision == "year":
        year, system = whole.year or start.year, lunar or "gregorian"
        one, other = (bounds(year + n // 12, n % 12 + 1, 0, system, False) for n in (first, last))
        days = one.earliest or start, other.latest or end
    else:
        days = solar(start.year + first, 1, 1), min(end, solar(start.year + last, 12, 31))
    return replace(whole, earliest=days[0], latest=days[1], approximate=True, is_loose=True)
