"""The nodes that records share: what one mention says of them, worked out once for all its repeats."""

from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from kb.derivation.graph.writer import Writer
from kb.derivation.ties import Tally, Topic
from kb.model.description import Key


class Shared(NamedTuple):
    node: str
    facts: list[tuple[Tally, Hashable]]
    asked: list[Topic]

    def with_all_of(self, other: "Shared") -> "Shared":
        return Shared(self.node, self.facts + other.facts, self.asked + other.asked)


class SharedNodes:
    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._known: dict[Hashable, Shared] = {}

    def forget(self) -> None:
        self._known.clear()

    def mention(self, alike: Hashable, describe: Callable[[], Shared], record: Key = ()) -> str:
        if (shared := self._known.get(alike)) is None:
            shared = self._known[alike] = describe()
        for tally, fact in shared.facts:
            tally[fact] = tally.get(fact, 0) + 1
        for topic in shared.asked:
            self._writer.ties.heed(record, topic)
        return shared.node

    def saying(
        self, node: str, owl_class: str, *said: tuple[str, str], formerly: Iterable[Key] = ()
    ) -> Shared:
        writer = self._writer
        facts: list[tuple[Tally, Hashable]] = [(writer.tally(node), writer.typed(owl_class) + said)]
        return Shared(node, facts + writer.facts_of_moving(node, formerly), [])
