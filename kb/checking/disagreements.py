"""Where a record contradicts another, loaded with it or before it."""

from collections.abc import Callable, Iterator

from kb.derivation.claims import claims_of, disagreeing
from kb.derivation.ties import Ties
from kb.model.description import Description
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.values.model import Remark

_REMARKS: dict[str, Callable[[str, str], tuple[str, str, str]]] = {
    "oneEventDate": lambda other, value: (
        "event-dates",
        worded(
            "{other} gives this event the date {value}. Its bounds now hold both.",
            other=other,
            value=value,
        ),
        worded("Correct one of the two, or date the event in an authority record."),
    ),
    "oneCalendar": lambda other, value: (
        "two-calendars",
        worded(
            "{other} has a narrator of this name born {value}: the same figures in another "
            "calendar. They are kept as two people.",
            other=other,
            value=value,
        ),
        worded("If they are one, name the same calendar in both."),
    ),
    "onceInTheme": lambda other, _: (
        "item-number",
        worded("{other} has the same item number in this theme.", other=other),
        worded("Number the two."),
    ),
    "oneThemeCode": lambda other, value: (
        "theme-code",
        worded("{other} gives this theme the code {value}.", other=other, value=value),
        worded("Correct one of the two."),
    ),
    "onceInCollection": lambda other, _: (
        "came-twice",
        worded("This record also came in another format: {other}. Both are kept.", other=other),
        worded("If one is enough, run: vivavoce remove ID"),
    ),
}


def disagreements(record: Description, ties: Ties) -> Iterator[Problem]:
    for claim in claims_of(record):
        if found := disagreeing(claim, ties):
            number, file, place, value = found
            remark = Remark("warning", *_REMARKS[claim.check](f"{number} ({file}, {place})", value))
            yield record.problem(claim.field.path, remark, claim.value.text)
