"""What staff have decided about doubts. Each ruling is a record in the ledger."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum

from kb.derivation.access.doubts import Doubt, Reach
from kb.derivation.graph.writer import local_id
from kb.model.description import Description
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Record

PROFILE = "ruling"
_EVERY_RECORD = "*"


class Verdict(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    DESCRIPTION_ONLY = "description only"


def ruling_record(doubt: Doubt, verdict: Verdict, number: str | None, today: date) -> Record:
    """For the record called `number`, or without one for every record that has the words."""
    on, subject = (doubt.seal, local_id(doubt.record)) if number else (doubt.group, _EVERY_RECORD)
    cells = {
        VV.rulingOn: on,
        VV.rulingFor: subject,
        DCTERMS.title: f'{verdict}: {number or "every record"}, "{doubt.words}"',
        VV.verdict: verdict.value,
        VV.decidedOn: today.isoformat(),
    }
    cells_as_typed = {path: [text] for path, text in cells.items()}
    return Record(PROFILE, cells_as_typed, file="vivavoce review", place=doubt.group)


class Rulings:
    def __init__(self, descriptions: Iterable[Description]) -> None:
        self._verdicts = {
            description.key[1:]: "".join(description.record.cells.get(VV.verdict, ()))
            for description in descriptions
            if description.profile.id == PROFILE
        }

    def on(self, doubt: Doubt) -> Verdict | None:
        """One for the record comes before one for every record."""
        if not self._verdicts:
            return None
        verdict = self._verdicts.get((doubt.seal, local_id(doubt.record)))
        if verdict is None and doubt.reach is not Reach.SUMMARY:
            verdict = self._verdicts.get((doubt.group, _EVERY_RECORD))
        return Verdict(verdict) if verdict in tuple(Verdict) else None
