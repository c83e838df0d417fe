"""Keys without the names that are concealed. An IRI is a digest of its key, so a guess could be tested."""

import re
from collections import defaultdict
from collections.abc import Collection

from kb.derivation.access.pseudonyms import Concealed, Pseudonyms
from kb.derivation.graph.writer import local_id
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key
from kb.model.folding import fold
from kb.model.rdf import DCTERMS, VV
from kb.model.values.model import Named, Value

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


class Veil:
    """Call it with any key, to get the one that its IRI is made from."""

    def __init__(
        self, pseudonyms: Pseudonyms, structure: Structure, public: Collection[Key]
    ) -> None:
        self._pseudonyms, self._structure = pseudonyms, structure
        self.ontology = structure.schema.ontology
        self.parts: dict[str, str] = {}
        """What stands for each identifier or title that has a name in it."""
        self._taken: set[str] = set()
        self._names: dict[str, list[tuple[Concealed, str]]] = defaultdict(list)
        self._keys: dict[Key, Key] = {}
        if pseudonyms:
            # What is withheld must not move what is public.
            records = sorted(structure.records.values(), key=lambda r: r.key not in public)
            self._name_people({record.key: rank for rank, record in enumerate(records)})
            for record in records:
                if pseudonyms.touches(record.key):
                    self._veil_cells(record)
            self._veil_components([r for r in records if VV.componentId in r.values])
            for item in set(structure.items_of_files.values()):
                if self(item) != item:
                    self.parts[local_id(item)] = local_id(self(item))

    def _free(self, wanted: str, told_apart_by: str = "") -> str:
        token = first = _MARK + fold(wanted)
        for number in range(len(self._taken) + 1):
            if token not in self._taken:
                break
            token = f"{first}{_MARK}{told_apart_by}{_MARK}{number}"
        self._taken.add(token)
        return token

    def _name_people(self, ranks: dict[Key, int]) -> None:
        def first(person: Concealed) -> Key:
            return min(person.own | person.stated_in, key=lambda key: ranks.get(key, len(ranks)))

        people = self._pseudonyms.concealed
        for person in sorted(people, key=lambda p: ranks.get(first(p), len(ranks))):
            record = self._structure.records.get(first(person))
            token = self._free(
                person.alias, self._pseudonyms.conceal(record.number, record) if record else ""
            )
            for name in person.names:
                self._names[fold(name)].append((person, token))
            self._keys |= {key: key for key in person.namesakes}

    def _veil_cells(self, record: Description) -> None:
        narrators = "".join(value.text for value in record.values.get(VV.narrator, ()))
        for identifier, name in self._pseudonyms.misnamed.get(record.key, ()):
            self.parts[identifier.key] = self._free(fold(identifier.key).replace(name, narrators))
            for interview in self._structure.attachments[record.key].interviews:
                if name in interview and interview not in self._structure.records:
                    self._keys[interview] = tuple(
                        _MARK + narrators if p == name else p for p in interview
                    )
        for _, value in record.read_as(*_KEYED_READERS):
            if value.key and value.key not in self.parts and value.key not in self._names:
                shown = self._pseudonyms.conceal(value.text, record, not isinstance(value, Named))
                if shown != value.text:
                    self.parts[value.key] = self._free(shown)

    def _veil_components(self, units: list[Description]) -> None:
        """A finding aid's unit without an id is known by a digest of its title and its parent's id."""
        waiting = [unit for unit in units if _DIGEST.fullmatch(unit.first_key(VV.componentId))]
        while found := [unit for unit in waiting if self._tells(unit)]:
            for unit in found:
                above = (
                    self.parts.get(key, key)
                    for key in (unit.key[1], unit.first_key(VV.parentComponent))
                )
                position = "".join(unit.record.cells.get(VV.position, ()))
                self.parts[unit.first_key(VV.componentId)] = self._free(
                    local_id((*above, position))[:12]
                )
            waiting = [unit for unit in waiting if unit not in found]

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
