"""Finds a thing by its dates, but not by the gaps between them.

Two periods overlap if one starts within the other. So a thing with gaps is indexed by the start of each
span, and by blocks of 2, 4, 8… days that cover them. A day lies in one block of each size.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from tantivy import FieldType, Occur, Query, Schema

_SIZES = date.max.toordinal().bit_length()
_HAS_GAPS = "gaps"


def _blocks(first: int, last: int) -> Iterator[str]:
    for size in range(_SIZES + 1):
        if first > last:
            return
        if first & 1:
            yield f"{size}:{first}"
        if not last & 1:
            yield f"{size}:{last}"
        first, last = (first + 1) >> 1, (last - 1) >> 1


def period_fields(spans: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """`spans` are ISO days, in order."""
    days = [[date.fromisoformat(day).toordinal() for day in span] for span in spans]
    fields: dict[str, Any] = {"earliest": days[0][0], "latest": days[-1][1]}
    if len(days) > 1:
        fields["starts"] = [first for first, _ in days]
        fields["days"] = [
            _HAS_GAPS,
            *(block for first, last in days for block in _blocks(first, last)),
        ]
    return fields


def period_query(schema: Schema, since: date | None, until: date | None) -> Query:
    first, last, end = (day.toordinal() for day in (since or date.min, until or date.max, date.max))

    def between(name: str, low: int, high: int) -> Query:
        return Query.range_query(schema, name, FieldType.Integer, low, high)

    def has(term: str) -> Query:
        return Query.term_query(schema, "days", term, "basic")

    touching = [
        between("starts", first, last),
        *(has(f"{n}:{first >> n}") for n in range(_SIZES + 1)),
    ]
    in_a_gap = has(_HAS_GAPS).and_must_not_match(*touching)
    bounded = [between("latest", first, end), between("earliest", 0, last)]
    return Query.boolean_query([*((Occur.Must, q) for q in bounded), (Occur.MustNot, in_a_gap)])
