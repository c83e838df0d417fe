"""What a project or collection still lacks, and what is about to fall due."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from kb.answers.collecting.findings import Finding, Section
from kb.answers.collecting.interviews import interview_findings
from kb.answers.collecting.plans import plan_findings
from kb.answers.collecting.totals import total_findings
from kb.answers.lookup import Finder
from kb.derivation.access.statements import Reason
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description
from kb.model.errors import NotFoundError
from kb.model.kinds import MEDIA, short_id
from kb.model.messages import worded
from kb.model.rdf import DCTERMS, RDF, VV
from kb.model.schema.lexicon import Lexicon
from kb.model.schema.schema import standard_data
from kb.model.values.dates import parse_date
from kb.model.values.model import Passages, Term, When

DAYS_AHEAD = 90
SECTIONS: dict[Section, str] = {
    "plans": worded("Planned, and not yet recorded"),
    "interviews": worded("Interviews that lack something"),
    "totals": worded("Declared totals that differ"),
    "embargoes": worded("Embargoes about to end"),
    "retention": worded("Retention periods that have run out"),
    "permissions": worded("Permissions that have run out"),
}
_PERMITTED = re.compile(r"授[权權]使用期限\s*[:：]\s*([^;；\n]+)")
_WHOLES = {VV.Project, VV.Collection, VV.RecordSet, VV.HeritageElement}


def _within(catalogue: Catalogue, name: str) -> list[Description]:
    graph = catalogue.staff_graph
    wholes = {
        t.iri
        for t in Finder(catalogue).find_all(name)
        if _WHOLES.intersection(graph.objects(t.iri, RDF.type))
    }
    if not wholes:
        raise NotFoundError(
            f"{name!r} is no project, collection, fonds or heritage element. Name one of those."
        )
    return [
        catalogue.records[key]
        for key, node in catalogue.staff.nodes.items()
        if not wholes.isdisjoint(graph.reachable(node, DCTERMS.isPartOf))
        or any(
            not wholes.isdisjoint(graph.objects(node, p))
            for p in (VV.heritageElement, VV.project, VV.activeIn)
        )
    ]


def _permitted_until(record: Description, lexicon: Lexicon) -> Iterator[tuple[str, date]]:
    """By a consent form, by WH/T 99.1, 9.7.16, or by DA/T 59's 版权期限."""
    yield from (
        (when.text, when.latest) for when in record.get(VV.consentEnds, When) if when.latest
    )
    cells = record.record.cells
    periods = [
        period for text in cells.get(DCTERMS.rights, ()) for period in _PERMITTED.findall(text)
    ]
    for text in (*periods, *cells.get(VV.copyrightTerm, ())):
        with suppress(ValueError):
            if last := parse_date(text.strip(), lexicon=lexicon).latest:
                yield text, last


def holdings(catalogue: Catalogue, name: str | None = None) -> dict[str, tuple[int, int, int]]:
    """For each medium: the items, those of them that are public, and their seconds."""
    graph, found = catalogue.staff_graph, dict.fromkeys((*MEDIA, VV.Item), (0, 0, 0))
    for record in _within(catalogue, name) if name else catalogue.records.values():
        node = catalogue.staff.nodes[record.key]
        if medium := next((m for m in found if m in graph.objects(node, RDF.type)), None):
            # Two copies of one part are as long as one.
            files = graph.objects(node, VV.servedFile)
            parts = {graph.text(f, VV.position): graph.text(f, VV.durationSeconds) for f in files}
            lengths = (
                [own] if (own := graph.text(node, VV.durationSeconds)).isdigit() else parts.values()
            )
            items, public, seconds = found[medium]
            seconds += sum(int(length) for length in lengths if length.isdigit())
            found[medium] = (
                items + 1,
                public + (record.key in catalogue.decisions.public),
                seconds,
            )
    return {medium: counts for medium, counts in found.items() if counts[0]}


def _due(catalogue: Catalogue, record: Description, last_day: date) -> Iterator[Finding]:
    today, standing, node = (
        catalogue.rules.today,
        catalogue.decisions.standings[record.key],
        catalogue.staff.nodes[record.key],
    )
    label = " ".join(dict.fromkeys((record.number, record.own_label))).strip()
    if standing.reason is Reason.EMBARGOED and standing.opens <= last_day:
        message = worded("It opens on {day}.", day=standing.opens)
        yield Finding("embargoes", node, label, message, details={"opens": standing.opens})
    for passage in (
        p for closed in record.get(VV.closedPassages, Passages) for p in closed.passages
    ):
        if today < passage.opens <= last_day:
            message = worded(
                "Its closed passage {passage} opens on {day}.",
                passage=passage.content,
                day=passage.opens,
            )
            yield Finding("embargoes", node, label, message, details={"opens": passage.opens})
    for text, last in _permitted_until(record, catalogue.rules.schema.ontology.lexicon):
        if last < today:
            message = worded("Its period of {period} ended on {day}.", period=text, day=last)
            yield Finding("permissions", node, label, message, details={"ended": last})
    periods = standard_data(record.profile.standard.id, "completeness").get("retention", {})
    for term in record.get(VV.retention, Term):
        for year in (
            when.latest.year for when in record.get(VV.collectingYear, When) if when.latest
        ):
            if (years := periods.get(short_id(term.concept))) and year + years < today.year:
                ended = date(year + years, 12, 31)
                message = worded(
                    "Its period of {period} ended on {day}.", period=term.text, day=ended
                )
                clause = record.profile.cite(record.profile.fields[VV.retention].clause)
                yield Finding("retention", node, label, message, clause, {"ended": ended})


def status(
    catalogue: Catalogue, name: str | None = None, days: int = DAYS_AHEAD
) -> dict[Section, list[Finding]]:
    """Of everything, unless a project, collection, fonds or heritage element is named."""
    records = _within(catalogue, name) if name else list(catalogue.records.values())
    last_day = catalogue.rules.today + timedelta(days)
    found = [
        finding
        for find in (plan_findings, interview_findings, total_findings)
        for finding in find(catalogue, records)
    ]
    due = [finding for record in records for finding in _due(catalogue, record, last_day)]
    found += sorted(due, key=lambda finding: list(finding.details.values()))
    return {
        section: [finding for finding in found if finding.section == section]
        for section in SECTIONS
    }
