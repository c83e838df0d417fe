"""Closed passages (비공개 부분): file name, content, start, end, reason and period."""

import re
from datetime import date

from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.values.dates import exact_date
from kb.model.values.file_names import file_key
from kb.model.values.measures import DURATION, seconds_of
from kb.model.values.model import Passage, Passages, Remark, Text, Value
from kb.model.values.splitting import LINE_OR_SEMICOLON, lifts, says_none, split

ENDLESS = 10**9

_TO = r" ?(?:[,~〜–—-]+|to|至|到|부터) ?"
_SPAN = re.compile(rf"(?<![^\s,(])({DURATION}){_TO}({DURATION})(?:까지)?(?![^\s,)])")
_PAGE = r"(?:(?:pp?\.?|pages?|第) ?(\d{1,5})[页頁]?|(\d{1,5}) ?(?:쪽|면|페이지|[页頁]))"
_PAGES = re.compile(
    rf"(?<![^\s,(])(?:(\d{{1,5}}) ?[~〜–—-] ?(?=\d+ ?[쪽면페页頁]))?{_PAGE}"
    rf"(?:{_TO}{_PAGE}| ?(?:[~〜–—-]|to|至) ?(\d{{1,5}})[页頁]?)?(?![^\s,)])",
    re.I,
)
_FOR_GOOD = re.compile(
    "영구(?: ?비공개)?|무기한|미정|永久|永远|永遠|for good|for ?ever|permanent(?:ly)?|indefinite(?:ly)?",
    re.I,
)
_YEARS = re.compile(r"(\d{1,3}) ?(?:년간?|年|years?)", re.I)
_UNTIL = re.compile(r"^(?:(?:closed )?(?:until|till) |至|[ ~]+)|까지$", re.I)
_NO_PERIOD = Remark(
    "warning",
    "passage-period",
    worded("The passage has no opening date that can be read, so it stays closed."),
    worded("End it with YYYYMMDD or 영구."),
)


def is_for_good(text: str) -> bool:
    return _FOR_GOOD.fullmatch(text) is not None


def years_in(text: str) -> int:
    """10 for 10년, and 0 for anything that is no such period."""
    match = _YEARS.fullmatch(narrow(text))
    return int(match[1]) if match else 0


def years_after(day: date, years: int) -> date:
    if day.year + years >= date.max.year:
        return date.max
    leap_day = (day.month, day.day) == (2, 29)
    return date(day.year + years, 3, 1) if leap_day else day.replace(year=day.year + years)


def read_passages(text: str) -> Value:
    if says_none(text) or lifts(text):
        return Text(text)
    passages, remark = [], None
    for entry in split(text, LINE_OR_SEMICOLON):
        if not (read := _passage(entry)):
            return _not_understood(text)
        passages.append(read[0])
        remark = remark or read[1]
    return Passages(text, tuple(passages), remark=remark) if passages else _not_understood(text)


def _passage(entry: str) -> tuple[Passage, Remark | None] | None:
    plain = " ".join(narrow(entry).split())
    spans, paged = list(_SPAN.finditer(plain)), list(_PAGES.finditer(plain))
    if len(spans) > 1 or not (spans or len(paged) == 1):
        return None
    start, end = map(seconds_of, spans[0].groups()) if spans else (None, None)
    numbers = [int(number) for found in paged for number in found.groups() if number]
    if (end or 0) < (start or 0) or (not spans and numbers != sorted(numbers)):
        return None
    marks = [*spans, *paged]
    before, after = plain[: min(m.start() for m in marks)], plain[max(m.end() for m in marks) :]
    file_name, _, content = before.strip(" ,(").partition(",")
    reason, has_period, period = after.lstrip(" )").rpartition(",")
    period = period.strip()
    years = years_in(period) if has_period else 0
    opens = _opening_day(period) if has_period and not years else None
    passage = Passage(
        entry,
        file_key(file_name),
        # A lone first part may be the content, so it counts as both.
        content.strip() or file_name,
        start,
        end,
        opens or date.max,
        (reason if has_period else period).strip(" ,"),
        (min(numbers), max(numbers)) if numbers else None,
        years,
        short_times=any(time.count(":") == 1 for span in spans for time in span.groups()),
    )
    return passage, None if opens or years or is_for_good(period) else _NO_PERIOD


def _opening_day(period: str) -> date | None:
    try:
        # "~2040" has an end, and "2021~" has none.
        day = exact_date(_UNTIL.sub("", period)).latest
    except ValueError:
        return None
    # A page or a count in the last place is no date.
    return day if day and day.year >= 1912 else None


def _not_understood(text: str) -> Passages:
    """An error. Should the row be skipped, it closes the whole interview's contents for good."""
    remark = Remark(
        "error",
        "passage",
        worded("This closed passage could not be understood, so nobody can tell what to withhold."),
        worded(
            "Write one passage a line: file, topic, 00:10:00, 00:19:59, reason, YYYYMMDD. "
            "Pages are written p.3, p.5."
        ),
    )
    return Passages(text, (Passage(text, "", "", 0, ENDLESS, date.max),), remark=remark)
