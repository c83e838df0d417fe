"""Which of a unitdate's words and its normal form gives its bounds."""

import re
from collections.abc import Iterator
from contextlib import suppress

from kb.model.messages import worded
from kb.model.values.date_cells import unread_remark
from kb.model.values.dates import parse_date
from kb.model.values.model import Remark, When
from loaders.reading.documents.prose import is_internal, paragraphs
from loaders.reading.documents.xml import Element

_TWO_YEARS_OR_A_MONTH = re.compile(r"(\d\d)(0\d|1[01])-(0\d|1[0-2])")
_DAY = r"[0-2]\d{3}(?:(?:0[1-9]|1[0-2])[0-3]\d|-(?:0[1-9]|1[0-2])(?:-[0-3]\d)?)?"
NORMAL = re.compile(f"{_DAY}(?:/{_DAY})?")
"""What the schema of EAD 2002 allows in `normal`."""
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
        is_better = words and (words.spans or not NORMAL.fullmatch(normal))
        return written if words and is_better and _ends(words) == _ends(stated) else normal, None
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


def _dates(element: Element) -> Iterator[tuple[str, str, Remark | None]]:
    """Each as written, with the text that gives its bounds."""
    spans = [(element, element)]
    if element.tag == "unitdatestructured":
        spans = [(single, single) for single in element.iter("datesingle")]
        spans += [(span[0], span[-1]) for span in element.iter("daterange") if len(span)]
    for ends in spans:
        written = dict.fromkeys(paragraphs(end) for end in ends)
        normal = dict.fromkeys(e.get("normal") or e.get("standarddate") or "" for e in ends)
        if any(map(is_internal, (*ends, *ends[0].iterancestors("daterange", "dateset")))):
            continue
        if len(normal) > 1:
            normal = dict.fromkeys(n or paragraphs(e) for n, e in zip(normal, ends, strict=True))
        marks = [element.get(name, "").strip() for name in ("era", "calendar")]
        found = bounding("/".join(written), "/".join(normal), marks)
        yield " – ".join(written) or "/".join(normal), *found


def dated(element: Element) -> Iterator[tuple[str, str]]:
    for written, bounds, _ in _dates(element):
        yield from (("unitdate", written), ("normal date", bounds))


def date_remarks(unit: Element) -> Iterator[tuple[tuple[str, str], Remark]]:
    for did in unit.findall("did"):
        for element in did.iter("unitdate", "unitdatestructured"):
            yield from ((("unitdate", text), said) for text, _, said in _dates(element) if said)
