"""What each consent form covers."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

from kb.derivation.joins.signs import code_topic, id_topic
from kb.derivation.ties import Ties
from kb.model.description import Description, Key, local_id
from kb.model.folding import narrow
from kb.model.rdf import CONCEPT, VV
from kb.model.schema.profile import Nature

PROFILE = "consent"
AGREED = CONCEPT["answer/agreed"]
_BETWEEN = (re.compile("[;|\n]"), re.compile("[、,]"))


def refuses(consent: Description) -> bool:
    return any(answer.key != AGREED for _, answer in consent.read_as("term"))


def _names(text: str, called: Container[str], level: int = 0) -> Iterator[tuple[str, bool]]:
    """A cell is a list, unless it is an identifier as it stands. With each name, whether it is meant."""
    is_meant = text in called or level == len(_BETWEEN)
    yield text, is_meant
    for piece in () if is_meant else _BETWEEN[level].split(text):
        if piece.strip():
            yield from _names(narrow(piece.strip()), called, level + 1)


def covered(records: Mapping[Key, Description], ties: Ties) -> dict[Key, dict[str, list[Key]]]:
    """For each form, the records that each of its numbers or ids stands for."""
    consents = [record for record in records.values() if record.profile.id == PROFILE]
    called: dict[str, list[Key]] = defaultdict(list)
    for key, record in records.items() if consents else ():
        if record.profile.nature not in (Nature.WORKING, Nature.ATTACHMENT):
            called[local_id(key)].append(key)
            called[narrow(record.number)].append(key)
    found: dict[Key, dict[str, list[Key]]] = {}
    for consent in consents:
        cells = [narrow(value.text) for value in consent.values.get(VV.consentFor, ())]
        names = [pair for cell in cells for pair in _names(cell, called)]
        found[consent.key] = {name: called.get(name, []) for name, is_meant in names if is_meant}
        for name, _ in names:
            ties.heed(consent.key, id_topic(name))
            ties.heed(consent.key, code_topic(name))
            for key in called.get(name, ()):
                ties.file(consent.key, key)
    return found
