"""Where each unit stands in its finding aid. Only those in the view count, so no gap shows."""

from collections.abc import Iterable
from functools import cache

from kb.derivation.joins.containers import parent_component
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Topic
from kb.model.description import Description, Key
from kb.model.rdf import VV
from kb.model.values.model import Number
from kb.model.views import View


def _standing(unit: Description) -> tuple[int, Key]:
    return next((position.number for position in unit.get(VV.position, Number)), 0), unit.key


class UnitOrder:
    def __init__(self, structure: Structure, view: View, shown: Iterable[Key]) -> None:
        self._records, self._ties, self._view = structure.records, structure.ties, view
        self._ranks = cache(self._ranks_under)
        for unit in map(self._records.__getitem__, shown):
            if VV.parentComponent in unit.values and (parent := parent_component(unit)):
                self._ties.tell(self._topic(parent), _standing(unit))

    def _topic(self, parent: Key) -> Topic:
        return ("units under", self._view.value, *parent)

    def _ranks_under(self, parent: Key) -> dict[Key, int]:
        units = sorted(self._ties.known(self._topic(parent)))
        return {key: rank for rank, (_, key) in enumerate(units, 1)}

    def of(self, asker: Description) -> str | None:
        """2.1 for the first unit of the second."""
        ranks: dict[Key, int] = {}
        unit: Description | None = asker
        while unit and unit.key not in ranks and (parent := parent_component(unit)):
            self._ties.heed(asker.key, self._topic(parent))
            ranks[unit.key] = self._ranks(parent).get(unit.key, 0)
            unit = self._records.get(parent)
        return ".".join(map(str, reversed(ranks.values()))) or None
