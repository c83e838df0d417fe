"""A date, an interval between two, or one with an open end."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

from kb.model.folding import fold
from kb.model.messages import worded
from kb.model.schema.lexicon import Lexicon, either
from kb.model.values.calendars import ImpossibleDateError, NotADateError
from kb.model.values.date_parts import EDTF_SEASONS
from kb.model.values.english_dates import sharing
from kb.model.values.model import Remark, When
from kb.model.values.numerals import in_figures
from kb.model.values.single_dates import Style, era_named, read_single

_GAP = re.compile(r"\.\.|[/~〜∼–—−‐至到-]+|\b(?:to|through|thru|until)\b|부터|에서", re.I)
_RELEASED_GAP = re.compile("[/~〜∼–—至到-]+")
_MOST_GAPS, _LONGEST_SHORT_RUN = 8, 10
_NO_END = re.compile(r"(\d{4}) ?-|(.+?) ?[~〜∼–—]")
_EDTF_NO_END = re.compile(r"(.+?)(?:/|/\.\.|\.\.|[-/]9999(?:-12-31)?| ?(?<![\d-])-)")
_EDTF_NO_START = re.compile(r"(?:\.\./|\.\.|/|[~〜∼–—] ?|- )(.+)")
_EDTF_INTERVAL = re.compile(r"\d{4}[-\dXx?~%]*/\d{4}")
_WINTER = re.compile(r"(winter,? \d\d(\d\d))[-/–](?:\d\d)?(\d\d)", re.I)
_TWO_DECADES = re.compile("([二三四五六七八])、?([三四五六七八九]十年代)")
_NEXT_DECADE = re.compile(r"(年代[初中末底]?期?)、?(?=(?:\d0|[一二三四五六七八九]十)年代)")
_SHORT_YEARS = re.compile(r"(\d\d)(\d\d)-(\d\d)")
_NAMED_FIRST = re.compile(r"\D*(?:음|[农阴旧]历|단기|檀纪)")
_NUMBER = re.compile(r"[0-9]+")
_HOUR = re.compile(r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?$")
_SHORT_END = re.compile(r"(?:([0-9]{1,2})[-/.月월])?([0-9]{1,2})([年년]|[月월]|[日号일]|\.|)")
_OWN_SUFFIX = re.compile(r"\(.(?:요일)?\)$|\(?(?:星期|周).\)?$")
"""A weekday, or a mark such as (음), which holds only for the date that it follows."""
_UNITS = {"year": "年년", "month": "月월.", "day": "日号일."}


@cache
def _open_words(lexicon: Lexicon) -> tuple[dict[str, str], re.Pattern[str]]:
    words = lexicon.section("open_date")
    return words, re.compile(f"({either(words)})?(.+?)({either(words)})?")


def read_interval(text: str, style: Style) -> When:
    if (plain := _with_a_gap(text)) != text:
        return replace(read_interval(plain, style), is_loose=True)
    # In EDTF's 1984?/2004~ the ~ means about.
    if (start := _NO_END.fullmatch(text)) and not _EDTF_INTERVAL.match(text):
        return _from(read_single(start[1] or start[2], style))
    # 1931-35 has no such month, and 1931-21 is a season.
    if (short := _SHORT_YEARS.fullmatch(text)) and int(short[3]) > max(int(short[2]), 12):
        return _short_years(short[1], short[2], short[3], style)
    if start := _EDTF_NO_END.fullmatch(text):
        with suppress(NotADateError):
            return replace(_from(read_single(start[1], style)), is_loose=True)
    try:
        return read_single(text, style)
    except NotADateError as unread:
        failure = unread
    for gap in list(_GAP.finditer(text))[:_MOST_GAPS]:
        before, after = text[: gap.start()].strip(), text[gap.end() :].strip()
        with suppress(NotADateError):
            if fold(after) in style.lexicon.words("date.present"):
                return _from(read_single(before, style))
            when = _interval(text, *_ends(before, gap[0], after, style))
            return when if _RELEASED_GAP.fullmatch(gap[0]) else replace(when, is_loose=True)
    with suppress(NotADateError):
        return replace(_with_one_end(text, style), is_loose=True)
    raise failure


def _with_a_gap(text: str) -> str:
    """五六十年代 and 50年代末60年代初 are intervals, and Winter 1950-51 is none."""
    if (winter := _WINTER.fullmatch(text)) and int(winter[3]) == (int(winter[2]) + 1) % 100:
        return winter[1]
    return _NEXT_DECADE.sub(r"\1至", _TWO_DECADES.sub(r"\1十年代至\2", text))


def _from(start: When) -> When:
    return replace(start, latest=None, is_ongoing=True)


def _short_years(century: str, first: str, last: str, style: Style) -> When:
    when = _interval("", *(read_single(century + year, style) for year in (first, last)))
    if int(last) not in EDTF_SEASONS:
        return replace(when, is_loose=True)
    if int(last) - int(first) > _LONGEST_SHORT_RUN:
        when = read_single(f"{century}{first}-{last}", style)
    message = worded(
        "This may be two years, or a season as EDTF writes it. It was read as {days}.",
        days=f"{when.earliest}/{when.latest}",
    )
    remedy = worded("Write both years with four digits, or name the season.")
    return replace(when, is_loose=True, remark=Remark("note", "years-or-season", message, remedy))


def _with_one_end(text: str, style: Style) -> When:
    words, pattern = _open_words(style.lexicon)
    if end := _EDTF_NO_START.fullmatch(text):
        meaning, when = "until", read_single(end[1], style)
    elif (found := pattern.fullmatch(fold(text))) and bool(found[1]) != bool(found[3]):
        meaning, when = words[found[1] or found[3]], read_single(found[2], style)
    else:
        raise NotADateError
    first, last = when.earliest, when.latest
    if not (first and last and date.min < first <= last < date.max):
        raise NotADateError
    if meaning in ("before", "until"):
        last = first - timedelta(1) if meaning == "before" else last
        return replace(when, earliest=None, latest=last, year=None)
    first = last + timedelta(1) if meaning == "after" else first
    return _from(replace(when, earliest=first, year=None))


def _ends(before: str, gap: str, after: str, style: Style) -> tuple[When, When]:
    if re.search("[A-Za-z]{3}", before + after) and (both := sharing(before, after)):
        with suppress(NotADateError):
            return read_single(before, style), read_single(
                after, style._replace(republic_years=False)
            )
        one, other = (read_single(end, style) for end in both)
        return replace(one, is_loose=True), other
    first = read_single(before, style)
    counted_on = first.calendar == "republic"
    # 음력 before the first date names the calendar of both.
    assumed = first.calendar if _NAMED_FIRST.match(fold(before)) else ""
    # Where the gap also parts the first date's numbers, nobody can tell where that date ends.
    completed = None if gap in before else _completed(before, first, after)
    if completed and not counted_on:
        return first, read_single(completed, style)
    if completed:
        # 48.5.3~6.1 ends in June, but 48.5.3~49.6 in the Republic's year 49.
        with suppress(ImpossibleDateError):
            return first, read_single(completed, style)
    if (era := era_named(before, style.lexicon)) and not re.search(r"\d{4}", after):
        after = after if era_named(after, style.lexicon) else era + after
    if first.precision == "decade" and first.earliest and not counted_on:
        # 20世纪50年代至60年代
        after = re.sub(
            r"^(?=\d0(?:年代|년대|'?s))", str(first.earliest.year // 100), in_figures(after)
        )
    last = read_single(after, style._replace(republic_years=counted_on), assumed)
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
    when = When(text, first.earliest, last.latest, first.precision, first.calendar, approximate)
    return replace(when, is_loose=first.is_loose or last.is_loose)
