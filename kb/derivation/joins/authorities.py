"""Authority records, in which an archive says once what several names stand for."""

from collections.abc import Collection, Iterable
from typing import Any

from kb.derivation.ties import Ties, Topic
from kb.model.description import Description
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.lexicon import Lexicon
from kb.model.values.headings import number_key
from kb.model.values.model import Named
from kb.model.values.names import read_name
from kb.model.values.places import read_place

_KINDS = (VV.Person, VV.Organization, VV.Place, VV.Event)


def names_of(record: Description, lexicon: Lexicon) -> list[Named]:
    """Read as a mention of them would be, its own name first. None unless it is an authority record."""
    if not record.profile.joins_by_name:
        return []
    kind = next(filter(record.profile.is_a, _KINDS), VV.Subject)
    paths = (*record.profile.label_from, VV.otherName)
    texts = [value.text for path in paths for value in record.values.get(path, ())]
    if kind == VV.Place:
        found = [read_place(text, "", lexicon) for text in texts]
    else:
        found = [read_name(text, kind, lexicon) for text in texts]
    return [name for name in found if isinstance(name, Named)]


def numbers_of(record: Description) -> list[str]:
    """By which a mention may cite an authority record."""
    paths = (VV.authorityNumber, DCTERMS.identifier) if record.profile.joins_by_name else ()
    return [number_key(value.text) for path in paths for value in record.values.get(path, ())]


class Authorities:
    """Those that one view has."""

    def __init__(self, ties: Ties, view: str) -> None:
        self._ties, self._view = ties, view

    def topic(self, kind: str, name: str) -> Topic:
        return ("authority", self._view, kind.rpartition("#")[2], name)

    def offer(self, names: Iterable[Named], fact: object) -> None:
        for kind, name in {(name.kind, name.known_as) for name in names}:
            self._ties.tell(self.topic(kind, name), fact)

    def offer_numbers(self, record: Description) -> None:
        for number in set(numbers_of(record)):
            self._ties.tell(self.topic("number", number), record.key)

    def offered(self, kind: str, name: str) -> Collection[Any]:
        """The asker must heed the topic."""
        return self._ties.known(self.topic(kind, name))
