"""Dates as catalogues write them: partial, lunar, Republic or Dangi, single or as intervals."""

import calendar
import re
from dataclasses import replace
from datetime import date, time, timedelta
from functools import lru_cache

from kb.folding import fold, narrow
from kb.values.model import When
from kb.values.splitting import says_unknown
from kb.wording import worded


class NotADateError(ValueError):
    """The text has no form that we know."""


class ImpossibleDateError(ValueError):
    """The text has the form of a date, but no calendar has that day."""


_MARKERS = (
    (re.compile(r"\(음력?\)|음력|^음"), "koreanLunar"),
    (re.compile(r"\(?(?:农历|阴历|旧历)\)?"), "chineseLunar"),
    (re.compile(r"\(양력?\)|양력|^양|\(?(?:公历|阳历|国历)\)?|^(?:公元|西元|서기)"), "gregorian"),
    (re.compile(r"^(?:中华)?民国?(?=[\d前元一二三四五六七八九十])"), "republic"),
    (re.compile(r"^(?:단기|檀纪)"), "dangi"),
)
_LEAP = re.compile(r"\(?(?:윤달?|闰)\)?")
_APPROXIMATE = re.compile(r"^(?:大?约|약|circa|ca?\.?)|(?:左右|前后|경|쯤|\?)$")
_NUMERALS = re.compile("[〇○零一二三四五六七八九十廿卅]+")
_DIGITS = {c: i for i, c in enumerate("〇一二三四五六七八九")} | {"○": 0, "零": 0}
_MONTH_NAMES = {
    "正月": "1月",
    "元月": "1月",
    "冬月": "11月",
    "腊月": "12月",
    "元年": "1年",
    "初": "",
}
_ENGLISH = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_CLOCK = re.compile(
    r"(?<=[\d.日])(?:T(\d\d)(?::?(\d\d))?| +(\d\d?):(\d\d))(?::?(\d\d)(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?$"
)
_PACKED = re.compile(r"(\d{4})(\d\d|--)(\d\d|--)(?:\.0)?", re.ASCII)
_PACKED_REPUBLIC = re.compile(r"(\d{3})(\d\d)(\d\d)", re.ASCII)
_SEPARATED = re.compile(
    r"(前?\d{1,4})(?:[-/.年년](?:(\d\d?)(?:[-/.月월](?:(\d\d?)[.日号일]?)?)?)?)?", re.ASCII
)
_DECADE = re.compile(r"(\d{3})0(?:年代|년대|'?s)", re.ASCII)
_INTERVAL = re.compile(r"[/~〜–—至到-]+")


@lru_cache(maxsize=16384)
def parse_date(text: str, republic_years: bool = False) -> When:
    if says_unknown(text):
        return When(text, None, None, "unknown")
    plain = narrow(text).strip()
    try:
        return replace(_single(plain, republic_years), text=text)
    except NotADateError:
        for gap in _INTERVAL.finditer(plain):
            try:
                first = _single(plain[: gap.start()].strip(), republic_years)
                counted_on = republic_years or first.calendar == "republic"
                last = _single(plain[gap.end() :].strip(), counted_on)
            except NotADateError:
                continue
            return _interval(text, first, last)
        raise


def _interval(text: str, first: When, last: When) -> When:
    if first.earliest and last.latest and last.latest < first.earliest:
        raise ImpossibleDateError(worded("it ends before it starts"))
    same_day = first.precision == last.precision == "time" and first.earliest == last.earliest
    if same_day and last.key < first.key:
        raise ImpossibleDateError(worded("it ends before it starts"))
    approximate = first.approximate or last.approximate
    return When(text, first.earliest, last.latest, first.precision, first.calendar, approximate)


def _with_month_in_figures(text: str) -> str:
    """June 13, 2006, 13 Jun 2006 or 1942 October 5."""
    words = re.findall(r"\d+|[^\d\s,.-]+", text.lower())
    months = [n for n, name in enumerate(_ENGLISH, 1) if {name, name[:3], name[:4]} & set(words)]
    years = [word for word in words if re.fullmatch(r"\d{4}", word)]
    days = [word for word in words if re.fullmatch(r"\d\d?", word)]
    if len(months) == len(years) == 1 and len(days) == len(words) - 2 < 2:
        return "-".join([years[0], str(months[0]), *days])
    return text


def _single(text: str, republic_years: bool) -> When:
    text = _with_month_in_figures(text) if re.search("[A-Za-z]{3}", text) else text
    clock = _CLOCK.search(text)
    if clock is None:
        return _day(fold(text), republic_years)
    day = _day(fold(text[: clock.start()]), republic_years)
    hour, minute, second = clock[1] or clock[3], clock[2] or clock[4] or 0, clock[5] or 0
    try:
        moment = time(int(hour), int(minute), int(second))
    except ValueError:
        raise ImpossibleDateError(worded("there is no such time of day")) from None
    return replace(day, precision="time", key=moment.isoformat())


