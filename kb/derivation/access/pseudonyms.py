"""Who goes by a pseudonym, and in which records their real name gives way to it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Self
from urllib.parse import unquote

from kb.derivation.joins.containers import scopes
from kb.derivation.joins.people import UNSURE, People, former_person_topic
from kb.derivation.joins.renditions import Renditions
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Topic
from kb.model.description import Description, Key, local_id
from kb.model.folding import fold, narrow
from kb.model.rdf import DCTERMS, VV
from kb.model.scripts import HAN, HANGUL, has_han
from kb.model.values.model import FileName, Named, Person, Pseudonym, Value
from kb.model.values.name_forms import Match, NameForms, bare_name, name_key, plain, replaced
from kb.model.values.personal_names import take_apart
from kb.model.values.splitting import says_none, says_unknown

BLANK = "○○○"
OTHER_NAMES = (VV.hanjaName, VV.romanName, VV.formerName, VV.narratorFormerName, VV.otherName)
_NAME_LIKE = re.compile(f"[{HAN}]{{2,4}}|[{HANGUL}]{{2,4}}")
_IN_A_NUMBER = re.compile(r"-([^-]+)-\d+$")
_CONCEALED = ("concealed",)
CONCEALED_NAMES = ("concealed names",)
"""Every record depends on these facts."""


def person_topic(own_id: str) -> Topic:
    return ("person", own_id)


def _name_topic(name: str) -> Topic:
    return ("name", name_key(name))


def own_people(record: Description, structure: Structure | None = None) -> list[Value]:
    """Whom a bare pseudonym stands for: the record's person, its narrators, or its only person."""
    if own := record.values.get(VV.personalName) or record.values.get(VV.narrator):
        return list(own)
    interview = (
        structure and record.key in structure.attachments and structure.loaded_interview(record.key)
    )
    if interview:
        return own_people(interview)
    named = [v for f, v in record.read_as("person", "agent") if f.path != VV.interviewer]
    people = {v.key: v for v in named if isinstance(v, Named) and v.kind == VV.Person}
    # A name may have been taken for a body's.
    people = people or {v.key: v for v in named if isinstance(v, Named)}
    return list(people.values()) if len(people) == 1 else []


def stated_pseudonyms(
    record: Description, structure: Structure | None = None
) -> list[tuple[str, str]] | None:
    """(real name, pseudonym) for each; None where they cannot be paired with the record's people."""
    values = record.values.get(VV.pseudonym, ())
    pairs = [(v.real, v.alias) for v in values if isinstance(v, Pseudonym) and v.real]
    bare = [v for v in values if not (isinstance(v, Pseudonym) and v.real)]
    if any(isinstance(value, Pseudonym) for value in bare):
        people = own_people(record, structure)
        if len(bare) < len(people) or any(isinstance(v, Pseudonym) for v in bare[len(people) :]):
            return None
        pairs += [
            (p.text, v.alias)
            for p, v in zip(people, bare, strict=False)
            if isinstance(v, Pseudonym)
        ]
    return pairs


def names_spelt_in(record: Description, structure: Structure) -> Iterator[tuple[Value, str]]:
    """Each identifier whose place for the narrator holds somebody else, with that name."""
    naming = record.profile.fields.get(DCTERMS.identifier)
    if not naming or not (naming.file_letter or "collectionNumber" in naming.checks):
        return
    narrators = record.values.get(VV.narrator)
    if not narrators and (interview := structure.loaded_interview(record.key)):
        narrators = interview.values.get(VV.narrator)
    for identifier in record.values.get(DCTERMS.identifier, ()) if narrators else ():
        if isinstance(identifier, FileName):
            spelt = identifier.parts[1:]
        else:
            spelt = tuple(map(fold, _IN_A_NUMBER.findall(identifier.key)))
        if spelt and not any(value.key in spelt for value in narrators or ()):
            known = [form for v in narrators or () for form in (bare_name(v.text), fold(v.text))]
            for name in re.split("[、,·+_]", bare_name(spelt[-1]).rstrip("0123456789")):
                if _NAME_LIKE.fullmatch(name) and not any(name in k or k in name for k in known):
                    yield identifier, name


