"""How many people may be expected to share a name, a place or an acquaintance by chance."""

import math
from collections import Counter
from collections.abc import Sequence

from kb.answers.linking.entities import Entity
from kb.answers.linking.names import compact
from kb.model.kinds import Kind
from kb.model.scripts import has_alphabet


def _parts(name: str) -> list[tuple[str, str]]:
    if has_alphabet(name):
        return [("word", word) for word in map(compact, name.split()) if len(word) > 1]
    plain = compact(name)
    given = (("given", character) for character in plain[1:])
    return [("length", str(len(plain))), ("family", plain[:1]), *given]


class Commonness:
    """A name is as common as its parts are among the people who are compared."""

    def __init__(self, entities: Sequence[Entity]) -> None:
        names = [entity.names[0] for entity in entities if entity.kind is Kind.PERSON]
        self._people = len(names)
        self._counts = Counter(part for name in names for part in _parts(name))
        self._traits = Counter(trait for e in entities for trait in (*e.places, *e.context))
        self._totals: Counter[str] = Counter()
        for (sort, _), count in self._counts.items():
            self._totals[sort] += count

    def expected(self, person: Entity) -> float:
        """The two who are compared do not count."""
        parts = _parts(person.names[0])
        shares = (max(self._counts[part] - 2, 0) / self._totals[part[0]] for part in parts)
        return self._people * math.prod(shares) if parts else 0

    def surprise(self, trait: str) -> float:
        """At two people's sharing it, in log-odds."""
        return math.log(max(self._people, 1) / self._traits[trait])
