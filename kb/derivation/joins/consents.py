"""What each consent form covers."""

from collections import defaultdict
from collections.abc import Mapping

from kb.derivation.joins.signs import code_topic, id_topic
from kb.derivation.ties import Ties
from kb.model.description import Description, Key, local_id
from kb.model.folding import narrow
from kb.model.rdf import CONCEPT, VV
from kb.model.schema.profile import Nature

PROFILE = "consent"
AGREED = CONCEPT["answer/agreed"]


def refuses(consent: Description) -> bool:
    return any(answer.key != AGREED for _, answer in consent.read_as("term"))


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
        names = [narrow(value.text) for value in consent.values.get(VV.consentFor, ())]
        found[consent.key] = {name: called.get(name, []) for name in names}
        for name in names:
            ties.heed(consent.key, id_topic(name))
            ties.heed(consent.key, code_topic(name))
            for key in called.get(name, ()):
                ties.file(consent.key, key)
    return found
