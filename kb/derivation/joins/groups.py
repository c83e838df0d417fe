"""Things that are joined, directly or through others."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def joined_groups(joins: Iterable[Sequence[T]]) -> dict[T, frozenset[T]]:
    groups: dict[T, frozenset[T]] = {}
    for ends in joins:
        group = frozenset(ends).union(*(groups.get(end, ()) for end in ends))
        groups |= dict.fromkeys(group, group)
    return groups
