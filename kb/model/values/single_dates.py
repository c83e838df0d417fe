"""One date as catalogues write it: partial, lunar, Republic or Dangi."""

import re
from dataclasses import replace
from datetime import time

from kb.model.folding import fold
from kb.model.messages import worded
from kb.model.values.calendars import ImpossibleDateError, NotADateError, bounds, solar
from kb.model.values.model import When

_MARKERS = (
    (re.compile(r"\(음력?\)|음력|^음"), "koreanLunar"),
    (re.compile(r"\(?(?:农历|阴历|旧历)\)?"), "chineseLunar"),
    (re.compile(r"\(양력?\)|양력|^양|\(?(?:公历|阳历|国历)\)?|^(?:公元|西元|서기)"), "gregorian"),
    (re.compile(r"^(?:中华)?民国?(?=[\d前元一二三四五六七八九十])"), "republic"),
    (re.compile(r"^(?:단기|檀纪)"), "dangi"),
)
_LEAP = re.compile(r"\(?(?:윤달?|闰)\)?")
_LUNAR_WORDS = re.compile(r"[正冬腊]月|月初[\d一二三四五六七八九十]|闰")
_WEEKDAY = re.compile(
    r" ?\(([월화수목금토일])(?:요일)?\)| ?\(?(?:星期|[周週])([一二三四五六日天])\)?"
)
_WEEKDAYS = {c: n for days in ("월화수목금토일", "一二三四五六日") for n, c in enumerate(days)} | {
    "天": 6
}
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
_MIXED = re.compile(r"\d{4}([-/.])\d\d?(?!\1)[-/]\d\d?")
"""2021.6-7 and 2021-06/07 are two months."""
_DECADE = re.compile(r"(\d{3})0(?:年代|년대|'?s)", re.ASCII)


def _with_month_in_figures(text: str) -> str:
    """June 13, 2006, 13 Jun 2006 or 1942 October 5."""
    words = re.findall(r"\d+|[^\d\s,.-]+", text.lower())
    months = [n for n, name in enumerate(_ENGLISH, 1) if {name, name[:3], name[:4]} & set(words)]
    years = [word for word in words if re.fullmatch(r"\d{4}", word)]
    days = [word for word in words if re.fullmatch(r"\d\d?", word)]
    if len(months) == len(years) == 1 and len(days) == len(words) - 2 < 2:
        return "-".join([years[0], str(months[0]), *days])
    return text


def read_single(text: str, republic_years: bool, assumed: str = "") -> When:
    """`assumed` is the calendar of a date that names none."""
    text = _with_month_in_figures(text) if re.search("[A-Za-z]{3}", text) else text
    weekday = _WEEKDAY.search(text)
    text = _WEEKDAY.sub("", text, count=1)
    clock = _CLOCK.search(text)
    day = _day(fold(text[: clock.start()] if clock else text), republic_years, assumed)
    if weekday and (day.precision != "day" or not day.earliest):
        raise NotADateError
    if weekday and day.earliest and day.earliest.weekday() != _WEEKDAYS[weekday[1] or weekday[2]]:
        raise ImpossibleDateError(worded("that day was another day of the week"))
    if clock is None:
        return day
    hour, minute, second = clock[1] or clock[3], clock[2] or clock[4] or 0, clock[5] or 0
    try:
        moment = time(int(hour), int(minute), int(second))
    except ValueError:
        raise ImpossibleDateError(worded("there is no such time of day")) from None
    return replace(day, precision="time", key=moment.isoformat())


def _day(text: str, republic_years: bool, assumed: str) -> When:
    text, approximate = _APPROXIMATE.subn("", text)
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
    if not system and assumed.endswith("Lunar"):
        lunar = assumed
    text, leap = _LEAP.subn("", text)
    if leap and not lunar:
        raise NotADateError
    text = in_figures(text)
    if (decade := _DECADE.fullmatch(text)) and not system:
        start = int(decade[1]) * 10
        return When(text, solar(start, 1, 1), solar(start + 9, 12, 31), "decade")
    match = _PACKED.fullmatch(text) or _SEPARATED.fullmatch(text)
    if match is None and (republic_years or system == "republic"):
        match = _PACKED_REPUBLIC.fullmatch(text)
    if match is None or _MIXED.fullmatch(text):
        raise NotADateError
    if not system and assumed == "dangi" and match[1].startswith("4"):
        system = assumed
    year, system = _year(match[1], system, republic_years)
    month, day = (int(part) if part and part != "--" else 0 for part in match.groups()[1:])
    when = bounds(year, month, day, lunar or system, bool(leap))
    return replace(when, approximate=bool(approximate))


def in_figures(text: str) -> str:
    """二〇一六年九月 as 2016年9月."""
    if text.isascii():
        return text
    for word, plain in _MONTH_NAMES.items():
        text = text.replace(word, plain)
    return _NUMERALS.sub(lambda numeral: _arabic(numeral[0]), text)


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
