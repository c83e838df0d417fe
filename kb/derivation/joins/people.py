"""Who is who.

People are the same when their identifier is, or when their name is within one collection and
neither identifier nor birth date tells them apart. The answer depends on the set of records
alone, never on their order, and no key holds a birth date.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from kb.derivation.joins.containers import project_name, scopes
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key
from kb.model.rdf import VV
from kb.model.values.model import Named, When

_ROLES = {VV.narrator: "narrator", VV.interviewer: "interviewer"}


@dataclass(slots=True, eq=False)
class _Mention:
    record: Key
    predicate: str
    name: str
    scopes: tuple[Key, ...]
    birth: When | None
    identity: Key | None = None
    """(profile id, project, identifier) where the record gives an identifier."""
    person: Key = ()


class People:
    def __init__(
        self, descriptions: Collection[Description], structure: Structure, public: Collection[Key]
    ) -> None:
        self._structure = structure
        self._public = public
        self._mentions = {
            (m.record, m.predicate, m.name): m for d in descriptions for m in self._mentions_in(d)
        }
        self._join_across_tables()
        by_name: dict[str, list[_Mention]] = defaultdict(list)
        for mention in self._mentions.values():
            by_name[mention.name].append(mention)
        for namesakes in by_name.values():
            for group in _sharing_a_scope(namesakes):
                self._tell_apart(group)

    def named(self, description: Description, path: str, mention: Named) -> Key:
        return self._mentions[description.key, path, mention.key].person

    def described_by(self, description: Description) -> Key:
        found = self._mentions.get((description.key, "", description.first_key(VV.personalName)))
        return found.person if found else description.key

    def _mentions_in(self, description: Description) -> Iterator[_Mention]:
        key, within = description.key, scopes(description)
        if description.profile.is_a(VV.Person):
            name = description.first_key(VV.personalName)
            yield _Mention(key, "", name, within, description.birth, key)
        for field, value in description.read_as("person", "agent"):
            if isinstance(value, Named) and value.kind == VV.Person:
                sole_narrator = (
                    field.path == VV.narrator and len(description.values[VV.narrator]) == 1
                )
                birth = description.birth if sole_narrator else None
                identity = self._identity(description, field.path, value.key)
                yield _Mention(key, field.path, value.key, within, birth, identity)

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

    def _join_across_tables(self) -> None:
        """One identifier with one name is one person, in another project or another role too."""
        described = {m.identity for m in self._mentions.values() if not m.predicate}
        alike: dict[Key, set[Key]] = defaultdict(set)
        for mention in self._mentions.values():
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
        for mention in self._mentions.values():
            if mention.identity:
                mention.person = same.get(mention.identity, mention.identity)

    def _tell_apart(self, group: list[_Mention]) -> None:
        """Settles those without an identifier, among mentions of one name in one collection."""
        plain = ("person", *min(scope for m in group for scope in m.scopes), group[0].name)
        unsettled = [m for m in group if not m.person]
        if not unsettled:
            return
        identified = [m for m in group if m.person]
        clusters = self._by_birth([m for m in unsettled if m.birth], identified)
        shown = [c for c in clusters if any(m.record in self._public for m in c)] or clusters
        for cluster in clusters:
            anchor = min((m.record not in self._public, m.record) for m in cluster)[1]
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
        for mention in sorted(dated, key=lambda m: (_span(m.birth), m.record)):
            known = {m.person for m in identified if m.birth and _overlap(m.birth, mention.birth)}
            exact = [c for c in clusters if _span(c[-1].birth) == _span(mention.birth)]
            fitting = exact or [c for c in clusters if _overlap(c[0].birth, mention.birth)]
            if len(known) == 1:
                mention.person = known.pop()
            elif len(fitting) == 1:
                fitting[0].append(mention)
            else:
                clusters.append([mention])
        return clusters


def _span(birth: When | None) -> tuple[int, int]:
    """(length, first day) in days."""
    if not (birth and birth.earliest and birth.latest):
        return 0, 0
    return (birth.latest - birth.earliest).days, birth.earliest.toordinal()


def _overlap(one: When | None, other: When | None) -> bool:
    (length, start), (other_length, other_start) = _span(one), _span(other)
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
