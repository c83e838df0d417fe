"""Who is who.

People are the same when their identifier is, when one authority record has their name, or when their
name is within one collection and neither identifier, spelling nor birth date tells them apart. The
answer depends on the set of records alone, never on their order, and no key holds a birth date.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import Any

from kb.derivation.joins.authorities import Authorities, names_of
from kb.derivation.joins.containers import former_key, scopes
from kb.derivation.joins.groups import joined_groups
from kb.derivation.joins.mentions import NUMBERED, Mention, mentions_in, overlap, span_of, year_span
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Topic
from kb.model.description import Description, Key, local_id
from kb.model.rdf import DCTERMS, VV
from kb.model.values.model import Person, Value, When

UNSURE = "which?"


def former_person_topic(own_id: str) -> Topic:
    return ("formerly the person", own_id)


def plain_keys(record: Description, name: Value) -> list[Key]:
    """What a person's key is, or was, if nothing but the name as typed tells who they are."""
    return [("person", *former_key(record, scope), name.key) for scope in scopes(record)]


class People:
    def __init__(
        self,
        descriptions: Collection[Description],
        structure: Structure,
        public: Collection[Key],
        view: str,
    ) -> None:
        self._structure, self._ties, self._view = structure, structure.ties, view
        self._mentions: dict[tuple[Key, str, str, str], Mention] = {}
        self._authorities = Authorities(self._ties, view)
        named: list[tuple[Description, str, Person]] = []
        for record in descriptions:
            for path, person, mention in mentions_in(record, structure, record.key not in public):
                self._mentions[_where(record, path, person)] = mention
                named += [(record, path, person)] if person and not mention.identity else []
            self._offer(record)
        for mention in self._mentions.values():
            fact = mention.fact
            for topic in (*self._by_name(mention), *self._by_identifier(mention)):
                self._ties.tell(topic, fact)
            for topic in self._spelt(mention) if mention.spelling and not mention.withheld else ():
                self._ties.tell(topic, mention.spelling)
        others = self._mentions_elsewhere() if self._ties.is_partial else set()
        mentions = [*self._mentions.values(), *others]
        self._join_across_tables(mentions)
        self._join_by_number(mentions)
        kinds = {(m.identity, m.name): m for m in mentions if m.identity}.values()
        self._bearing_on = joined_groups(map(self._by_identifier, kinds))
        """For an identity's topic, all whose facts can change whom it stands for."""
        for mention in self._mentions.values():
            for topic in self._identifying(mention):
                self._ties.heed(mention.record, topic)
        by_name: dict[str, list[Mention]] = defaultdict(list)
        for mention in mentions:
            by_name[mention.name].append(mention)
        for namesakes in by_name.values():
            for group in _sharing_a_scope(namesakes):
                if unsettled := [m for m in group if not m.person]:
                    records = [m.record for m in unsettled if m not in others]
                    self._heed(group, records)
                    self._join_authorities(unsettled)
                    for suffix, alike in self._by_spelling(group, records):
                        self._tell_apart(alike, suffix, group)
        self.described = {mention.person for mention in mentions if mention.is_own}
        """Those who have a record of their own."""
        for record, path, person in named if view == "staff" else ():
            for former in self.formerly(record, path, person):
                now = local_id(self.named(record, path, person))
                self._ties.tell(former_person_topic(local_id(former)), now)

    def named(self, description: Description, path: str, person: Person) -> Key:
        return self._mentions[_where(description, path, person)].person

    def formerly(self, record: Description, path: str, person: Person) -> list[Key]:
        mention = self._mentions[_where(record, path, person)]
        keys = [] if mention.identity and not person.authority else plain_keys(record, person)
        # A namesake's key ends in that of one of their records, and which one may change.
        if keys and mention.birth and (person.key != mention.name or mention.person not in keys):
            keys += [(*key, *record.key) for key in keys]
        return [key for key in keys if key != mention.person]

    def described_by(self, description: Description) -> Key:
        found = self._mentions.get(_where(description, "", None))
        return found.person if found else description.key

    def _offer(self, record: Description) -> None:
        names = names_of(record, self._structure.schema.ontology.lexicon)
        if people := [name for name in names if isinstance(name, Person)]:
            lives = (w.earliest.year for w in record.get(DCTERMS.date, When) if w.earliest)
            birth = span_of(record.birth) or year_span(people[0].born or next(lives, None))
            self._authorities.offer_numbers(record)
            for person in people:
                self._authorities.offer([person], (record.key, birth, person.spelling))

    def _join_by_number(self, mentions: list[Mention]) -> None:
        for mention in mentions:
            if mention.identity and mention.identity[0] == NUMBERED:
                cited = self._authorities.offered("number", mention.identity[-1])
                mention.person = min(cited, default=mention.person)

    def _join_authorities(self, unsettled: list[Mention]) -> None:
        offered = self._authorities.offered(VV.Person, unsettled[0].name)
        for mention in unsettled if offered else ():
            fitting = {
                key
                for key, birth, spelling in offered
                if not (birth and mention.birth) or overlap(birth, mention.birth)
                if not (spelling and mention.spelling) or spelling == mention.spelling
            }
            mention.person = fitting.pop() if len(fitting) == 1 else ()

    def _spelt(self, mention: Mention) -> list[Topic]:
        return [("spelt in public", self._view, mention.name, *scope) for scope in mention.scopes]

    def _by_spelling(
        self, group: list[Mention], records: list[Key]
    ) -> list[tuple[Key, list[Mention]]]:
        """Each part with what its keys end in. The one spelling that the public knows needs nothing."""
        spellings = {mention.spelling for mention in group} - {""}
        if len(spellings) < 2:
            return [((), group)]
        topics = {topic for mention in group for topic in self._spelt(mention)}
        for record in records:
            for topic in topics:
                self._ties.heed(record, topic)
        shown = {spelling for topic in topics for spelling in self._ties.known(topic)}
        parts: dict[Key, list[Mention]] = defaultdict(list)
        for mention in group:
            is_plain = len(shown) < 2 and mention.spelling in ("", *shown)
            parts[() if is_plain else (mention.spelling or UNSURE,)].append(mention)
        return list(parts.items())

    def _by_name(self, mention: Mention) -> list[Topic]:
        return [("person named", self._view, mention.name, *scope) for scope in mention.scopes]

    def _by_identifier(self, mention: Mention) -> list[Topic]:
        if not (identity := mention.identity):
            return []
        alike = (identity[0].rpartition("-")[0], identity[-1], mention.name)
        return [("person is", self._view, *identity), ("person like", self._view, *alike)]

    def _identifying(self, mention: Mention) -> Iterable[Topic]:
        if not (identity := mention.identity):
            return ()
        cited = [self._authorities.topic("number", identity[-1])] * (identity[0] == NUMBERED)
        return (*self._bearing_on["person is", self._view, *identity], *cited)

    def _heed(self, group: list[Mention], records: list[Key]) -> None:
        kinds = {(m.scopes, m.identity): m for m in group if records}.values()
        topics = {topic for m in kinds for topic in (*self._by_name(m), *self._identifying(m))}
        topics.add(self._authorities.topic(VV.Person, group[0].name))
        for record in records:
            for topic in topics:
                self._ties.heed(record, topic)

    def _mentions_elsewhere(self) -> set[Mention]:
        """The namesakes of those without an identifier, and all that share anyone's identifier."""
        own, found = list(self._mentions.values()), dict[Any, Mention]()

        def follow(fresh: list[Mention], topics_of: Callable[[Mention], list[Topic]]) -> None:
            asked: set[Topic] = set()
            while topics := {topic for mention in fresh for topic in topics_of(mention)} - asked:
                asked |= topics
                facts = {fact for topic in topics for fact in self._ties.elsewhere(topic)}
                fresh = [found.setdefault(fact, Mention(*fact)) for fact in facts]

        follow([mention for mention in own if not mention.identity], self._by_name)
        follow([*own, *found.values()], self._by_identifier)
        return set(found.values())

    @staticmethod
    def _join_across_tables(mentions: list[Mention]) -> None:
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

    def _tell_apart(self, group: list[Mention], suffix: Key, namesakes: list[Mention]) -> None:
        """Settles those without an identifier, among mentions of one spelling in one collection."""
        scope = min(scope for mention in namesakes for scope in mention.scopes)
        plain = ("person", *scope, group[0].name, *suffix)
        identified, unsettled = [m for m in group if m.person], [m for m in group if not m.person]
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
            mention.person = min(candidates) if len(candidates) == 1 else (*plain, UNSURE)

    @staticmethod
    def _by_birth(dated: list[Mention], identified: list[Mention]) -> list[list[Mention]]:
        """Exact dates first, so that a bare year joins a date only if just one fits it."""
        clusters: list[list[Mention]] = []
        for mention in sorted(dated, key=lambda m: (m.birth, m.record)):
            known = {m.person for m in identified if m.birth and overlap(m.birth, mention.birth)}
            exact = [c for c in clusters if c[-1].birth == mention.birth]
            fitting = exact or [c for c in clusters if overlap(c[0].birth, mention.birth)]
            if len(known) == 1:
                mention.person = known.pop()
            elif len(fitting) == 1:
                fitting[0].append(mention)
            else:
                clusters.append([mention])
        return clusters


def _where(record: Description, path: str, person: Person | None) -> tuple[Key, str, str, str]:
    if person is None:
        return (record.key, "", "", "")
    return (record.key, path, person.key, person.spelling + person.authority)


def _sharing_a_scope(mentions: list[Mention]) -> Iterable[list[Mention]]:
    merged: list[set[Key]] = []
    for within in {mention.scopes for mention in mentions}:
        touching = [group for group in merged if not group.isdisjoint(within)]
        merged = [group for group in merged if group.isdisjoint(within)]
        merged.append(set(within).union(*touching))
    number = {scope: i for i, group in enumerate(merged) for scope in group}
    groups: dict[int, list[Mention]] = defaultdict(list)
    for mention in mentions:
        groups[number[mention.scopes[0]]].append(mention)
    return groups.values()
