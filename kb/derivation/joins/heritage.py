"""Which entries of a loaded heritage list a record's 非遗项目 means."""

import re
from collections.abc import Callable, Iterable

from kb.derivation.ties import Lookup, Ties
from kb.model.description import Description, Key
from kb.model.folding import fold
from kb.model.rdf import DCTERMS, VV
from kb.model.values.model import Named, Number, Place, Text, When
from kb.model.values.places import enclosing

_BATCH = re.compile("第([一二三四五六七八九十]|[0-9]+)批")
_YEAR = re.compile(r"\((\d{4})年\)")
_LOADED = ("heritage list",)


class HeritageList:
    def __init__(self, descriptions: Iterable[Description], ties: Ties) -> None:
        self._ties = ties
        self._by_name, self._by_code = Lookup(ties, "element"), Lookup(ties, "element code")
        self._entries = {d.key: d for d in descriptions if d.profile.is_a(VV.HeritageElement)}
        for key, entry in self._entries.items():
            for title in entry.get(DCTERMS.title, Text):
                self._by_name.add((fold(title.text),), key)
                ties.tell(_LOADED)
            for code in entry.keys(VV.elementCode) + entry.keys(VV.entryCode):
                self._by_code.add((code,), key)

    def __bool__(self) -> bool:
        return bool(self._ties.known(_LOADED))

    def entries(self, record: Description, element: Named) -> list[Key]:
        """Each clue narrows the candidates, unless it would leave none. Several may remain."""
        entry_codes = record.keys(VV.entryCode)
        codes = record.keys(VV.elementCode) + entry_codes
        named = [self._entries[key] for key in self._by_name.find((element.key,), record.key)]
        coded = (key for code in codes for key in self._by_code.find((code,), record.key))
        found = [self._entries[key] for key in coded] or named
        lists = "".join(fold(name.text) for name in record.get(VV.heritageList, Text))
        batches = {_batch_number(batch) for batch in _BATCH.findall(lists)}
        years = set(map(int, _YEAR.findall(lists)))
        places = record.get(VV.place, Place)
        clues: list[Callable[[Description], bool]] = [
            lambda entry: entry in named,
            lambda entry: entry.first_key(VV.entryCode) in entry_codes,
            lambda entry: any(n.number in batches for n in entry.get(VV.batch, Number)),
            lambda entry: any(when.year in years for when in entry.get(VV.announcedOn, When)),
            lambda entry: _applicant(entry) == _applicant(record) != "",
            lambda entry: any(_lies_in(p, r) for r in entry.get(VV.place, Place) for p in places),
        ]
        for clue in clues:
            if len(found) > 1:
                found = list(filter(clue, found)) or found
        return sorted({entry.key for entry in found})


def _batch_number(numeral: str) -> int:
    return int(numeral) if numeral.isdigit() else "一二三四五六七八九十".index(numeral) + 1


def _applicant(description: Description) -> str:
    return "".join(fold(value.text) for value in description.get(VV.applicant, Text))


def _lies_in(place: Place, region: Place) -> bool:
    return any(larger.key == region.key for larger in enclosing(place))