@dataclass(eq=False)
class Concealed:
    """Someone who has a pseudonym."""

    aliases: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    people: set[Key] = field(default_factory=set)
    """The keys of their nodes."""
    scopes: set[Key] = field(default_factory=set)
    stated_in: set[Key] = field(default_factory=set)
    own: set[Key] = field(default_factory=set)
    """The records in which a given or family name alone means them."""
    namesakes: dict[Key, str] = field(default_factory=dict)
    """Others of their name, each with the number of a record that shows them to be someone else."""
    spared: set[Key] = field(default_factory=set)
    """The records and scopes in which the name means a namesake."""
    spared_scopes: set[Key] = field(default_factory=set)

    @property
    def fact(self) -> tuple[Any, ...]:
        return self._frozen(self.stated_in, self.own, self.namesakes.items(), self.spared)

    def _frozen(self, *more: Iterable[object]) -> tuple[Any, ...]:
        sets: list[Iterable[object]] = [self.aliases, self.names, self.people, self.scopes]
        return tuple(map(frozenset, sets + list(more)))

    @classmethod
    def of(cls, fact: tuple[Any, ...]) -> Self:
        aliases, names, people, within, stated_in, own, namesakes, spared = fact
        return cls(aliases, names, people, within, stated_in, own, dict(namesakes), spared)

    @property
    def far_reaching(self) -> tuple[Any, ...]:
        """What can change any record at all, since any text may have the name."""
        return self._frozen(self.namesakes, self.spared_scopes)

    @property
    def order(self) -> tuple[Key, str]:
        return min(self.stated_in), min(self.names)

    @property
    def alias(self) -> str:
        return min(self.aliases)

    @cached_property
    def forms(self) -> NameForms:
        return NameForms(self.names)

    def instead_of(self, match: Match) -> str:
        words = self.alias.split()
        is_plain = len(words) == 2 and all(word.istitle() and word.isalpha() for word in words)
        return words[match.part == "family"] if match.part and is_plain else self.alias


