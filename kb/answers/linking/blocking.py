"""The few pairs that are worth weighing, out of all that there are."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from kb.answers.linking.entities import Entity
from kb.answers.linking.names import compact, spoken_forms, written_forms
from kb.model.kinds import Kind

# Past the first size a name alone cannot reach the lowest score that is shown by default.
_FEW, _TOO_MANY = 12, 60
_SHORTEST_SIMILAR, _RAREST = 5, 3
Pair = tuple[Entity, Entity]


class Blocking:
    def __init__(self, ours: Sequence[Entity], theirs: Sequence[Entity] | None = None) -> None:
        """Pairs among `ours`, or else between those and `theirs`."""
        self._inside = theirs is None
        self._entities = [*ours, *(theirs or ())]
        self._own = set(ours)
        self.namesakes: dict[Pair, int] = {}
        self.crowded: set[Entity] = set()
        """Those that share both a name and a trait with too many to compare on that ground."""
        self._by_name()
        self._by_rare_letters()

    def _add(self, pairs: Iterable[Pair], namesakes: int) -> None:
        for pair in pairs:
            one, other = sorted(pair, key=lambda entity: (entity not in self._own, entity.id))
            if one is not other and one in self._own and (other in self._own) == self._inside:
                self.namesakes[one, other] = min(
                    namesakes, self.namesakes.get((one, other), namesakes)
                )

    def _by_name(self) -> None:
        written: dict[tuple[Kind, str], list[Entity]] = defaultdict(list)
        spoken: dict[tuple[Kind, str], list[Entity]] = defaultdict(list)
        for entity in self._entities:
            for forms, blocks in ((written_forms, written), (spoken_forms, spoken)):
                for form in {f for name in entity.names for f in forms(name, entity.kind)}:
                    blocks[entity.kind, form].append(entity)
            if entity.known_as:
                written[entity.kind, f" {entity.known_as}"].append(entity)
        for key, named in written.items():
            sounding = spoken.get(key, [])
            self._within_block(named, sounding, len({*named, *sounding}))

    def _within_block(self, named: list[Entity], sounding: list[Entity], size: int) -> None:
        if size <= _FEW:
            self._add([*combinations(named, 2), *product(named, sounding)], size)
            return
        parts: dict[str, tuple[list[Entity], list[Entity]]] = defaultdict(lambda: ([], []))
        for side, entities in enumerate((named, sounding)):
            for entity in entities:
                for trait in _traits(entity):
                    parts[trait][side].append(entity)
        for some, others in parts.values():
            if len(some) + len(others) > _TOO_MANY:
                self.crowded.update(some)
            else:
                self._add([*combinations(some, 2), *product(some, others)], size)

    def _by_rare_letters(self) -> None:
        """Long names that differ a little still share one of their rarest pairs of letters."""
        letters = {
            entity: {
                (entity.kind, name[i : i + 2])
                for name in map(compact, entity.names)
                if len(name) >= _SHORTEST_SIMILAR
                for i in range(len(name) - 1)
            }
            for entity in self._entities
            if entity.kind is not Kind.PERSON
        }
        counts = Counter(pair for pairs in letters.values() for pair in pairs)
        blocks = defaultdict(list)
        for entity, pairs in letters.items():
            for pair in sorted((p for p in pairs if counts[p] > 1), key=lambda p: (counts[p], p))[
                :_RAREST
            ]:
                blocks[pair].append(entity)
        for block in blocks.values():
            for one, other in combinations(block if len(block) <= _TOO_MANY else (), 2):
                if self.namesakes.keys().isdisjoint([(one, other), (other, one)]):
                    self._add([(one, other)], 2)


def _traits(entity: Entity) -> Iterator[str]:
    yield from [f"born {entity.born[:4]}"] * bool(entity.born)
    yield from (f"in {place}" for place in entity.places)
    yield from (f"with {thing}" for thing in entity.context)
