"""What to say when views that an earlier release or other rules made are rebuilt."""

import logging
from contextlib import suppress
from pathlib import Path

from pyoxigraph import NamedNode

from kb.derivation.access.statements import restricts
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description
from kb.model.kinds import TESTIMONY, short_id
from kb.model.rdf import RDF, VV, from_oxigraph
from kb.model.views import View
from kb.storage.leases import open_view

_log = logging.getLogger("vivavoce")
_MOST_NAMED = 20


def _testimony(generation: Path, view: View) -> set[str]:
    with open_view(generation, view) as store:
        return {
            short_id(from_oxigraph(quad.subject))
            for kind in TESTIMONY
            for quad in store.quads_for_pattern(
                None, NamedNode(RDF.type), NamedNode(kind.owl_class)
            )
        }


def tell_of_closed(before: Path, after: Path) -> None:
    """Of two generations. The earlier may be gone, as after a restore, or be past reading."""
    with suppress(OSError):
        gone = _testimony(before, View.PUBLIC) - _testimony(after, View.PUBLIC)
        if closed := gone and sorted(gone & _testimony(after, View.STAFF)):
            _log.warning(
                "The views were rebuilt, and %s public item(s) or interview(s) are now withheld. "
                "`vivavoce explain ID` says why. The first: %s",
                f"{len(closed):,}",
                " ".join(closed[:_MOST_NAMED]),
            )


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
        _log.warning("This release withholds more. %s", note)


def _withholds_more(catalogue: Catalogue, record: Description) -> bool:
    ontology, today = catalogue.rules.schema.ontology, catalogue.rules.today
    return VV.interviewNote in record.values or any(
        field.delays and restricts(record, field, ontology, today)
        for field in record.profile.access_fields
    )
