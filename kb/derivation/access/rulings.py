"""What staff have decided about doubts. Each ruling is a record in the ledger."""

from collections.abc import Callable
from datetime import date
from enum import StrEnum

from kb.derivation.access.doubts import Doubt, Reach
from kb.model.description import Description, Key, local_id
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


def ruling_keys(doubt: Doubt) -> list[Key]:
    """Those that may decide it. One for the record comes before one for every record."""
    keys: list[Key] = [(PROFILE, doubt.seal, local_id(doubt.record))]
    return keys + [(PROFILE, doubt.group, _EVERY_RECORD)] * (doubt.reach is not Reach.SUMMARY)


def verdict_on(doubt: Doubt, record_with: Callable[[Key], Description | None]) -> Verdict | None:
    ruling = next(filter(None, map(record_with, ruling_keys(doubt))), None)
    verdict = "".join(ruling.record.cells.get(VV.verdict, ())) if ruling else ""
    return Verdict(verdict) if verdict in tuple(Verdict) else None
