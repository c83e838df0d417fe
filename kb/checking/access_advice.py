"""Checks on what a row says about access, where it may not do what its writer meant."""

from collections.abc import Iterator
from dataclasses import replace

from kb.derivation.access import timelines
from kb.derivation.access.doubts import Doubt, has_idle_reason, reason_in_full
from kb.derivation.access.pseudonyms import stated_pseudonyms
from kb.derivation.access.statements import NEVER, Reason, statement
from kb.derivation.access.wording import read_wording
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description, Key
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.rdf import DCTERMS, VV
from kb.model.values.model import Passages, Period, Remark
from kb.model.values.splitting import says_none, says_unknown

_IDLE_REASON = Remark(
    "error",
    "idle-reason",
    worded("This gives a reason for closing, but the row says that it is open."),
    worded(
        "Close the record, put the passage under closed passage (비공개 부분), or empty this cell."
    ),
)
_SHORT_TIMES = Remark(
    "error",
    "passage-times",
    worded("These times may be minutes and seconds, or hours and minutes."),
    worded("Write them as HH:MM:SS."),
)
_NO_CONSENT_DATE = Remark(
    "warning",
    "passage-period",
    worded("This period counts from the consent, whose date is not given, so it stays closed."),
    worded("Give the date of consent (동의서 작성일), or the opening date itself."),
)
_UNPAIRED = Remark(
    "error",
    "pseudonym",
    worded("It is not clear whose pseudonym this is."),
    worded("Give one for each narrator, in order, or write: real name = pseudonym"),
)
_NO_PASSAGE = Remark(
    "warning",
    "asks-to-close",
    worded("This asks for something to be withheld, but no passage of the interview is closed."),
    worded("Put it under closed passage (비공개 부분). This note itself is for staff only."),
)
_NO_FORM = Remark(
    "warning",
    "no-consent-form",
    worded("This interview is published with no consent form."),
    worded("Name the signed form here, or close the interview until there is one."),
)
_MEDIA = Remark(
    "warning",
    "pseudonym-media",
    worded("The pseudonym cannot reach into the file at this address, which stays public."),
    worded("If the file gives the real name, set the record's access to description only."),
)


def advise_on_access(row: Description, catalogue: Catalogue) -> Iterator[Problem]:
    record = catalogue.records.get(row.key, row)
    own = statement(record, catalogue.rules.schema.ontology)
    if own.reason is Reason.STATED_OPEN and has_idle_reason(record, own):
        yield row.problem(VV.closureReason, _IDLE_REASON)
    for path, remark in (*_on_closures(record, catalogue), *_on_names(record, catalogue)):
        yield row.problem(path, remark)
    for path, cells in record.record.cells.items() if row.key in catalogue.decisions.public else ():
        field = record.profile.fields[path]
        if "consentForm" in field.checks and all(says_none(t) or says_unknown(t) for t in cells):
            yield row.problem(path, _NO_FORM)
        lists = catalogue.rules.schema.words
        asks = field.wording == "advice" and any(read_wording(t, "remarks", lists) for t in cells)
        if asks and not catalogue.blackouts.over(row.key):
            yield row.problem(path, _NO_PASSAGE)


def _on_closures(record: Description, catalogue: Catalogue) -> Iterator[tuple[str, Remark]]:
    if any(period.ends == NEVER for period in record.get(VV.closedUntil, Period)):
        yield VV.closedUntil, _NO_CONSENT_DATE
    passages = [p for value in record.get(VV.closedPassages, Passages) for p in value.passages]
    if any(passage.years and passage.opens == NEVER for passage in passages):
        yield VV.closedPassages, _NO_CONSENT_DATE
    if any(timelines.may_be_hours(passage, record) for passage in passages):
        yield VV.closedPassages, _SHORT_TIMES


def _on_names(record: Description, catalogue: Catalogue) -> Iterator[tuple[str, Remark]]:
    pseudonyms = catalogue.pseudonyms
    for _, name in pseudonyms.misnamed.get(record.key, ()):
        message = worded(
            "This spells {name}, who is not the narrator. It may be a real name, so it is withheld.",
            name=name,
        )
        remedy = worded("Correct it, or give the real name as the narrator, with a pseudonym.")
        yield DCTERMS.identifier, Remark("warning", "name-in-identifier", message, remedy)
    if VV.pseudonym not in record.values:
        return
    if stated_pseudonyms(record, catalogue.structure) is None:
        yield VV.pseudonym, _UNPAIRED
    for person in pseudonyms.concealed:
        if record.key not in person.stated_in:
            continue
        if len(person.aliases) > 1:
            message = worded(
                "This person has several pseudonyms. {alias} is used.", alias=person.alias
            )
            yield (
                VV.pseudonym,
                Remark("warning", "pseudonyms", message, worded("Make the two agree.")),
            )
        for other in person.namesakes.values():
            message = worded(
                "{record} names someone of the same name. They count as another person, and stay named.",
                record=other,
            )
            remedy = worded("If they are one person, give the pseudonym there too.")
            yield VV.pseudonym, Remark("warning", "namesake", message, remedy)
        if VV.mediaAddress in catalogue.redaction().redact(record, False).values:
            yield VV.mediaAddress, _MEDIA


def unplaced_passages(catalogue: Catalogue, rows: set[Key]) -> Iterator[Problem]:
    """For each rendition of the rows' interviews that a passage withholds whole, stored ones too."""
    for key, blackout in catalogue.blackouts.by_record.items():
        record = catalogue.records.get(key)
        if not (record and blackout.unplaced):
            continue
        has_segments = any(timelines.segments_of(record)) or VV.transcript in record.values
        if has_segments and not rows.isdisjoint({key, *catalogue.renditions.of(key)}):
            message = worded(
                'It is not known where "{passage}" falls in {record}, so all its segments are withheld.',
                passage=blackout.unplaced[0].text,
                record=record.number,
            )
            remedy = worded("Close the passage for this file too, with its own times.")
            yield record.problem(VV.closedPassages, Remark("warning", "timeline", message, remedy))


def doubt_problem(doubt: Doubt, catalogue: Catalogue) -> Problem:
    record = catalogue.records[doubt.record]
    message = worded(
        "{record} is in doubt, as {why}", record=record.number, why=reason_in_full(doubt, record)
    )
    remark = Remark("warning", "doubted", message, worded("To decide, run: vivavoce review"))
    origin = record.record.origin
    problem = record.problem(origin.slot_for(doubt.source) if origin else None, remark)
    return replace(
        problem, cell=problem.cell or record.record.spots.get(doubt.source) or None, clause=""
    )
