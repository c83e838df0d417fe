"""Who is who.

People are the same when their identifier is, or when their name is within one collection and
neither identifier nor birth date tells them apart. The answer depends on the set of records
alone, never on their order, and no key holds a birth date.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from kb.derivation.joins.containers import project_name, scopes
from kb.derivation.joins.groups import joined_groups
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Topic
from kb.model.description import Description, Key
from kb.model.rdf import VV
from kb.model.values.model import Named, When

_ROLES = {VV.narrator: "narrator", VV.interviewer: "interviewer"}


Span = tuple[int, int]
"""The length and the first day of a birth date, in days."""


@dataclass(slots=True, eq=False)
class _Mention:
    name: str
    scopes: tuple[Key, ...]
    birth: Span | None
    identity: Key | None
    """(profile id, project, identifier) where the record gives an identifier."""
    is_own: bool
    """Whether the record describes them."""
    withheld: bool = False
    record: Key = ()
    person: Key = ()

    @property
    def fact(self) -> tuple[Any, ...]:
        """All that another mention's person can depend on. Few anchor a key in their record."""
        anchor = (self.withheld, self.record) if self.birth and not self.identity else ()
        return (self.name, self.scopes, self.birth, self.identity, self.is_own, *anchor)


class People:
    def __init__(
        self,
        descriptions: Collection[Description],
        structure: Structure,
        public: Collection[Key],
        view: str,
    ) -> None:
        self._structure, self._ties, self._view = structure, structure.ties, view
        self._mentions = {
            (d.key, predicate, mention.name): mention
            for d in descriptions
            for predicate, mention in self._mentions_in(d, d.key not in public)
        }
        for mention in self._mentions.values():
            fact = mention.fact
            for topic in (*self._by_name(mention), *self._by_identifier(mention)):
                self._ties.tell(topic, fact)
        others = self._mentions_elsewhere() if self._ties.is_partial else set()
        mentions = [*self._mentions.values(), *others]
        self._join_across_tables(mentions)
        kinds = {(m.identity, m.name): m for m in mentions if m.identity}.values()
        self._bearing_on = joined_groups(map(self._by_identifier, kinds))
        """For an identity's topic, all whose facts can change whom it stands for."""
        for mention in self._mentions.values():
            for topic in self._identifying(mention):
                self._ties.heed(mention.record, topic)
        by_name: dict[str, list[_Mention]] = defaultdict(list)
        for mention in mentions:
            by_name[mention.name].append(mention)
        for namesakes in by_name.values():
            for group in _sharing_a_scope(namesakes):
                if unsettled := [m for m in group if not m.person]:
                    self._heed(group, [m.record for m in unsettled if m not in others])
                    self._tell_apart(group, unsettled)
        self.described = {mention.person for mention in mentions if mention.is_own}
        """Those who have a record of their own."""

    def named(self, description: Description, path: str, mention: Named) -> Key:
        return self._mentions[description.key, path, mention.key].person

    def described_by(self, description: Description) -> Key:
        found = self._mentions.get((description.key, "", description.first_key(VV.personalName)))
        return found.person if found else description.key

    def _by_name(self, mention: _Mention) -> list[Topic]:
        return [("person named", self._view, mention.name, *scope) for scope in mention.scopes]

    def _by_identifier(self, mention: _Mention) -> list[Topic]:
        if not (identity := mention.identity):
            return []
        alike = (identity[0].rpartition("-")[0], identity[-1], mention.name)
        return [("person is", self._view, *identity), ("person like", self._view, *alike)]

    def _identifying(self, mention: _Mention) -> Iterable[Topic]:
        return (
            self._bearing_on["person is", self._view, *mention.identity] if mention.identity else ()
        )

    def _heed(self, group: list[_Mention], records: list[Key]) -> None:
        kinds = {(m.scopes, m.identity): m for m in group if records}.values()
        topics = {topic for m in kinds for topic in (*self._by_name(m), *self._identifying(m))}
        for record in records:
            for topic in topics:
                self._ties.heed(record, topic)

    def _mentions_elsewhere(self) -> set[_Mention]:
        """The namesakes of those without an identifier, and all that share anyone's identifier."""
        own, found = list(self._mentions.values()), dict[Any, _Mention]()

        def follow(fresh: list[_Mention], topics_of: Callable[[_Mention], list[Topic]]) -> None:
            asked: set[Topic] = set()
            while topics := {topic for mention in fresh for topic in topics_of(mention)} - asked:
                asked |= topics
                facts = {fact for topic in topics for fact in self._ties.elsewhere(topic)}
                fresh = [found.setdefault(fact, _Mention(*fact)) for fact in facts]

        follow([mention for mention in own if not mention.identity], self._by_name)
        follow([*own, *found.values()], self._by_identifier)
        return set(found.values())

    def _mentions_in(self, record: Description, withheld: bool) -> Iterator[tuple[str, _Mention]]:
        key, within, born = record.key, scopes(record), _span(record.birth)
        if record.profile.is_a(VV.Person):
            name = record.first_key(VV.personalName)
            yield "", _Mention(name, within, born, key, True, withheld, key)
        for field, value in record.read_as("person", "agent"):
            if isinstance(value, Named) and value.kind == VV.Person:
                sole_narrator = field.path == VV.narrator and len(record.values[VV.narrator]) == 1
                birth = born if sole_narrator else None
                identity = self._identity(record, field.path, value.key)
                yield field.path, _Mention(value.key, within, birth, identity, False, withheld, key)

    def _identity(self, description: Description, predicate: str, name: str) -> Key | None:
        if predicate not in _ROLES:
            return None
        # An item's people are its interview's people.
        source = self._structure.loaded_interview(description.key) or description
        source = self._structure.records.get(source.key, source)
        names = source.keys(predicate)
        identifiers = [
            identifier
            for field in source.profile.fields.values()
            if field.identifies == predicate
            for identifier in source.keys(field.path)
        ]
        parts = "".join(source.first_key(VV.interviewNumber).split()).split("-")
        if len(parts) == 2 and all(parts):
            identifiers = [parts[predicate == VV.interviewer]]
        if name not in names or len(identifiers) != len(names):
            return None
        table = f"{source.profile.standard.id}-{_ROLES[predicate]}"
        return (table, project_name(source), identifiers[names.index(name)])

    @staticmethod
    def _join_across_tables(mentions: list[_Mention]) -> None:
        """One identifier with one name is one person, in another project or another role too."""
        described = {m.identity for m in mentions if m.is_own}
        alike: dict[Key, set[Key]] = defaultdict(set)
        for mention in mentions:
            if mention.identity:
                standard = mention.identity[0].rpartition("-")[0]
                alike[standard, mention.identity[-1], mention.name].add(mention.identity)
        same: dict[Key, Key] = {}
        for _, identities in sorted(alike.items()):
            # A narrator's key is preferred, so it stays put when they also interview.
            ranked = sorted(
                identities, key=lambda k: (k not in described, "narrator" not in k[0], k)
            )
            for identity in ranked[1:]:
                # Each project keeps its own record of a person, so two such are never merged.
                peers = (
                    [k for k in ranked if k[1] == identity[1]] if identity in described else ranked
                )
                if peers[0] != identity:
                    same.setdefault(identity, peers[0])
        for mention in mentions:
            if mention.identity:
                mention.person = same.get(mention.identity, mention.identity)

    def _tell_apart(self, group: list[_Mention], unsettled: list[_Mention]) -> None:
        """Settles those without an identifier, among mentions of one name in one collection."""
        plain = ("person", *min(scope for m in group for scope in m.scopes), group[0].name)
        identified = [m for m in group if m.person]
        clusters = self._by_birth([m for m in unsettled if m.birth], identified)
        shown = [c for c in clusters if not all(m.withheld for m in c)] or clusters
        for cluster in clusters:
            anchor = min((m.withheld, m.record) for m in cluster)[1]
            # The one namesake whom the public knows keeps the same key in both views.
            sole = len(shown) == 1 and cluster is shown[0]
            for mention in cluster:
                mention.person = plain if sole else (*plain, *anchor)
        settled = [m for m in group if m.person]
        by_record: dict[Key, set[Key]] = defaultdict(set)
        by_scope: dict[Key, set[Key]] = defaultdict(set)
        for mention in settled:
            by_record[mention.record].add(mention.person)
            for scope in mention.scopes:
                by_scope[scope].add(mention.person)
        everyone = {m.person for m in settled}
        for mention in unsettled:
            if mention.person:
                continue
            nearby = {person for scope in mention.scopes for person in by_scope.get(scope, ())}
            candidates = by_record.get(mention.record) or nearby or everyone or {plain}
            mention.person = min(candidates) if len(candidates) == 1 else (*plain, "which?")

    @staticmethod
    def _by_birth(dated: list[_Mention], identified: list[_Mention]) -> list[list[_Mention]]:
        """Exact dates first, so that a bare year joins a date only if just one fits it."""
        clusters: list[list[_Mention]] = []
        for mention in sorted(dated, key=lambda m: (m.birth, m.record)):
            known = {m.person for m in identified if m.birth and _overlap(m.birth, mention.birth)}
            exact = [c for c in clusters if c[-1].birth == mention.birth]
            fitting = exact or [c for c in clusters if _overlap(c[0].birth, mention.birth)]
            if len(known) == 1:
                mention.person = known.pop()
            elif len(fitting) == 1:
                fitting[0].append(mention)
            else:
                clusters.append([mention])
        return clusters


def _span(birth: When | None) -> Span | None:
    if not (birth and birth.earliest and birth.latest):
        return (0, 0) if birth else None
    return (birth.latest - birth.earliest).days, birth.earliest.toordinal()


def _overlap(one: Span | None, other: Span | None) -> bool:
    (length, start), (other_length, other_start) = one or (0, 0), other or (0, 0)
    return start <= other_start + other_length and other_start <= start + length


def _sharing_a_scope(mentions: list[_Mention]) -> Iterable[list[_Mention]]:
    merged: list[set[Key]] = []
    for within in {mention.scopes for mention in mentions}:
        touching = [group for group in merged if not group.isdisjoint(within)]
        merged = [group for group in merged if group.isdisjoint(within)]
        merged.append(set(within).union(*touching))
    number = {scope: i for i, group in enumerate(merged) for scope in group}
    groups: dict[int, list[_Mention]] = defaultdict(list)
    for mention in mentions:
        groups[number[mention.scopes[0]]].append(mention)
    return groups.values()
