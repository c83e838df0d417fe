"""Dates whose months have English names."""

import re
from typing import NamedTuple

_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_MONTHS = {form: n for n, name in enumerate(_NAMES, 1) for form in (name, name[:3], name[:4])}
_WEEKDAY = re.compile(r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b", re.I)
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b(?: of\b)?", re.I)
_WORD = re.compile(r"\d+|[^\d\s,.-]+")


class _Pieces(NamedTuple):
    year: str
    month: str
    day: str
    words: str
    """Such as circa or late."""

    def __str__(self) -> str:
        return f"{self.words} {'-'.join(filter(None, self[:3]))}".strip()


def _pieces(text: str) -> _Pieces | None:
    found: dict[str, str] = {}
    for word in _WORD.findall(_ORDINAL.sub("", _WEEKDAY.sub("", text)).lower()):
        if word.isdigit():
            kind = {1: "day", 2: "day", 4: "year"}.get(len(word), "")
        else:
            kind = "month" if word in _MONTHS else "words"
        if not kind or kind in found:
            return None
        found[kind] = str(_MONTHS.get(word, word))
    return _Pieces(*(found.get(kind, "") for kind in _Pieces._fields))


def with_month_in_figures(text: str) -> str:
    """June 13, 2006, 13 Jun 2006 or 1942 October 5."""
    found = _pieces(text)
    if not (found and found.year and found.month):
        return text
    return str(found._replace(words="")) + "?" if found.words == "?" else str(found)


def sharing(one: str, other: str) -> tuple[str, str] | None:
    """Each with what only the other says: 3 May and 19 Aug 1927, or 1902 March 3 and 5."""
    first, last = _pieces(one), _pieces(other)
    if not (first and last) or not (first.year or last.year):
        return None
    if not (first.month or last.month or (first.words and last.words and not first.day)):
        return None
    ends = []
    for own, lender in ((first, last), (last, first)):
        month = own.month or lender.month * bool(own.day)
        if not any(own) or (own.day and not (month and (own.month or lender.day))):
            return None
        ends.append(str(own._replace(year=own.year or lender.year, month=month)))
    return ends[0], ends[1]
