"""Which of a unitdate's words and its normal form gives its bounds."""

import re
from contextlib import suppress

from kb.model.messages import worded
from kb.model.values.date_cells import unread_remark
from kb.model.values.dates import parse_date
from kb.model.values.model import Remark, When

_TWO_YEARS_OR_A_MONTH = re.compile(r"(\d\d)(0\d|1[01])-(0\d|1[0-2])")
_OURS = ("", "ce", "ad", "gregorian", "christian", "common")
_OTHER_COUNT = Remark(
    "warning",
    "unparsed",
    worded("This date is of another era or calendar. It is kept as typed, with no bounds."),
    worded("Give the Gregorian date in its normal attribute."),
)


def _bounded(text: str) -> When | None:
    with suppress(ValueError):
        if (when := parse_date(text)).earliest or when.latest:
            return when
    return None


def bounding(written: str, normal: str, marks: list[str]) -> tuple[str, Remark | None]:
    """The text to take the bounds from, if any. `marks` are its era and its calendar."""
    is_ours = all(mark.lower().replace(".", "") in _OURS for mark in marks)
    words = _bounded(written) if is_ours else None
    is_before_one = any(mark.lower().startswith("b") for mark in marks)
    if not is_before_one and (stated := _bounded(normal)):
        # 1921/1983 cannot say that 1921-24, 1981-83 has a gap.
        says_more = words and words.spans and _ends(words) == _ends(stated)
        return written if says_more else normal, None
    if not is_ours:
        return "", _OTHER_COUNT
    if (short := _TWO_YEARS_OR_A_MONTH.fullmatch(written)) and short[3] > short[2]:
        years = f"{short[1]}{short[2]}/{short[1]}{short[3]}"
        message = worded(
            "This may be a month, or the years {years}. Its bounds hold both.", years=years
        )
        return years, Remark(
            "warning", "month-or-years", message, worded("Give it a normal attribute.")
        )
    return (written, None) if words else ("", unread_remark(written or normal))


def _ends(when: When) -> tuple[object, object]:
    return when.earliest, when.latest
