"""A cell's date, or its interval of dates."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from kb.model.folding import fold, narrow
from kb.model.messages import worded
from kb.model.values.calendars import ImpossibleDateError, NotADateError
from kb.model.values.model import When
from kb.model.values.single_dates import in_figures, read_single
from kb.model.values.splitting import says_unknown

_GAP = re.compile(r"[/~〜∼–—至到-]+")
_NO_END = re.compile(r"(\d{4}) ?-|(.+?) ?(?:[~〜∼–—]|[~〜∼–—至-] ?(?:今|至今|현재|present))", re.I)
_NAMED_FIRST = re.compile(r"\D*(?:음|[农阴旧]历|단기|檀纪)")
_NUMBER = re.compile(r"[0-9]+")
_HOUR = re.compile(r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?$")
_SHORT_END = re.compile(r"(?:([0-9]{1,2})[-/.月월])?([0-9]{1,2})([年년]|[月월]|[日号일]|\.|)")
_OWN_SUFFIX = re.compile(r"\(.(?:요일)?\)$|\(?(?:星期|周).\)?$")
"""A weekday, or a mark such as (음), which holds only for the date that it follows."""
_UNITS = {"year": "年년", "month": "月월.", "day": "日号일."}


@lru_cache(maxsize=16384)
def parse_date(text: str, republic_years: bool = False) -> When:
    if says_unknown(text):
        return When(text, None, None, "unknown")
    plain = narrow(text).strip()
    if start := _NO_END.fullmatch(plain):
        return replace(read_single(start[1] or start[2], republic_years), text=text, latest=None)
    try:
        return replace(read_single(plain, republic_years), text=text)
    except NotADateError:
        for gap in _GAP.finditer(plain):
            before, after = plain[: gap.start()].strip(), plain[gap.end() :].strip()
            with suppress(NotADateError):
                return _interval(text, *_ends(before, gap[0], after, republic_years))
        raise


def _ends(before: str, gap: str, after: str, republic_years: bool) -> tuple[When, When]:
    first = read_single(before, republic_years)
    counted_on = first.calendar == "republic"
    # 음력 before the first date names the calendar of both.
    assumed = first.calendar if _NAMED_FIRST.match(fold(before)) else ""
    # Where the gap also parts the first date's numbers, nobody can tell where that date ends.
    completed = None if gap in before else _completed(before, first, after)
    if completed and not counted_on:
        return first, read_single(completed, republic_years)
    if completed:
        # 48.5.3~6.1 ends in June, but 48.5.3~49.6 in the Republic's year 49.
        with suppress(ImpossibleDateError):
            return first, read_single(completed, republic_years)
    last = read_single(after, counted_on, assumed)
    if counted_on and last.calendar != "republic" and last.earliest and before[:1].isdigit():
        # 10/04/2012 is not "from the Republic's year 10 to 2012".
        raise NotADateError
    return first, last


def _completed(before: str, first: When, after: str) -> str | None:
    """The whole last date, where it leaves out what it shares with the first: 2021.6.1~6.5."""
    if first.precision == "time":
        whole = _HOUR.fullmatch(after) and _HOUR.search(before)
        return _HOUR.sub(after, before) if whole else None
    start, end = (_OWN_SUFFIX.sub("", fold(text)) for text in (before, after))
    suffix = fold(after)[len(end) :]
    short = _SHORT_END.fullmatch(in_figures(end))
    if (
        not short
        or short[3] not in _UNITS.get(first.precision, "")
        or first.precision not in _UNITS
    ):
        return None
    start = in_figures(start)
    numbers = list(_NUMBER.finditer(start))
    given = [number for number in short.groups()[:2] if number]
    if len(numbers) != list(_UNITS).index(first.precision) + 1:
        return None
    if first.precision == "year":
        if len(given) > 1 or len(given[0]) != 2 or len(numbers[0][0]) != 4:
            return None
        given = [numbers[0][0][:2] + given[0]]
    elif len(given) == len(numbers) or (
        len(numbers) - len(given) == 1 and re.search("[윤闰]", start)
    ):
        return None
    for number, replacement in zip(reversed(numbers), reversed(given), strict=False):
        start = start[: number.start()] + replacement + start[number.end() :]
    # Figures have replaced the words that showed it to be lunar.
    unnamed = first.calendar == "chineseLunar" and not re.search("[农阴旧]历", start)
    return "农历" * unnamed + start + suffix


def _interval(text: str, first: When, last: When) -> When:
    if first.earliest and last.latest and last.latest < first.earliest:
        raise ImpossibleDateError(worded("it ends before it starts"))
    same_day = first.precision == last.precision == "time" and first.earliest == last.earliest
    if same_day and last.key < first.key:
        raise ImpossibleDateError(worded("it ends before it starts"))
    approximate = first.approximate or last.approximate
    return When(text, first.earliest, last.latest, first.precision, first.calendar, approximate)
