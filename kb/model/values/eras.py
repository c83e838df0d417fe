"""Years that are counted within a reign or an era."""

import re
from dataclasses import replace

from kb.model.messages import worded
from kb.model.schema.lexicon import Era
from kb.model.values.calendars import UnclearDateError, bounds
from kb.model.values.model import When

_STEMS, _BRANCHES = "甲乙丙丁戊己庚辛壬癸", "子丑寅卯辰巳午未申酉戌亥"
_CYCLIC = re.compile(f"\\(?(?:岁次)?([{_STEMS}][{_BRANCHES}])\\)?")


def _cyclic_name(year: int) -> str:
    return _STEMS[(year - 4) % 10] + _BRANCHES[(year - 4) % 12]


def without_cyclic_year(text: str, first: int, last: int) -> str:
    """庚子年 as 26年, where only one year of the era has that name. Beside a number it must agree."""
    if not (found := _CYCLIC.search(text)):
        return text
    fitting = [n - first + 1 for n in range(first, last + 1) if _cyclic_name(n) == found[1]]
    rest = (text[: found.start()] + text[found.end() :]).replace("年年", "年")
    if stated := re.match(r"\d+(?=年)", rest):
        return rest if int(stated[0]) in fitting else text
    return f"{fitting[0]}年{rest.removeprefix('年')}" if len(fitting) == 1 else text


def in_era(era: Era, numbers: tuple[int, int, int], lunar: str, leap: bool) -> tuple[When, str]:
    """Also gives its lunar calendar, if it has one."""
    count, month, day = numbers
    year = era.first.year + count - 1
    if not era.first.year <= year <= era.last.year:
        raise UnclearDateError(
            worded("That era has no year {count}.", count=count),
            worded("Correct the year, or give the common year with four digits."),
        )
    if year <= era.lunar_until:
        lunar = lunar or "chineseLunar"
    when = bounds(year, month, day, lunar or "gregorian", leap)
    if not lunar and when.earliest and when.latest:
        first, last = max(when.earliest, era.first), min(when.latest, era.last)
        when = replace(when, earliest=first, latest=last) if first <= last else when
    return replace(when, calendar=lunar or "era", is_loose=True), lunar


def whole_era(era: Era) -> When:
    first, last = (
        in_era(era, (n, 0, 0), "", False)[0] for n in (1, era.last.year - era.first.year + 1)
    )
    return When("", first.earliest, last.latest, "era", last.calendar, is_loose=True)
