"""What to say when a knowledge base of an earlier format is first opened."""

import logging

from kb.derivation.access.statements import restricts
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description
from kb.model.rdf import VV


def tell_of_upgrade(catalogue: Catalogue) -> None:
    """Format 1 knew no doubts, so its records may now be withheld in whole or in part."""
    waiting = catalogue.decisions.waiting
    doubted = set().union(*map(catalogue.decisions.withheld_by, waiting))
    notes = [
        f"All or part of {len(doubted):,} record(s) is withheld until you decide "
        f"{len({doubt.group for doubt in waiting}):,} doubt(s). Run: vivavoce review"
    ] * bool(waiting)
    for count, what in (
        (len(catalogue.pseudonyms.misnamed), "an identifier that spells another name"),
        (
            sum(bool(b.unplaced) for b in catalogue.blackouts.by_record.values()),
            "segments that a closed passage may cover",
        ),
        (
            sum(_withholds_more(catalogue, r) for r in catalogue.records.values()),
            "a note on the interview, or wait for their date of availability",
        ),
    ):
        notes += [f"{count:,} record(s) withhold {what}. See: vivavoce explain ID"] * bool(count)
    for note in notes:
        logging.getLogger("vivavoce").warning("This release withholds more. %s", note)


def _withholds_more(catalogue: Catalogue, record: Description) -> bool:
    ontology, today = catalogue.rules.schema.ontology, catalogue.rules.today
    return VV.interviewNote in record.values or any(
        field.delays and restricts(record, field, ontology, today)
        for field in record.profile.access_fields
    )
