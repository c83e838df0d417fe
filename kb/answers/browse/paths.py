"""The shortest chain of statements between two things."""

from collections.abc import Iterator
from typing import NamedTuple

from kb.answers.browse.views import OpenView
from kb.model.errors import LimitError
from kb.model.kinds import RESTATED
from kb.model.rdf import DCTERMS, RDF, VV

LONGEST_PATH, MOST_STATEMENTS = 8, 50_000
_BATCH = 100
# Two things are not connected by falling on the same day.
_MERE_VALUES = {VV.Date, VV.Annotation}


class Step(NamedTuple):
    start: str
    predicate: str
    end: str
    backwards: bool
    """Whether the statement runs from `end` to `start`."""


class _Search:
    """Outwards from both ends, always on the side that has less to read."""

    def __init__(self, view: OpenView) -> None:
        self._view, self._left = view, MOST_STATEMENTS

    def _steps(self, nodes: list[str]) -> Iterator[Step]:
        statements, own = self._view.statements, f"{self._view.base_iri}id/"
        said = statements.about(nodes, with_parts=True)
        pointing = statements.pointing_to(nodes, self._left)
        self._left -= sum(1 for _ in said) + sum(map(len, pointing.values()))
        if self._left <= 0:
            raise LimitError(
                f"No path was found within {MOST_STATEMENTS:,} statements. Lower maxLength."
            )
        for node in nodes:
            if _MERE_VALUES.isdisjoint(said.objects(node, RDF.type)):
                for predicate, values in said.about(node).items():
                    yield from (
                        Step(node, predicate, v, False) for v in values if v.startswith(own)
                    )
                yield from (Step(node, p, s, True) for s, p in pointing.get(node, ()))

    def _connects(self, node: str) -> bool:
        return _MERE_VALUES.isdisjoint(self._view.named([node])[node].types)

    def run(self, start: str, end: str, longest: int) -> list[Step] | None:
        reached: list[dict[str, Step | None]] = [{start: None}, {end: None}]
        edges = [[start], [end]]
        for _ in range(longest):
            side = int(len(edges[1]) < len(edges[0]))
            edge, edges[side] = edges[side], []
            for first in range(0, len(edge), _BATCH):
                for step in sorted(self._steps(edge[first : first + _BATCH]), key=_is_vague):
                    if step.end in reached[side] or step.predicate in RESTATED:
                        continue
                    reached[side][step.end] = step
                    edges[side].append(step.end)
                    if step.end in reached[1 - side] and (
                        step.end in (start, end) or self._connects(step.end)
                    ):
                        back = [
                            Step(s.end, s.predicate, s.start, not s.backwards)
                            for s in _trail(reached[1], step.end)
                        ]
                        return _trail(reached[0], step.end)[::-1] + back
        return None


def _is_vague(step: Step) -> bool:
    return step.predicate == DCTERMS.contributor


def _trail(reached: dict[str, Step | None], node: str) -> list[Step]:
    steps = []
    while step := reached[node]:
        steps.append(step)
        node = step.start
    return steps


def shortest_path(view: OpenView, start: str, end: str, longest: int) -> list[Step] | None:
    return [] if start == end else _Search(view).run(start, end, longest)
