"""A cell's dates: one, an interval, or a list of those."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache

from kb.model.folding import fold, narrow
from kb.model.schema.lexicon import Lexicon, shipped_lexicon
from kb.model.values.calendars import NotADateError
from kb.model.values.english_dates import sharing
from kb.model.values.intervals import read_interval
from kb.model.values.model import Span, When
from kb.model.values.single_dates import Style
from kb.model.values.splitting import says_unknown

_LONGEST, _LONGEST_LIST, _MOST_COMMAS = 80, 600, 2
_SUPPLIED = re.compile(r"[\[\]{}〔〕【】<>]")
_BETWEEN = re.compile(
    r"(\s*(?:[,;、&]|\band\b|\bor\b|[及与或]|(?<![昭令])和|및|또는|\((?=[a-z]{4}))\s*)", re.I
)
_FROM_TO = re.compile(r"^between (.+) and ", re.I)
_ONE_OF = re.compile(r"^\[.*(?:,|\.\.).*\]$|\bor\b|或|또는")


@lru_cache(maxsize=16384)
def parse_date(text: str, republic_years: bool = False, lexicon: Lexicon | None = None) -> When:
    """NotADateError or ImpossibleDateError if it cannot be read."""
    style = Style(lexicon or shipped_lexicon(), republic_years)
    if says_unknown(text):
        return When(text, None, None, "unknown")
    plain = " ".join(narrow(text).split())
    if len(plain) > _LONGEST_LIST:
        raise NotADateError
    bare = _FROM_TO.sub(r"\1 to ", _SUPPLIED.sub("", plain)).strip(" ,")
    if bare[:1] + bare[-1:] == "()" and bare.count("(") == 1:
        bare = bare[1:-1]
    try:
        when = _one(bare, style)
    except NotADateError:
        if not _BETWEEN.search(bare):
            raise
        when = _several(_BETWEEN.split(bare), style, is_one_of=bool(_ONE_OF.search(plain)))
    return replace(when, text=text, is_loose=when.is_loose or bare != plain)


def exact_date(text: str, republic_years: bool = False) -> When:
    """For the end of a restriction, which "the early 2030s" must not decide."""
    if (when := parse_date(text, republic_years)).is_loose:
        raise NotADateError
    return when


def _one(text: str, style: Style) -> When:
    if len(text) > _LONGEST:
        raise NotADateError
    folded, words = fold(text), style.lexicon.words
    is_present = folded in words("date.present")
    if is_present or says_unknown(text) or folded.rstrip(".") in words("date.unknown"):
        return When(text, None, None, "unknown", is_loose=True, is_ongoing=is_present)
    try:
        return read_interval(text, style)
    except NotADateError:
        if not text.endswith(".") or text.endswith(".."):
            raise
        return replace(read_interval(text[:-1], style), is_loose=True)


def _several(pieces: list[str], style: Style, is_one_of: bool) -> When:
    """`pieces` are the dates and what stands between them, in turn."""
    bulk, found, at = style.lexicon.words("date.bulk"), list[When](), 0
    last = ""
    while at < len(pieces) and not fold(pieces[at]).startswith(tuple(bulk)):
        # The comma in "June 13, 2006" is part of the date.
        for end in range(min(len(pieces), at + 2 * _MOST_COMMAS + 1), at, -2):
            text = "".join(pieces[at:end]).strip(") ")
            with suppress(NotADateError):
                found += _listed(text, last if end == at + 1 else "", pieces[end + 1 :], style)
                break
        else:
            raise NotADateError
        last, at = text, end + 1
    if not found:
        raise NotADateError
    dated = [when for when in found if when.earliest or when.latest]
    spans = merged([(w.earliest or date.min, w.latest or date.max) for w in dated])
    return replace(
        (dated or found)[0],
        earliest=spans[0][0] if spans and spans[0][0] > date.min else None,
        latest=spans[-1][1] if spans and spans[-1][1] < date.max else None,
        approximate=any(when.approximate for when in dated),
        is_ongoing=any(when.is_ongoing for when in dated),
        spans=() if is_one_of or len(spans) < 2 else spans,
        is_loose=True,
    )


def _listed(text: str, last: str, later: list[str], style: Style) -> list[When]:
    """In "May, June 1927" and "1927 May 3, 5" one date lends another its year."""
    try:
        return [_one(text, style)] if text else []
    except NotADateError:
        behind = sharing(last, text) if last else None
        ahead = (sharing(text, "".join(later[:end])) for end in (1, 3) if later)
        whole = behind[1] if behind else next((pair[0] for pair in ahead if pair), "")
        if not whole:
            raise
        return [_one(whole, style)]


def merged(spans: list[Span]) -> tuple[Span, ...]:
    """In order, and joined where they overlap or meet."""
    found: list[Span] = []
    for first, last in sorted(spans):
        if found and (first - found[-1][1]).days <= 1:
            found[-1] = (found[-1][0], max(last, found[-1][1]))
        else:
            found.append((first, last))
    return tuple(found)
