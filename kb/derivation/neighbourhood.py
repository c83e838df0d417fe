"""Finds the records that an edit can affect, and all that those need.

It derives a few records before and after the edit, sees from their ties which others are wanted,
and starts again with those, until none is.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from kb.derivation.access.doubts import Reach
from kb.derivation.access.pseudonyms import CONCEALED_NAMES
from kb.derivation.catalogue import Catalogue, Rules
from kb.derivation.graph.matches import is_own_id
from kb.derivation.graph.writer import SAID
from kb.derivation.joins.groups import joined_groups
from kb.derivation.joins.signs import code_topic, id_topic
from kb.derivation.revision import Edit, Revision, Source
from kb.derivation.ties import (
    FILED,
    HEEDS,
    TURNING_DAYS,
    Tally,
    Topic,
    topic_number,
    turning_topic,
)
from kb.model.description import Key, local_id
from kb.model.kinds import short_id
from kb.model.rdf import DCTERMS, VV, Graph
from kb.model.schema.profile import Nature
from kb.model.views import KEPT, View

_PLAIN_READERS = (
    *("text", "phrase", "label", "source", "address", "extension", "date", "term", "language"),
    *("person", "agent", "organization", "place", "event", "subject", "format", "coverage"),
)
_PASSES = 12
"""How often the most records may be derived. A long chain of links brings in one a pass."""


class TooFarError(Exception):
    """The edit affects so much that every record had better be derived."""


class OutOfStepError(TooFarError):
    """What is stored is not what the records before the edit give."""


def recounted(stored: Tally, before: Tally, after: Tally) -> Tally:
    if any(stored.get(fact, 0) < times for fact, times in before.items()):
        raise OutOfStepError("a fact was never counted")
    if before == after:
        return stored
    counts = {f: stored.get(f, 0) - before.get(f, 0) + after.get(f, 0) for f in stored | after}
    return {fact: times for fact, times in counts.items() if times}


class Neighbourhood(Revision):
    """Every record in `before` and `after` is derived just as it is among all the others."""

    tallies: dict[Topic, Tally]
    """Those that change, as they will be."""
    views: dict[View, tuple[Graph, Graph]]
    """Before and after. They differ exactly as the whole views do."""

    def __init__(self, source: Source, edit: Edit, rules: Rules, most: int) -> None:
        super().__init__(source, edit, rules)
        self._most = most
        self._moved = edit.keys | self._turning()
        """The records whose derivation may differ."""
        self._members = self._moved | {entry.key for entry in edit.unchanged.values()}
        self._opened: set[Key] = set()
        self._nodes: set[str] = set()
        self._news: set[Topic] = set()
        """The topics under which a fact comes or goes."""

    def gather(self, around: Iterable[Key] = (), with_parts: Iterable[Key] = ()) -> None:
        """Brings in these records too, and all that is below the second. May raise TooFarError."""
        self._opened = set(with_parts)
        self._moved |= self._opened
        self._members |= {*around, *self._opened}
        self._asked = set(self._members)
        work = 0
        while len(self._members) <= self._most and work <= _PASSES * self._most:
            work += len(self._members)
            self._derive()
            if not (wanted := next(self._wanted(), None)):
                return
            self._members |= wanted
        raise TooFarError

    def _turning(self) -> set[Key]:
        days = sorted((self.source.rules.today.isoformat(), self.rules.today.isoformat()))
        passed = (day for day in self.source.tally(TURNING_DAYS) if days[0] < day <= days[1])
        return self._tied(map(turning_topic, passed), FILED)

    def _tied(self, topics: Iterable[Topic], role: int) -> set[Key]:
        return self.source.tied(map(topic_number, topics), role)

    def _derive(self) -> None:
        source = self.source
        entries = source.entries(self._members)
        before = Catalogue(entries.values(), source.rules, elsewhere=source.tally)

        def elsewhere(topic: Topic) -> Collection[Any]:
            stored, ours = source.tally(topic), before.ties.told.get(topic)
            return [f for f, times in stored.items() if times > ours.get(f, 0)] if ours else stored

        self.before = self.after = before
        if self.edit or self.edit.unchanged or self.rules != source.rules:
            self.after = Catalogue(self.edit.made_to(entries), self.rules, elsewhere=elsewhere)

    def _wanted(self) -> Iterator[set[Key]]:
        """Each step can be trusted only once those before it want no more."""
        steps = (
            *(self._heeded, self._doubted, self._heeding),
            *(self._build, self._heeded, self._asking, self._veiled, self._heeding),
            *(self._owners, self._referring),
        )
        return filter(None, (step() - self._members for step in steps))

    @property
    def _both(self) -> tuple[Catalogue, Catalogue]:
        return self.before, self.after

    def _heeded(self) -> set[Key]:
        topics = {topic for one in self._both for topic, role, _ in one.ties if role == HEEDS}
        return self.source.tied(topics, FILED)

    def _doubted(self) -> set[Key]:
        """Whether a doubt about a container matters depends on what it holds."""
        doubts = (d for d in self.after.decisions.doubts if d.reach is Reach.UNSTATED)
        self._opened |= {doubt.record for doubt in doubts} & self._asked
        self._moved |= self._opened
        return set()

    def _heeding(self) -> set[Key]:
        """What heeds a record that has moved, moves too."""
        filed: tuple[dict[Key, set[int]], ...] = (defaultdict(set), defaultdict(set))
        heeding: dict[int, set[Key]] = defaultdict(set)
        for catalogue, topics_of in zip(self._both, filed, strict=True):
            for topic, role, key in catalogue.ties:
                if role == FILED:
                    topics_of[key].add(topic)
                else:
                    heeding[topic].add(key)
        opened = self.before.decisions.closed_with(self._opened)
        opened |= self.after.decisions.closed_with(self._opened)
        fresh = self._moved & self._members
        while fresh:
            topics: set[int] = set()
            for key in fresh:
                old, new = filed[0][key], filed[1][key]
                topics |= old ^ new if key not in opened and self._is_steady(key) else old | new
            found = self.source.tied(topics, HEEDS).union(*(heeding[topic] for topic in topics))
            fresh = (found - self._moved) & self._members
            self._moved |= found
        return self._moved

    def _is_steady(self, key: Key) -> bool:
        """Whether it is a container that means the same as before to all that it holds."""
        for catalogue in self._both:
            record = catalogue.records.get(key)
            if (
                not record
                or record.profile.nature is not Nature.CONTAINER
                or key in catalogue.holds
            ):
                return False
        return _bearing(self.before, key) == _bearing(self.after, key)

    def _build(self) -> set[Key]:
        # In this order: what is told after the edit replaces what was told before it.
        for catalogue in self._both:
            self._nodes.update(catalogue.staff_graph.nodes, catalogue.public_graph.nodes)
        self._nodes -= self.rules.schema.ontology.graph.nodes.keys()
        return set()

    def _asking(self) -> set[Key]:
        self.tallies, self._news = {}, set()
        before, after = (catalogue.ties.told for catalogue in self._both)
        for topic in before.keys() | after.keys():
            stored = self.source.tally(topic)
            if (tally := recounted(stored, before.get(topic, {}), after.get(topic, {}))) != stored:
                self.tallies[topic] = tally
            if tally.keys() != stored.keys():
                self._news.add(topic)
        if CONCEALED_NAMES in self._news:
            raise TooFarError
        self._moved |= self._tied((topic for topic in self._news if topic[0] != SAID), HEEDS)
        return self._moved

    def _veiled(self) -> set[Key]:
        """Only what stands for a record's own identifier is known to be used nowhere else."""
        old, new = (catalogue.veil for catalogue in self._both)
        parts = {part for part, _ in old.parts.items() ^ new.parts.items()}
        own = {
            part
            for catalogue in self._both * bool(parts)
            for key, record in catalogue.records.items()
            for part in (local_id(key), *record.keys(VV.componentId))
            + (tuple(record.keys(DCTERMS.identifier)) * (record.profile.nature is Nature.TESTIMONY))
        }
        if old.people != new.people or not parts <= own:
            raise TooFarError
        self._moved |= self._tied(map(code_topic, parts), FILED)
        return self._moved

    def _records_of(self, nodes: Iterable[str]) -> set[Key]:
        return self._tied((id_topic(short_id(node)) for node in nodes), FILED)

    def _owners(self) -> set[Key]:
        """A record may itself say what others have ceased to say of it."""
        return self._records_of(topic[-1] for topic in self._news if topic[0] == SAID)

    def _referring(self) -> set[Key]:
        """Where a match changes what stands for a thing, all that names the thing changes."""
        prefix = f"{self.rules.base_iri}id/"
        was, now = ({(v, m) for v in KEPT for m in one.accepted_in(v)} for one in self._both)
        changed = {match for _, match in was ^ now}
        self._groups = joined_groups((m.one, m.other) for _, m in was | now if is_own_id(m.other))
        self._nodes |= {prefix + end for match in changed for end in match[:2] if is_own_id(end)}
        self._nodes |= self._checked_with_the_rows()
        while True:
            self._complete_nodes(prefix)
            before, after = (catalogue.views() for catalogue in self._both)
            self.views = {view: (before[view], after[view]) for view in KEPT}
            named = {
                named
                for old, new in self.views.values()
                for node in self._nodes
                if (first := old.value(node, VV.mergedInto)) != new.value(node, VV.mergedInto)
                for named in (node, first or node)
            }
            referrers = self.source.referrers(named)
            if len(referrers) > self._most:
                raise TooFarError
            if referrers <= self._nodes:
                return self._records_of(referrers)
            self._nodes |= referrers

    def _checked_with_the_rows(self) -> set[str]:
        """A shape may look at what a row names, and at the class of what that names in turn."""
        graph, nodes = self.after.staff_graph, self.after.staff.nodes
        rows = (*self.edit.written.values(), *self.edit.unchanged.values())
        found = {nodes[row.key] for row in rows if row.key in nodes}
        for _ in range(2):
            said = (graph.about(node).items() for node in list(found))
            found.update(*(values for node in said for p, values in node if p != DCTERMS.hasPart))
        return {node for node in found if node.startswith(f"{self.rules.base_iri}id/")}

    def _complete_nodes(self, prefix: str) -> None:
        """Gives all four graphs the same nodes, and with any matched thing its whole group."""
        writers = [builder.writer for one in self._both for builder in (one.staff, one.public)]
        fresh = set(self._nodes)
        while fresh:
            self._nodes |= fresh
            for writer in writers:
                writer.complete(fresh)
            said = (w.graph.about(node) for w in writers for node in fresh if self._groups)
            named = fresh.union(*(values for node in said for values in node.values()))
            groups = (self._groups.get(short_id(node), ()) for node in named)
            fresh = {prefix + own_id for group in groups for own_id in group} - self._nodes


def _bearing(catalogue: Catalogue, container: Key) -> object:
    record = catalogue.records[container]
    typed = {
        path: values
        for path, values in record.values.items()
        if (one := record.profile.fields[path]).reader not in _PLAIN_READERS
        or one.restricts
        # An item without a title takes it from the level above.
        or (path == DCTERMS.description and record.profile.level)
    }
    names = (record.number, record.own_label, catalogue.veil(container))
    return typed, names, catalogue.decisions.bearing(container)
