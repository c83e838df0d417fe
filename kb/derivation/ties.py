"""What each record's derivation depends on, noted while it is derived.

A *tie* joins a record that is filed under a topic, such as its key or its identifier, to each that
heeds the topic. Tied records must be derived together.

A *fact* is what many records may tell under one topic, such as "this collection holds something
public". Whoever asks needs the facts, but not the records that told them.

So a few records can be derived alone: bring in what they heed, and answer what they ask from what
the others told before. A rule that reads another record without going through here makes a small
change differ from a rebuild.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import date
from typing import Any
from zlib import crc32

from kb.model.description import Key

Topic = tuple[str, ...]
"""A record's key is the topic for all that bears on that record."""
Tally = dict[Any, int]
"""How often each fact was told. A fact is made of plain tuples, frozensets, text and numbers."""
Elsewhere = Callable[[Topic], Collection[Any]]

FILED, HEEDS = 0, 1
TURNING_DAYS: Topic = ("turning days",)
_RECORD_BITS = 31
LAST_RECORD = (1 << _RECORD_BITS) - 1


def topic_number(topic: Topic) -> int:
    """Two topics may share a number. That only brings in a record that was not needed."""
    return crc32("\x1f".join(topic).encode()) >> 1


def packed(topic: int, role: int, record: int) -> int:
    """A tie as one number, which sorts by its topic. An archive has millions."""
    return (topic << 1 | role) << _RECORD_BITS | record


def unpacked(tie: int) -> tuple[int, int, int]:
    return tie >> _RECORD_BITS + 1, tie >> _RECORD_BITS & 1, tie & LAST_RECORD


def turning_topic(day: str) -> Topic:
    return ("turns on", day)


class Ties:
    def __init__(self, records: Iterable[Key], elsewhere: Elsewhere | None = None) -> None:
        """`elsewhere` gives what all other records have told, if there are any."""
        self.numbers = {key: number for number, key in enumerate(dict.fromkeys(records))}
        self.noted = array("q")
        self.told: dict[Topic, Tally] = defaultdict(dict)
        self.is_partial = elsewhere is not None
        self.elsewhere: Elsewhere = elsewhere or (lambda _: ())

    def file(self, record: Key, topic: Topic) -> None:
        self.noted.append(packed(topic_number(topic), FILED, self.numbers[record]))

    def heed(self, record: Key, topic: Topic) -> None:
        self.noted.append(packed(topic_number(topic), HEEDS, self.numbers[record]))

    def join(self, record: Key, topic: Topic) -> None:
        number, own = topic_number(topic), self.numbers[record]
        self.noted.extend((packed(number, FILED, own), packed(number, HEEDS, own)))

    def tell(self, topic: Topic, fact: object = ()) -> None:
        """A record must tell it equally often, whichever others are derived with it."""
        tally = self.told[topic]
        tally[fact] = tally.get(fact, 0) + 1

    def known(self, topic: Topic) -> Collection[Any]:
        """As `ask`, for an answer that reaches no view."""
        here = self.told.get(topic, ())
        return {*here, *self.elsewhere(topic)} if self.is_partial else here

    def ask(self, record: Key, topic: Topic) -> Collection[Any]:
        self.heed(record, topic)
        return self.known(topic)

    def turns_on(self, record: Key, day: date) -> None:
        """Notes a day on which something of the record opens."""
        if date.min < day < date.max:
            self.file(record, turning_topic(day.isoformat()))
            self.tell(TURNING_DAYS, day.isoformat())

    def __iter__(self) -> Iterator[tuple[int, int, Key]]:
        """The topic's number, the role and the record of each tie."""
        keys = list(self.numbers)
        for topic, role, record in map(unpacked, set(self.noted)):
            yield topic, role, keys[record]


class Lookup:
    """Records by one kind of topic. To look is to heed."""

    def __init__(self, ties: Ties, kind: str) -> None:
        self._ties, self._kind = ties, kind
        self._records: dict[Topic, list[Key]] = defaultdict(list)

    def add(self, topic: Topic, record: Key) -> None:
        self._records[topic].append(record)
        self._ties.file(record, (self._kind, *topic))

    def find(self, topic: Topic, asker: Key) -> list[Key]:
        self._ties.heed(asker, (self._kind, *topic))
        return self._records.get(topic, [])
