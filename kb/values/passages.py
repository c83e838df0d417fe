"""Closed passages (비공개 부분): file name, content, start, end, reason and period."""

import re
from datetime import date

from kb.folding import narrow
from kb.values.dates import parse_date
from kb.values.file_names import file_key
from kb.values.measures import DURATION, seconds_of
from kb.values.model import Passage, Passages, Remark, Text, Value
from kb.values.splitting import LINE_OR_SEMICOLON, says_none, split
from kb.wording import worded

_SPAN = re.compile(rf"(?<![^\s,(])({DURATION}) ?[,~–-]+ ?({DURATION})(?![^\s,)])")
_FOR_GOOD = re.compile("영구(?: ?비공개)?|무기한|미정")


def read_passages(text: str) -> Value:
    if says_none(text):
        return Text(text)
    passages = []
    remark = None
    for entry in split(text, LINE_OR_SEMICOLON):
        plain = " ".join(narrow(entry).split())
        spans = list(_SPAN.finditer(plain))
        if len(spans) != 1 or seconds_of(spans[0][2]) < seconds_of(spans[0][1]):
            return _not_understood(text)
        file_name, _, content = plain[: spans[0].start()].strip(" ,(").partition(",")
        reason, has_period, period = plain[spans[0].end() :].lstrip(" )").rpartition(",")
        opens = _opening_day(period.strip()) if has_period else None
        if opens is None and not _FOR_GOOD.fullmatch(period.strip()):
            message = worded(
                "The passage has no opening date that can be read, so it stays closed."
            )
            remark = Remark(
                "warning", "passage-period", message, worded("End it with YYYYMMDD or 영구.")
            )
        start, end = map(seconds_of, spans[0].groups())
        # A lone first part may be the content, so it counts as both.
        content = content.strip() or file_name
        passages.append(
            Passage(
                entry,
                file_key(file_name),
                content,
                start,
                end,
                opens or date.max,
                (reason if has_period else period).strip(" ,"),
            )
        )
    return Passages(text, tuple(passages), remark=remark)


def _opening_day(period: str) -> date | None:
    try:
        # "~2040" has an end, and "2021~" has none.
        return parse_date(period.removesuffix("까지").lstrip(" ~")).latest
    except ValueError:
        return None


def _not_understood(text: str) -> Passages:
    """An error. Should the row be skipped, it closes the whole interview's contents for good."""
    remark = Remark(
        "error",
        "passage",
        worded("This closed passage could not be understood, so nobody can tell what to withhold."),
        worded("Write one passage a line: 파일명, 내용, 00:10:00, 00:19:59, 사유, YYYYMMDD."),
    )
    return Passages(text, (Passage(text, "", "", 0, 10**9, date.max),), remark=remark)
