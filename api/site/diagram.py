"""Lays out the picture of a thing's connections."""

import unicodedata
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import NamedTuple

from kb.model.kinds import Kind

_MOST, _ROW, _LABEL_CELLS = 14, 52, 28


class Neighbour(NamedTuple):
    iri: str
    label: str
    kind: Kind
    relation: str


@dataclass(frozen=True)
class Diagram:
    height: int
    centre: str
    placed: list[tuple[Neighbour, str, bool, int]]
    """Each neighbour, its shortened label, whether it is on the left, and its height."""


def shortened(text: str, cells: int) -> str:
    """The whole label is in the tooltip, and on the page that the link leads to."""
    used = 0
    for position, character in enumerate(text):
        used += 1 + (unicodedata.east_asian_width(character) in "WF")
        if used > cells:
            return text[: position - 1] + "…"
    return text


def lay_out(label: str, neighbours: list[Neighbour]) -> Diagram | None:
    by_kind = {kind: {n.iri: n for n in reversed(neighbours) if n.kind is kind} for kind in Kind}
    # One of each kind in turn, so that a hundred items do not crowd out the one event.
    in_turn = chain.from_iterable(
        zip_longest(*(reversed(found.values()) for found in by_kind.values()))
    )
    chosen = sorted([n for n in in_turn if n][:_MOST], key=lambda n: list(Kind).index(n.kind))
    if not chosen:
        return None
    half = (len(chosen) + 1) // 2
    height = max(2, half) * _ROW + 16
    placed = [
        (
            neighbour,
            shortened(neighbour.label, _LABEL_CELLS),
            left,
            height // 2 + (2 * row + 1 - len(side)) * _ROW // 2,
        )
        for left, side in ((False, chosen[:half]), (True, chosen[half:]))
        for row, neighbour in enumerate(side)
    ]
    return Diagram(height, shortened(label, 22), placed)
