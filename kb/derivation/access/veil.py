"""Keys without the names that are concealed. An IRI is a digest of its key, so a guess could be tested."""

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import count
from typing import NamedTuple

from kb.derivation.access.pseudonyms import Concealed, Pseudonyms
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key, local_id
from kb.model.folding import fold
from kb.model.rdf import DCTERMS, VV
from kb.model.values.model import Named, Value
from kb.model.values.personal_names import take_apart

# No cell can hold this character, so no typed key is the same as a veiled one.
_MARK = "\x1e"
_DIGEST = re.compile(r"[0-9a-f]{12}(?: \(\d+\))?")
_KEYED_READERS = (
    "code",
    "identifier",
    "fileName",
    "name",
    "collection",
    "project",
    "person",
    "agent",
)


_WISHES = ("veiled",)


class _Wish(NamedTuple):
    """For what is to stand for a person or for a part of a key. Of two alike, the first is met."""

    round: int
    withheld: bool
    """What is withheld must not move what is public."""
    record: Key
    place: int
    part: str
    wanted: str
    told_apart_by: str = ""
    stated_in: Key = ()
    """For a person, whose `part` is a name."""


class Veil:
    """Call it with any key, to get the one that its IRI is made from."""

    def __init__(
        self, pseudonyms: Pseudonyms, structure: Structure, public: Collection[Key]
    ) -> None:
        self._pseudonyms, self._structure, self._public = pseudonyms, structure, public
        self.ontology = structure.schema.ontology
        self.parts: dict[str, str] = {}
        """What stands for each identifier or title that has a name in it."""
        self._taken: set[str] = set()
        self._names: dict[str, list[tuple[Concealed, str]]] = defaultdict(list)
        self._keys: dict[Key, Key] = {}
        self._own: list[_Wish] = []
        known = (_Wish(*fact) for fact in structure.ties.elsewhere(_WISHES))
        here = structure.ties.numbers
        self._others = [wish for wish in known if (wish.stated_in or wish.record) not in here]
        if pseudonyms or self._others:
            self._name_people()
            touched = [r for key, r in structure.records.items() if pseudonyms.touches(key)]
            self._veil_parts(1, [wish for record in touched for wish in self._for_cells(record)])
            self._veil_components([r for r in touched if VV.componentId in r.values])
            for item in set(structure.items_of_files.values()):
                if self(item) != item:
                    self.parts[local_id(item)] = local_id(self(item))

    def __bool__(self) -> bool:
        return bool(self.parts or self._names)

    def tell(self) -> None:
        for wish in self._own:
            self._structure.ties.tell(_WISHES, tuple(wish))

    @property
    def people(self) -> dict[str, list[str]]:
        """What stands for those of each name."""
        return {name: [token for _, token in found] for name, found in self._names.items()}

    def _in_order(self, round_: int, own: list[_Wish]) -> list[_Wish]:
        self._own += own
        return sorted([*own, *(wish for wish in self._others if wish.round == round_)])

    def _free(self, wish: _Wish) -> str:
        token = first = _MARK + fold(wish.wanted)
        for number in range(len(self._taken) + 1):
            if token not in self._taken:
                break
            token = f"{first}{_MARK}{wish.told_apart_by}{_MARK}{number}"
        self._taken.add(token)
        return token

    def _for_person(self, person: Concealed) -> _Wish:
        records, public = self._structure.records, self._public
        first = min(
            person.own | person.stated_in, key=lambda k: (k not in records, k not in public, k)
        )
        record = records.get(first)
        number = self._pseudonyms.conceal(record.number, record) if record else ""
        stated_in, name = person.order
        return _Wish(0, first not in public, first, 0, name, person.alias, number, stated_in)

    def _name_people(self) -> None:
        people = {person.order: person for person in self._pseudonyms.concealed}
        for wish in self._in_order(0, list(map(self._for_person, self._pseudonyms.stated_here))):
            if person := people.get((wish.stated_in, wish.part)):
                token = self._free(wish)
                lexicon = self.ontology.lexicon
                hanja = (take_apart(name, lexicon).hanja for name in person.names)
                for name in {*map(fold, person.names), *hanja} - {""}:
                    self._names[name].append((person, token))
                self._keys |= {key: key for key in person.namesakes}

    def _veil_parts(self, round_: int, own: list[_Wish]) -> None:
        for wish in self._in_order(round_, own):
            if wish.part not in self.parts:
                self.parts[wish.part] = self._free(wish)

    def _wish(self, round_: int, record: Description, place: int, part: str, wanted: str) -> _Wish:
        return _Wish(round_, record.key not in self._public, record.key, place, part, wanted)

    def _for_cells(self, record: Description) -> list[_Wish]:
        wanted = []
        narrators = "".join(value.text for value in record.values.get(VV.narrator, ()))
        for identifier, name in self._pseudonyms.misnamed.get(record.key, ()):
            wanted.append((identifier.key, fold(identifier.key).replace(name, narrators)))
            for interview in self._structure.attachments[record.key].interviews:
                if name in interview and interview not in self._structure.records:
                    self._keys[interview] = tuple(
                        _MARK + narrators if p == name else p for p in interview
                    )
        for _, value in record.read_as(*_KEYED_READERS):
            if value.key and value.key not in self._names:
                shown = self._pseudonyms.conceal(value.text, record, not isinstance(value, Named))
                wanted += [(value.key, shown)] * (shown != value.text)
        return [self._wish(1, record, place, *pair) for place, pair in enumerate(wanted)]

    def _veil_components(self, units: list[Description]) -> None:
        """A finding aid's unit without an id is known by a digest of its title and its parent's id."""
        waiting = [unit for unit in units if _DIGEST.fullmatch(unit.first_key(VV.componentId))]
        last = max((wish.round for wish in self._others), default=0)
        for round_ in count(2):
            if not (found := [unit for unit in waiting if self._tells(unit)]) and round_ > last:
                return
            self._veil_parts(round_, [self._for_component(round_, unit) for unit in found])
            waiting = [unit for unit in waiting if unit not in found]

    def _for_component(self, round_: int, unit: Description) -> _Wish:
        above = (self.parts.get(k, k) for k in (unit.key[1], unit.first_key(VV.parentComponent)))
        position = "".join(unit.record.cells.get(VV.position, ()))
        wanted = local_id((*above, position))[:12]
        return self._wish(round_, unit, 0, unit.first_key(VV.componentId), wanted)

    def _tells(self, unit: Description) -> bool:
        texts = (
            v.text for path in (DCTERMS.title, DCTERMS.identifier) for v in unit.get(path, Value)
        )
        return unit.first_key(VV.parentComponent) in self.parts or any(
            self._pseudonyms.conceal(text, unit) != text for text in texts
        )

    def shown_as(self, identifier: str) -> str | None:
        """What the public gets for a digest that was veiled."""
        veiled = self.parts.get(identifier) if _DIGEST.fullmatch(identifier) else None
        return veiled and veiled.replace(_MARK, "")

    def __call__(self, key: Key) -> Key:
        if not (self.parts or self._names):
            return key
        return self._keys.get(key) or tuple(self._part(part, key) for part in key)

    def _part(self, part: str, key: Key) -> str:
        candidates = self._names.get(part)
        if not candidates:
            return self.parts.get(part, part)
        within = {key[1:length] for length in range(2, len(key))} if key[0] == "person" else {key}
        meant = [(p, token) for p, token in candidates if p.spared.isdisjoint(within)]
        near = [token for p, token in meant if key in p.people or not p.scopes.isdisjoint(within)]
        return near[0] if near else meant[0][1] if meant else part