class Pseudonyms:
    """`same` gives, for the last part of a person's IRI, those that staff have joined it with."""

    def __init__(
        self,
        structure: Structure,
        holds: Iterable[Description],
        renditions: Renditions,
        people: People,
        same: dict[str, frozenset[str]],
    ) -> None:
        self._structure, self._renditions, self._ties = structure, renditions, structure.ties
        self.misnamed = {
            key: found
            for key, record in structure.records.items()
            if (found := list(names_spelt_in(record, structure)))
        }
        """The identifiers that are withheld, and the names that they spell."""
        self.unnamed: dict[Key, set[str]] = defaultdict(set)
        for key, found in self.misnamed.items():
            named = {
                bare_name(v.text) for _, v in structure.records[key].read_as("person", "agent")
            }
            for other in renditions.with_files(renditions.of(key)):
                self.unnamed[other] |= {name for _, name in found} - named
        stating = [d for d in (*structure.records.values(), *holds) if VV.pseudonym in d.values]
        self.stated_here = self._gather(stating, people, same) if stating else []
        known = map(Concealed.of, self._ties.elsewhere(_CONCEALED))
        others = (p for p in known if not any(key in self._ties.numbers for key in p.stated_in))
        self.concealed = sorted((*self.stated_here, *others), key=lambda person: person.order)
        for record in structure.records.values() if self.concealed else ():
            for value, key, _ in _people_in(record, people):
                self._ties.file(record.key, _name_topic(value.text))
                self._ties.file(record.key, ("name", _named_as(value)))
                self._ties.file(record.key, person_topic(local_id(key)))
        self._by_anchor: dict[str, list[Concealed]] = defaultdict(list)
        self._by_record: dict[Key, list[Concealed]] = defaultdict(list)
        for person in self.concealed:
            for anchor in person.forms.anchors:
                self._by_anchor[anchor].append(person)
            for key in person.own:
                self._by_record[key].append(person)
        self._in_hanja = [person for person in self.concealed if person.forms.may_be_in_hanja]
        self._named_in = lru_cache(maxsize=65536)(self._find_named)

    def tell(self) -> None:
        for person in self.stated_here:
            self._ties.tell(_CONCEALED, person.fact)
            self._ties.tell(CONCEALED_NAMES, person.far_reaching)

    def _gather(
        self, stating: list[Description], people: People, same: dict[str, frozenset[str]]
    ) -> list[Concealed]:
        structure = self._structure
        mentions: dict[str, list[tuple[Description, Value, Key, bool]]] = defaultdict(list)
        by_id: dict[str, list[tuple[Description, Value, Key, bool]]] = defaultdict(list)
        for record in structure.records.values():
            for value, key, is_own in _people_in(record, people):
                for name in {name_key(value.text), _named_as(value)}:
                    mentions[name].append((record, value, key, is_own))
                by_id[local_id(key) if same else ""].append((record, value, key, is_own))
        found: dict[tuple[str, frozenset[Key]], Concealed] = {}
        for record in stating:
            pairs = stated_pseudonyms(record, structure)
            if pairs is None:
                pairs = [(value.text, BLANK) for value in own_people(record, structure)]
            for real, alias in pairs:
                bare = take_apart(real, structure.schema.ontology.lexicon).name
                self._ties.join(record.key, _name_topic(bare))
                named = mentions.get(name_key(bare), [])
                if name_key(real) == name_key(alias):
                    continue
                near = self._renditions.of(record.key, record.key)
                keys = {key for r, _, key, _ in named if r.key == record.key}
                keys = keys or {key for r, _, key, _ in named if r.key in near}
                person = found.setdefault(
                    (name_key(bare), frozenset(keys or scopes(record))), Concealed()
                )
                person.aliases.add(alias)
                person.names |= {real, bare}
                person.people |= keys
                person.scopes.update(scopes(record))
                person.stated_in.add(record.key)
                person.own |= (
                    near if real in (v.text for v in own_people(record, structure)) else set()
                )
        for (name, _), person in found.items():
            self._widen(person, mentions.get(name, []), by_id, same)
        return list(found.values())

    def _widen(
        self,
        person: Concealed,
        named: list[tuple[Description, Value, Key, bool]],
        by_id: dict[str, list[tuple[Description, Value, Key, bool]]],
        same: dict[str, frozenset[str]],
    ) -> None:
        """To their other records and names, and no further than a namesake's."""
        stated, asker = set(person.people), min(person.stated_in)
        person.scopes |= {s for r, _, key, _ in named if key in stated for s in scopes(r)}
        for record, value, key, _ in named:
            # Only an identifier or a birth date tells two of one name apart within a collection.
            spelt_alike = any(_spelt(v) == _spelt(value) and k in stated for _, v, k, _ in named)
            told_apart = spelt_alike and key not in stated and key[-1] != UNSURE
            if not told_apart and not person.scopes.isdisjoint(scopes(record)):
                person.people.add(key)
        joined = {other for key in person.people for other in same.get(local_id(key), ())}
        for own_id in {*joined, *(local_id(key) for _, _, key, _ in named)}:
            self._ties.heed(asker, person_topic(own_id))
            self._ties.heed(asker, former_person_topic(own_id))
        matched = [mention for other in sorted(joined) for mention in by_id.get(other, ())]
        person.people |= {key for _, _, key, _ in matched}
        for record, value, key, is_own in (*named, *matched):
            if key in person.people:
                person.names |= {
                    value.text,
                    value.name if isinstance(value, Person) else value.text,
                }
                person.scopes.update(scopes(record))
                if is_own:
                    person.own |= self._renditions.of(record.key, asker)
                if is_own and len(own_people(record)) == 1:
                    person.names |= {
                        v.text for p in OTHER_NAMES for v in record.get(p, Value) if _is_name(v)
                    }
        for record, _, key, is_own in named:
            if is_own and key not in person.people:
                person.namesakes.setdefault(key, record.number)
                person.spared |= self._renditions.with_files(self._renditions.of(record.key, asker))
                person.spared_scopes |= set(scopes(record)) - person.scopes
        person.spared |= person.spared_scopes
        person.own = self._renditions.with_files(person.own)
        person.spared -= person.own

    def __bool__(self) -> bool:
        return bool(self.concealed or self.misnamed)

    def touches(self, key: Key) -> bool:
        return bool(self.concealed) or key in self.unnamed

    def aliases_in(self, record: Description) -> list[str]:
        """Of those whose record it is, or whom it names."""
        texts = [value.text for _, value in record.statements()] if self.concealed else []
        named = (p for text in texts for p, _ in self._named_in(text) if self._applies(p, record))
        people = (*self._by_record.get(record.key, ()), *named)
        return sorted(
            {person.alias for person in people}
            | ({BLANK} if self.unnamed.get(record.key) else set())
        )

    def _find_named(self, text: str) -> list[tuple[Concealed, list[Match]]]:
        flat = plain(text)
        likely = [p for anchor, found in self._by_anchor.items() if anchor in flat for p in found]
        likely += self._in_hanja if has_han(text) else []
        return [(p, found) for p in dict.fromkeys(likely) if (found := list(p.forms.find(text)))]

    def _applies(self, person: Concealed, record: Description) -> bool:
        if record.key in person.own or not person.spared:
            return True
        item = self._structure.records.get(
            self._structure.items_of_files.get(record.key, ()), record
        )
        return record.key not in person.spared and not person.spared.issuperset(scopes(item))

    def conceal(self, text: str, record: Description, parts_too: bool = True) -> str:
        """The text of a record as the public may read it."""
        own = self._by_record.get(record.key, [])
        found = [(m, p.instead_of(m)) for p in own for m in p.forms.find(text, parts_too)]
        if any(match.part for match, _ in found):
            # The interviewer may have the same given name.
            others = [
                v.text for _, v in record.read_as("person", "agent") if not self._named_in(v.text)
            ]
            theirs = [m.span() for name in others for m in re.finditer(re.escape(name), text)]
            found = [
                (m, t)
                for m, t in found
                if not (m.part and any(a <= m.start and m.end <= b for a, b in theirs))
            ]
        nearest_first = sorted(
            self._named_in(text), key=lambda f: f[0].scopes.isdisjoint(scopes(record))
        )
        found += [
            (m, p.alias)
            for p, matches in nearest_first
            if self._applies(p, record)
            for m in matches
        ]
        for name in self.unnamed.get(record.key, ()):
            found += [(match, BLANK) for match in _forms_of(name).find(text)]
        return replaced(text, found) if found else text

    def gives_away(self, address: str, record: Description) -> bool:
        text = unquote(address)
        return (
            any(
                person.forms.is_within(text, record.key in person.own)
                for person in dict.fromkeys(
                    [
                        *self._by_record.get(record.key, ()),
                        *(
                            p
                            for a, found in self._by_anchor.items()
                            if a in plain(text)
                            for p in found
                        ),
                    ]
                )
                if self._applies(person, record)
            )
            or self.conceal(text, record) != text
        )


@lru_cache(maxsize=1024)
def _forms_of(name: str) -> NameForms:
    return NameForms([name])


def _spelt(name: Value) -> tuple[str, str]:
    return name.key, name.spelling if isinstance(name, Person) else ""


def _named_as(name: Value) -> str:
    return name_key(name.name if isinstance(name, Person) else name.text)


def _is_name(value: Value) -> bool:
    return not (says_none(value.text) or says_unknown(value.text)) and len(narrow(value.text)) > 1


def _people_in(record: Description, people: People) -> Iterator[tuple[Value, Key, bool]]:
    """Each person's name and key, and whether the record is their own or what they told."""
    for value in (
        record.values.get(VV.personalName, ())[:1] if record.profile.is_a(VV.Person) else ()
    ):
        yield value, people.described_by(record), True
    own = own_people(record)
    for owner, value in record.read_as("person", "agent"):
        if isinstance(value, Person):
            is_own = owner.path == VV.narrator or (owner.path == DCTERMS.creator and value in own)
            yield value, people.named(record, owner.path, value), is_own
