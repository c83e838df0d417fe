"""The columns that facets are counted in, and exact counts of their commonest values."""

from collections.abc import Iterable

from tantivy import Query, Searcher

from kb.storage.search.entries import CLASSES

Counts = list[tuple[str, int]]

FACETS = (
    *("kind", "standard", "collection", "person", "place", "event", "subject", "decade"),
    *("heritageElement", CLASSES),
)
NUMBERED = {name: f"{name}Number" for name in ("person", "narrator", "subject")}
"""Facets with thousands of ids, and the columns that hold those as numbers.

In a column of text, tantivy spells out each value that it met, which takes as long as counting them.
"""
_DIGITS = 16
_COUNTED_WHOLE = ("kind", "decade", CLASSES)
_EVERY_VALUE, _EVERY_CLASS = 100_000_000, 5_000


def as_numbers(ids: Iterable[str]) -> list[int]:
    """An id is a hash, so its first 64 bits tell it from every other."""
    return [int(own_id[:_DIGITS], 16) for own_id in ids]


def commonest(
    searcher: Searcher, query: Query, names: tuple[str, ...], size: int
) -> dict[str, Counts]:
    """The commonest values of each facet, with their counts. Those that are level go by their ids."""

    def terms(name: str) -> dict[str, str | int]:
        most = _EVERY_CLASS if name in _COUNTED_WHOLE else size
        # By default each part of the index offers only its own commonest, and the sums fall short.
        return {"field": NUMBERED.get(name, name), "size": most, "segment_size": _EVERY_VALUE}

    def value(name: str, key: str | int) -> str:
        if isinstance(key, str):
            return key
        return searcher.terms_with_prefix(name, f"{key:0{_DIGITS}x}", limit=1)[0][0]

    found = searcher.aggregate(query, {name: {"terms": terms(name)} for name in names})
    return {
        name: [(value(name, b["key"]), b["doc_count"]) for b in found[name]["buckets"]]
        for name in names
    }
