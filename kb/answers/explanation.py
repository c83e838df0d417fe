"""Why something is public or withheld, and until when."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from kb.answers.lookup import Finder, Thing, finder_for
from kb.derivation.access.doubts import place_of, reason_in_full
from kb.derivation.access.statements import NEVER
from kb.derivation.catalogue import Catalogue
from kb.derivation.revision import Edit
from kb.model.description import Description, Key
from kb.model.rdf import RDF, VV
from kb.storage.stored import Stored

_MOST_LISTED = 10


@dataclass
class Explanation:
    id: str
    label: str
    kind: str
    public: bool
    reason: str
    until: date | None = None
    """The day on which it opens; None if it is public, or no date will open it."""
    because_of: list[str] = field(default_factory=list)
    source: str = ""
    closed_passages: list[str] = field(default_factory=list)
    staff_only_fields: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Each with its words, its cell, and its group or what was decided."""
    also_withheld: list[str] = field(default_factory=list)


def explain(stored: Stored, name: str) -> list[Explanation]:
    finder = finder_for(stored, [name])
    catalogue, things = finder.catalogue, finder.find_all(name)
    public = catalogue.public_graph
    explanations = []
    for thing in things:
        shown = bool(public.about(thing.iri))
        explanations += [_of_record(catalogue, finder, thing, r, shown) for r in thing.records]
        if not thing.records:
            explanations.append(_of_mention(stored, finder, thing, shown))
    return explanations


def _of_record(
    catalogue: Catalogue, finder: Finder, thing: Thing, record: Description, shown: bool
) -> Explanation:
    standing = catalogue.decisions.standings[record.key]
    source = f"{record.record.file}, {record.record.place}"
    result = Explanation(
        thing.iri, thing.label, thing.kind, standing.public, standing.reason.value, source=source
    )
    if standing.because_of in catalogue.holds:
        held = catalogue.holds[standing.because_of].record
        result.because_of = [f"the skipped row in {held.file}, {held.place}"]
    elif standing.because_of:
        result.because_of = [str(finder.thing(catalogue.staff.nodes[standing.because_of]))]
    result.doubts = list(_doubts(catalogue, record))
    if not standing.public:
        result.until = None if standing.opens == NEVER else standing.opens
        result.reason += "; the name alone is public, through open records" if shown else ""
        return result
    if blackout := catalogue.blackouts.over(record.key):
        result.closed_passages = [passage.text for passage in blackout.passages]
    result.also_withheld = list(_also_withheld(catalogue, record))
    fields = [record.profile.fields[path] for path in record.values]
    result.staff_only_fields = [f.name for f in fields if catalogue.rules.policy.hides(f)]
    result.staff_only_fields += [header for header, _ in record.record.extras]
    return result


def _doubts(catalogue: Catalogue, record: Description) -> Iterator[str]:
    decisions = catalogue.decisions
    near = catalogue.renditions.with_files({record.key}) | {
        decisions.standings[record.key].because_of
    }
    for doubt, verdict in decisions.doubts.items():
        if doubt.record in near and (verdict or decisions.matters(doubt)):
            state = f"decided: {verdict}" if verdict else f"vivavoce review, group {doubt.group}"
            about = catalogue.records[doubt.record]
            yield f"{place_of(doubt, about)}: {reason_in_full(doubt, about)} ({state})"


def _also_withheld(catalogue: Catalogue, record: Description) -> Iterator[str]:
    decisions, key, pseudonyms = catalogue.decisions, record.key, catalogue.pseudonyms
    if key in decisions.description_only:
        yield "its media, transcripts and segments: only its description is public"
    elif key in decisions.without_speech:
        yield "its media and transcripts, for a restriction in a transcript of the interview"
    if key in decisions.without_summary:
        yield "its summary and keywords, until they are checked"
    if (blackout := catalogue.blackouts.over(key)) and blackout.unplaced:
        yield "all its segments: it is not known where a closed passage falls in it"
    for identifier, name in pseudonyms.misnamed.get(key, ()):
        yield f"the identifier {identifier.text}, which spells {name}, who is not the narrator"
    for person in pseudonyms.concealed:
        if key in person.own | person.stated_in:
            yield f"the name {' / '.join(sorted(person.names))}: the public reads {person.alias}"


def _of_mention(stored: Stored, finder: Finder, thing: Thing, shown: bool) -> Explanation:
    leading = finder.leading_to(thing.iri)
    open_ones = [node for node, public in leading.items() if public]
    if shown:
        reason, nodes = "an open record leads to it", open_ones
    elif open_ones and VV.Segment in finder.catalogue.staff_graph.objects(thing.iri, RDF.type):
        reason, nodes = "a closed passage hides it", open_ones
    elif open_ones:
        reason = "open records name it only in a list, a staff-only field or a closed passage"
        nodes = list(leading)
    else:
        reason, nodes = "only withheld records lead to it", list(leading)
    if finder.catalogue.ties.is_partial:
        finder = finder_for(stored, nodes[:_MOST_LISTED] if shown else leading)
    result = Explanation(thing.iri, thing.label, thing.kind, shown, reason)
    result.because_of = [str(finder.thing(node)) for node in nodes[:_MOST_LISTED]]
    if len(nodes) > _MOST_LISTED:
        result.because_of.append(f"and {len(nodes) - _MOST_LISTED:,} more")
    if not shown:
        keys = [record.key for node in leading for record in finder.thing(node).records]
        result.until = _first_day_public(stored, finder.catalogue, thing.iri, keys)
    return result


def _first_day_public(
    stored: Stored, catalogue: Catalogue, iri: str, leading: list[Key]
) -> date | None:
    """Tries the days on which a record that leads to it, or a passage in one, opens."""
    days = {catalogue.decisions.standings[key].opens for key in leading}
    for blackout in filter(None, map(catalogue.blackouts.over, leading)):
        days |= {passage.opens for passage in blackout.passages}
    for day in sorted(day for day in days if catalogue.rules.today < day < NEVER):
        if stored.revise(Edit(), leading, day=day).after.public_graph.about(iri):
            return day
    return None
