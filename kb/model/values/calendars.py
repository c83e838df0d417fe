"""The first and last solar day of a year, month or day, in the solar and the two lunar calendars."""

import calendar
from copy import copy
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import Any

from kb.model.messages import worded
from kb.model.values.model import When

_CHINESE_YEARS = range(1000, 2200)
_JULIAN = 1721425
"""The Julian day before the first day of the year 1."""


class NotADateError(ValueError):
    """The text has no form that we know."""


class UnclearDateError(NotADateError):
    """The text is not read, for a reason that can be named. Its arguments are that, and a remedy."""


class ImpossibleDateError(ValueError):
    """The text has the form of a date, but no calendar has that day."""


def solar(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise ImpossibleDateError(worded("the calendar has no such day")) from None


def bounds(year: int, month: int, day: int, system: str, leap: bool) -> When:
    if month > 12 or day > 31:
        raise ImpossibleDateError(worded("the calendar has no such day"))
    if not year:
        return When("", None, None, "unknown", system)
    precision = "year" if not month else "day" if day else "month"
    if system.endswith("Lunar"):
        earliest, latest = _lunar_bounds(year, month, day, system, leap)
    elif not month:
        earliest, latest = solar(year, 1, 1), solar(year, 12, 31)
    else:
        earliest = solar(year, month, day or 1)
        latest = solar(year, month, day or calendar.monthrange(year, month)[1])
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
    # A year may end in a leap month.
    leaps = (leap,) if month else (True, False)
    last_days = (
        convert(year, month or 12, last, is_leap) for is_leap in leaps for last in (30, 29)
    )
    return earliest, next(last for last in (*last_days, earliest) if last)


@cache
def _korean_calendar() -> Any:
    from korean_lunar_calendar import KoreanLunarCalendar

    return KoreanLunarCalendar()


@lru_cache(maxsize=4096)
def _korean(year: int, month: int, day: int, leap: bool) -> date | None:
    # The library takes milliseconds a date. Every month has 29 days, so those are counted.
    if 1 < day < 30:
        first = _korean(year, month, 1, leap)
        return first and first + timedelta(days=day - 1)
    lunar = copy(_korean_calendar())
    if not lunar.setLunarDate(year, month, day, leap) or lunar.isIntercalation != leap:
        return None
    return date(lunar.solarYear, lunar.solarMonth, lunar.solarDay)


@lru_cache(maxsize=1024)
def _chinese_months(year: int) -> dict[tuple[int, bool], tuple[int, int]]:
    """The first day and the length of each month, and of the leap month."""
    from lunar_python import LunarYear

    months = LunarYear.fromYear(year).getMonthsInYear() if year in _CHINESE_YEARS else ()
    return {
        (abs(m.getMonth()), m.isLeap()): (round(m.getFirstJulianDay()) - _JULIAN, m.getDayCount())
        for m in months
    }


def _chinese(year: int, month: int, day: int, leap: bool) -> date | None:
    first, length = _chinese_months(year).get((month, leap), (0, 0))
    return date.fromordinal(first + day - 1) if day <= length else None
