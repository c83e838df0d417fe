"""Which attached files are given out: those that staff published, of an item that could show an address."""

from collections.abc import Iterator

from kb.derivation.access.decisions import Decisions
from kb.derivation.access.doubts import Cause, Doubt, Reach
from kb.derivation.access.passages import Blackouts
from kb.derivation.access.policy import FieldPolicy
from kb.derivation.access.pseudonyms import Pseudonyms
from kb.derivation.access.rulings import Verdict
from kb.derivation.access.statements import allows_media
from kb.derivation.joins.structure import Structure
from kb.model.description import Key
from kb.model.kinds import PLAYABLE
from kb.model.rdf import VV


def served_files(
    structure: Structure,
    decisions: Decisions,
    blackouts: Blackouts,
    pseudonyms: Pseudonyms,
    policy: FieldPolicy,
) -> Iterator[Key]:
    """Each is given out in any view that has it. It raises a doubt where a pseudonym is at stake."""
    for key, of in structure.items_of_files.items():
        file, item = structure.records[key], structure.records[of]
        if VV.published not in file.values or _medium(file.record.cells) not in PLAYABLE:
            continue
        address = item.profile.fields.get(VV.mediaAddress)
        if (
            blackouts.over(of)
            or of in decisions.without_speech
            or (address and policy.hides(address))
            or not allows_media(item, structure.schema.ontology)
        ):
            continue
        if aliases := pseudonyms.aliases_in(item):
            words, checksum = " ; ".join(aliases), file.record.cells.get(VV.sha256, [""])[0]
            doubt = Doubt(key, Cause.PSEUDONYM, words, VV.published, Reach.FILE, checksum)
            if decisions.raise_late(doubt) is not Verdict.OPEN:
                continue
        yield key


def _medium(cells: dict[str, list[str]]) -> str:
    return "".join(cells.get(VV.mediaKind, ()))
