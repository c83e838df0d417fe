"""One date as catalogues write it.

date   = [about] [part] period [part] [gloss] [weekday] [time] [about]
period = century | decade | [calendar | era] year [month [day]] | day month year
"""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, time
from functools import cache
from typing import NamedTuple

from kb.model.folding import fold
from kb.model.messages import worded
from kb.model.schema.lexicon import Lexicon, either
from kb.model.values.calendars import (
    ImpossibleDateError,
    NotADateError,
    UnclearDateError,
    bounds,
)
from kb.model.values.date_parts import EDTF_SEASONS, part_of, read_long_period, years
from kb.model.values.english_dates import with_month_in_figures
from kb.model.values.eras import in_era, whole_era, without_cyclic_year
from kb.model.values.model import When
from kb.model.values.numerals import in_figures

_MARKERS = (
    (re.compile(r"\(음력?\)|음력|^음"), "koreanLunar"),
    (re.compile(r"\(?(?:农历|阴历|旧历)\)?"), "chineseLunar"),
    (re.compile(r"\(양력?\)|양력|^양|\(?(?:公历|阳历|国历)\)?|^(?:公元|西元|서기)"), "gregorian"),
    (
        re.compile(r"^(?:(?:中华)?民国?|민국|minguo|roc)(?=[\d前元一二三四五六七八九十廿卅百])"),
        "republic",
    ),
    (re.compile(r"^(?:단기|檀纪|dangi)"), "dangi"),
)
_OF_AN_ERA = re.compile("^[明清](?=..)(?![治代朝])|(?<=..)(?:年|朝|时代|时期|연간|시대)$")
_LEAP = re.compile(r"\(?(?:윤달?|闰)\)?")
_LUNAR_WORDS = re.compile(r"[正冬腊]月|月初[\d一二三四五六七八九十]|闰")
_KOREAN_LUNAR_WORDS = re.compile(r"정월|동짓달|섣달|윤달?\d")
_WEEKDAY = re.compile(
    r" ?\(([월화수목금토일])(?:요일)?\)| ?\(?(?:星期|[周週])([一二三四五六日天])\)?"
)
_WEEKDAYS = {c: n for days in ("월화수목금토일", "一二三四五六日") for n, c in enumerate(days)} | {
    "天": 6
}
_CLOCK = re.compile(
    r"(?<=[\d.日일])(?:T(\d\d)(?::?(\d\d))?| +(?:(上午|下午|오전|오후) ?)?(\d\d?):(\d\d))"
    r"(?::?(\d\d)(?:\.\d+)?)?(?: ?([AaPp][Mm])|Z|[+-]\d\d:?\d\d)?$"
)
_PACKED = re.compile(r"(\d{4})(\d\d|--)(\d\d|--)(?:\.0)?", re.ASCII)
_PACKED_MONTH = re.compile(r"(1[5-9]\d\d|20\d\d)(0\d|1[0-2]|--)()", re.ASCII)
_PACKED_REPUBLIC = re.compile(r"(\d{2,3})(\d\d)(\d\d)", re.ASCII)
_SEPARATED = re.compile(
    r"(前?\d{1,4})(?:[-/.年년](?:(\d\d?)(?:[-/.月월](?:(\d\d?)[.日号일]?)?)?)?)?", re.ASCII
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(?:(\d\d?)\2)?(\d{4})", re.ASCII)
_MIXED = re.compile(r"\d{4}([-/.])\d\d?(?!\1)[-/]\d\d?")
"""2021.6-7 and 2021-06/07 are two months."""
_UNSPECIFIED = re.compile(r"(?<=[-/.])(?:xx|uu|\?\?)(?=$|[-/.])")
_GLOSS = re.compile(r"(.*[\d年년])\(([^()]*[\d年][^()]*)\)(.*)")
_BEFORE_YEAR_ONE = re.compile(
    r"-\d{4}(?:-\d\d){0,2}|(?:公元|西元|기원)[前전]\d.*|\d+b\.?c\.?(?:e\.?)?"
)
_RELEASED_ABOUT = re.compile(r"(?:大?约|약|circa|ca?\.?)?(?:左右|前后|경|쯤|\?)?")
_FOUR_DIGITS = worded("Give the year with four digits, or name its era.")


class Style(NamedTuple):
    lexicon: Lexicon
    republic_years: bool = False
    """Whether a year of up to three digits counts from 1912."""


class _Words:
    def __init__(self, lexicon: Lexicon) -> None:
        before, after = (lexicon.either(f"date.about_{side}") for side in ("before", "after"))
        idle, more = (lexicon.either(f"date.idle_{side}") for side in ("before", "after"))
        self.parts = lexicon.section("part")
        part = either(self.parts)
        self.around = re.compile(
            rf"({idle}{{0,2}})(?:({before})(?!entury))?(?:({part})(?:of|the|,)*)?(.+?)"
            rf",?({part})?({after})?({more}?)"
        )
        self.era = re.compile(f"{lexicon.either('date.dynasties')}?({either(lexicon.eras)})(.+)")


_words_of = cache(_Words)


def era_named(text: str, lexicon: Lexicon) -> str:
    found = _words_of(lexicon).era.fullmatch(fold(text))
    return found[1] if found else ""


def read_single(text: str, style: Style, assumed: str = "") -> When:
    """`assumed` is the calendar of a date that names none."""
    weekday = _WEEKDAY.search(text)
    text = _WEEKDAY.sub("", text, count=1)
    clock = _CLOCK.search(text)
    text = text[: clock.start()] if clock else text
    text = with_month_in_figures(text) if re.search("[A-Za-z]{3}", text) else text
    day = _qualified(fold(text), style, assumed)
    if (weekday or clock) and (day.precision != "day" or not day.earliest):
        raise NotADateError
    if weekday and day.earliest and day.earliest.weekday() != _WEEKDAYS[weekday[1] or weekday[2]]:
        raise ImpossibleDateError(worded("that day was another day of the week"))
    if clock is None:
        return day
    hour, minute, second = int(clock[1] or clock[4]), clock[2] or clock[5] or 0, clock[6] or 0
    if (half := (clock[3] or clock[7] or "").lower()) and hour <= 12:
        hour = hour % 12 + 12 * (half in ("下午", "오후", "pm"))
    try:
        moment = time(hour, int(minute), int(second))
    except ValueError:
        raise ImpossibleDateError(worded("there is no such time of day")) from None
    return replace(day, precision="time", key=moment.isoformat())


def _qualified(text: str, style: Style, assumed: str) -> When:
    if _BEFORE_YEAR_ONE.fullmatch(text):
        raise UnclearDateError(
            worded("Years before the year 1 are not held."), worded("It can stay as it is.")
        )
    if text.endswith("?") and (masked := read_long_period(text)):
        return masked
    words = _words_of(style.lexicon)
    if not (found := words.around.fullmatch(text)):
        raise NotADateError
    idle, about, leading, core, trailing, about_too, idle_too = found.groups("")
    # In 1968年初 the 年 is the year's, whichever of the two words took it.
    when, lunar = _glossed(core + "年" * trailing.startswith("年"), style, assumed)
    for part in filter(None, (leading, trailing)):
        when = part_of(when, words.parts[part], lunar)
    is_loose = bool(idle or idle_too) or not _RELEASED_ABOUT.fullmatch(about + about_too)
    return replace(
        when,
        approximate=when.approximate or bool(about or about_too),
        is_loose=when.is_loose or is_loose,
    )


def _glossed(text: str, style: Style, assumed: str) -> tuple[When, str]:
    """民国20年(1931) says one year twice, and the two must agree."""
    if not (found := _GLOSS.fullmatch(text)):
        return _period(text, style, assumed)
    when, lunar = _period(found[1] + found[3], style, assumed)
    gloss, _ = _period(found[2], style, "")
    if not (when.earliest and when.latest and gloss.earliest and gloss.latest):
        raise NotADateError
    overlap = when.earliest <= gloss.latest and gloss.earliest <= when.latest
    if not overlap and when.year != gloss.year:
        raise UnclearDateError(
            worded("The date in brackets is another date."), worded("Correct one of the two.")
        )
    return replace(when, is_loose=True), lunar


def _calendars(text: str, assumed: str) -> tuple[str, str, str]:
    """The text without their marks, its count of years, and its lunar calendar if it has one."""
    system = ""
    for marker, name in _MARKERS:
        text, found = marker.subn("", text)
        if found and system:
            raise NotADateError
        system = name if found else system
    # 腊月初八 is lunar whether or not it says so, and under any count of years.
    lunar = system if system.endswith("Lunar") else ""
    if not lunar and system != "gregorian" and _LUNAR_WORDS.search(text):
        lunar = "chineseLunar"
    if not lunar and system != "gregorian" and _KOREAN_LUNAR_WORDS.search(text):
        lunar = "koreanLunar"
    return text, system, assumed if not system and assumed.endswith("Lunar") else lunar


def _period(typed: str, style: Style, assumed: str) -> tuple[When, str]:
    """Also gives its lunar calendar, if it has one."""
    text, system, lunar = _calendars(typed, assumed)
    text, leap = _LEAP.subn("", text)
    if (era := style.lexicon.eras.get(_OF_AN_ERA.sub("", text))) and era.last < date.max:
        return whole_era(era), ""
    if named := _words_of(style.lexicon).era.fullmatch(text):
        era = style.lexicon.eras[named[1]]
        text = without_cyclic_year(in_figures(named[2]), era.first.year, era.last.year)
        return in_era(era, _numbers(_SEPARATED.fullmatch(text)), lunar, bool(leap))
    if leap and not lunar:
        raise NotADateError
    text = in_figures(text)
    counts_on = system == "republic" or (style.republic_years and not system)
    if counts_on and (decade := re.fullmatch(r"(\d{1,2}0)年代", text)):
        first = int(decade[1]) + 1911
        return replace(years(first, first + 9, "decade", "republic"), is_loose=True), ""
    if not system and (period := read_long_period(text) or _year_last(text)):
        return period, ""
    plain, unspecified = _UNSPECIFIED.subn("00", text)
    match = _PACKED.fullmatch(plain) or _SEPARATED.fullmatch(plain)
    is_loose = bool(unspecified or _KOREAN_LUNAR_WORDS.search(typed)) or (
        match is None and len(plain) == 6
    )
    if match is None and system != "republic":
        match = _PACKED_MONTH.fullmatch(plain)
    if match is None and counts_on:
        match = _PACKED_REPUBLIC.fullmatch(plain)
    if match is None or _MIXED.fullmatch(plain):
        raise NotADateError
    if not system and assumed == "dangi" and match[1].startswith("4"):
        system = assumed
    year, system = _year(match[1], system, style.republic_years)
    _, month, day = _numbers(match)
    if month in EDTF_SEASONS and re.fullmatch(r"\d{4}-\d\d", plain):
        return part_of(bounds(year, 0, 0, system, False), EDTF_SEASONS[month]), ""
    return replace(bounds(year, month, day, lunar or system, bool(leap)), is_loose=is_loose), lunar


def _numbers(match: re.Match[str] | None) -> tuple[int, int, int]:
    if match is None:
        raise NotADateError
    year, month, day = (int(part) if part.isdigit() else 0 for part in match.groups(""))
    return year, month, day


def _year_last(text: str) -> When | None:
    if not (found := _YEAR_LAST.fullmatch(text)):
        return None
    one, other, year = int(found[1]), int(found[3] or 0), int(found[4])
    if not found[3]:
        is_month = 0 < one <= 12 and found[2] == "/"
        return (
            replace(bounds(year, one, 0, "gregorian", False), is_loose=True) if is_month else None
        )
    days = set()
    for month, day in ((one, other), (other, one)):
        with suppress(ValueError):
            days.add(date(year, month, day))
    if len(days) > 1:
        raise _either_of(min(days), max(days), worded("Write it with the year first."))
    return next((When("", d, d, "day", year=year, is_loose=True) for d in days), None)


def _either_of(one: object, other: object, remedy: str) -> UnclearDateError:
    message = worded("This may be {one} or {other}.", one=str(one), other=str(other))
    return UnclearDateError(message, remedy)


def _year(digits: str, system: str, republic_years: bool) -> tuple[int, str]:
    if digits.startswith("前"):
        if system != "republic":
            raise NotADateError
        return 1912 - int(digits[1:]), system
    count = int(digits)
    if system == "republic" and count > 999:
        raise UnclearDateError(
            worded("民國 does not go with a year of four digits."),
            worded("Leave one of the two out."),
        )
    if system == "republic" or (not system and republic_years and len(digits) < 4):
        return count and count + 1911, "republic"
    if len(digits) == 2:
        raise _either_of(1900 + count, f"民國{count}年 ({1911 + count})", _FOUR_DIGITS)
    if len(digits) == 3:
        raise UnclearDateError(worded("A year needs four digits, as in 0868."), _FOUR_DIGITS)
    if len(digits) < 4:
        raise NotADateError
    if system == "dangi":
        return count and count - 2333, system
    return count, system or "gregorian"