def _day(text: str, republic_years: bool) -> When:
    text, approximate = _APPROXIMATE.subn("", text)
    system = ""
    for marker, name in _MARKERS:
        text, found = marker.subn("", text)
        if found and system:
            raise NotADateError
        system = name if found else system
    text, leap = _LEAP.subn("", text)
    if leap and not system.endswith("Lunar"):
        raise NotADateError
    if not text.isascii():
        for word, plain in _MONTH_NAMES.items():
            text = text.replace(word, plain)
        text = _NUMERALS.sub(lambda numeral: _arabic(numeral[0]), text)
    if (decade := _DECADE.fullmatch(text)) and not system:
        start = int(decade[1]) * 10
        return When(text, _solar(start, 1, 1), _solar(start + 9, 12, 31), "decade")
    match = _PACKED.fullmatch(text) or _SEPARATED.fullmatch(text)
    if match is None and (republic_years or system == "republic"):
        match = _PACKED_REPUBLIC.fullmatch(text)
    if match is None:
        raise NotADateError
    year, system = _year(match[1], system, republic_years)
    month, day = (int(part) if part and part != "--" else 0 for part in match.groups()[1:])
    when = _bounds(year, month, day, system, bool(leap))
    return replace(when, approximate=bool(approximate))


def _arabic(numeral: str) -> str:
    numeral = numeral.replace("廿", "二十").replace("卅", "三十")
    if "十" not in numeral:
        return "".join(str(_DIGITS[c]) for c in numeral)
    tens, _, ones = numeral.partition("十")
    if (tens or "一") not in _DIGITS or (ones or "〇") not in _DIGITS:
        raise NotADateError
    return f"{_DIGITS[tens or '一']}{_DIGITS[ones or '〇']}"


def _year(digits: str, system: str, republic_years: bool) -> tuple[int, str]:
    if digits.startswith("前"):
        if system != "republic":
            raise NotADateError
        return 1912 - int(digits[1:]), system
    if system == "republic" or (not system and republic_years and len(digits) < 4):
        return int(digits) and int(digits) + 1911, "republic"
    if len(digits) < 4:
        raise NotADateError
    if system == "dangi":
        return int(digits) and int(digits) - 2333, system
    return int(digits), system or "gregorian"


def _solar(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise ImpossibleDateError(worded("the calendar has no such day")) from None


def _bounds(year: int, month: int, day: int, system: str, leap: bool) -> When:
    if month > 12 or day > 31:
        raise ImpossibleDateError(worded("the calendar has no such day"))
    if not year:
        return When("", None, None, "unknown", system)
    precision = "year" if not month else "day" if day else "month"
    if system.endswith("Lunar"):
        earliest, latest = _lunar_bounds(year, month, day, system, leap)
    elif not month:
        earliest, latest = _solar(year, 1, 1), _solar(year, 12, 31)
    else:
        earliest = _solar(year, month, day or 1)
        latest = _solar(year, month, day or calendar.monthrange(year, month)[1])
    shown_year = earliest.year if precision == "day" else year
    return When("", earliest, latest, precision, system, year=shown_year)


def _lunar_bounds(year: int, month: int, day: int, system: str, leap: bool) -> tuple[date, date]:
    convert = _korean if system == "koreanLunar" else _chinese
    if convert(year, 1, 1, False) is None:
        raise NotADateError
    earliest = convert(year, month or 1, (day or 1) if month else 1, leap)
    if earliest is None:
        raise ImpossibleDateError(worded("the lunar calendar of that year has no such day"))
    if month and day:
        return earliest, earliest
    last_days = (convert(year, month or 12, last, leap) for last in (30, 29))
    return earliest, next(last for last in (*last_days, earliest) if last)


@lru_cache(maxsize=4096)
def _korean(year: int, month: int, day: int, leap: bool) -> date | None:
    from korean_lunar_calendar import KoreanLunarCalendar

    # The library takes milliseconds a date. Every month has 29 days, so those are counted.
    if 1 < day < 30:
        first = _korean(year, month, 1, leap)
        return first and first + timedelta(days=day - 1)
    lunar = KoreanLunarCalendar()
    if not lunar.setLunarDate(year, month, day, leap) or lunar.isIntercalation != leap:
        return None
    return date(lunar.solarYear, lunar.solarMonth, lunar.solarDay)


def _chinese(year: int, month: int, day: int, leap: bool) -> date | None:
    from lunardate import LunarDate

    try:
        solar: date = LunarDate(year, month, day, leap).to_solar_date()
    except ValueError:
        return None
    return solar
