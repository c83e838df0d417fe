"""An interview's sittings (면담정보)."""

import re

from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.values.dates import parse_date
from kb.model.values.measures import DURATION, find_duration, seconds_of
from kb.model.values.model import Place, Remark, Sitting, Sittings, Value, kept_as_typed
from kb.model.values.places import read_place

_EXPECTED = worded("1차, 20210601, 철원군 동송읍, 00시간30분00초, one sitting a line")
_START = re.compile(r"(?<![^\s;,/])(\d{1,3}) ?(?:회차|차) ?[,:.]?\s*(?=\(?[\d음양미])")
_PERIOD = re.compile(r"총 ?기간 ?[(:]? ?([^),\n]+)")
_TOTAL = re.compile(r"총 ?(\d{1,3}) ?회")
_LENGTH = re.compile(rf"(?:^|[, ]) ?(?:(?:인터뷰|면담) ?시간 ?:? ?)?({DURATION})$")


def read_sittings(text: str) -> Value:
    # The guideline's own example has 이시간 for 01시간.
    summary, *entries = _START.split(narrow(text).replace("이시간", "01시간"))
    try:
        sittings = tuple(map(_sitting, entries[::2], entries[1::2]))
        stated = _PERIOD.search(summary)
        period = parse_date(stated[1].strip()) if stated else None
    except ValueError:
        return kept_as_typed(text, _EXPECTED)
    if not sittings and period is None:
        return kept_as_typed(text, _EXPECTED)
    remark = None
    if (total := _TOTAL.search(summary)) and int(total[1]) != len(sittings):
        message = worded(
            "The total says {total} sittings, but {listed} are listed.",
            total=int(total[1]),
            listed=len(sittings),
        )
        remark = Remark(
            "warning", "sitting-count", message, worded("List each one, or correct the total.")
        )
    return Sittings(text, sittings, period, find_duration(summary), remark=remark)


def _sitting(number: str, entry: str) -> Sitting:
    day, _, rest = " ".join(entry.split()).strip(" ;,/").partition(",")
    length = _LENGTH.search(rest)
    where = (rest[: length.start()] if length else rest).strip(" ,")
    place = read_place(where, "ko") if where else None
    return Sitting(
        int(number),
        f"{int(number)}차",
        parse_date(day.strip()),
        place if isinstance(place, Place) else None,
        seconds_of(length[1]) if length else None,
    )
