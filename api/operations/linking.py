"""Looking for matches, for the command line and the staff's page."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from pyoxigraph import RdfFormat

from kb.answers.linking import proposals
from kb.answers.linking.authority import authority_entities
from kb.answers.linking.entities import Entity, entities_of
from kb.answers.linking.proposals import LOWEST_SCORE, Proposal
from kb.answers.lookup import Finder, finder_for
from kb.changes.matching import decisions
from kb.derivation.graph.matches import ACCEPTED, KINDS, Match, is_outside_iri
from kb.model.errors import NotFoundError, RefusedError, UnreadableFileError
from kb.model.kinds import kind_of, short_id
from kb.model.memory import without_cycle_collection
from kb.model.progress import SILENT, Progress
from kb.model.rdf import RDF, Graph
from kb.storage.directory import Directory
from kb.storage.stored import reading, stored_catalogue
from loaders.mapping.rdf import parse_graph, rdf_format
from loaders.reading.folders import content_of, printable, walk

_RDF_SUFFIXES = (".json", ".jsonld", ".ttl", ".nt", ".nq", ".trig", ".rdf", ".xml")


@dataclass
class Found:
    proposals: list[Proposal] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def _authority_file(path: Path) -> list[Entity]:
    graph = Graph()
    for file in (
        [f for f in walk(path) if f.suffix.lower() in _RDF_SUFFIXES] if path.is_dir() else [path]
    ):
        content = content_of(file)
        syntax = rdf_format(content[:8192].decode("utf-8-sig", "ignore")) or RdfFormat.RDF_XML
        graph.update(parse_graph(content, printable(file.name), syntax, None, lenient=True))
    if not (entities := list(authority_entities(graph))):
        raise UnreadableFileError(
            f"{path} describes nothing that has a web address and a label. Give an RDF file."
        )
    return entities


def find_matches(
    directory: Directory,
    kinds: Collection[str] = KINDS,
    authority: Path | None = None,
    endpoint: str | None = None,
    lowest: float = LOWEST_SCORE,
    progress: Progress = SILENT,
) -> Found:
    """Inside the knowledge base, unless an authority file or an endpoint is given."""
    found, source, ledger = Found(), "", directory.pointer().ledger
    theirs = _authority_file(authority) if authority else None
    with without_cycle_collection():
        catalogue = stored_catalogue(directory, progress)
        public, staff = catalogue.views().values()
        lexicon = catalogue.rules.schema.ontology.lexicon
        ours = [entity for entity in entities_of(staff, lexicon) if entity.kind in kinds]
    if authority:
        source = printable(authority.resolve().name)
    elif endpoint:
        from kb.answers.linking.endpoint import Lookup, service_named

        service = service_named(endpoint)
        lookup = Lookup(service, directory.settings().contact_email, progress)
        # From the public graph, so that not even a spelling that only a closed record has can leave.
        shown = [entity for entity in entities_of(public, lexicon) if entity.kind in kinds]
        ids, source = {entity.id for entity in shown}, service.source
        ours = [entity for entity in ours if entity.id in ids]
        theirs = list(authority_entities(lookup.about(sorted({n for e in shown for n in e.names}))))
        found.notices += [
            f"{source} would not give its whole answer for {name}." for name in lookup.too_common
        ]
        if lookup.unanswered:
            found.notices.append(
                f"{source} gave no answer for these, so run link again: {'; '.join(lookup.unanswered)}"
            )
        if lookup.skipped:
            found.notices.append(f"Passed over {lookup.skipped:,} row(s) that were no valid RDF.")
    progress.update("Comparing")
    with without_cycle_collection():
        search = proposals.propose(ours, theirs, source, lowest)
    found.proposals = proposals.undecided(search.proposals, catalogue.matches)
    found.notices.append(
        f"Compared {search.compared:,} pair(s) among {len(ours) + len(theirs or ()):,} things."
    )
    if search.crowded:
        found.notices.append(
            f"{search.crowded:,} have a name and a trait so common that they were not compared on it."
        )
    proposals.keep(directory, found.proposals, source, kinds, ledger)
    return found


def verdicts(directory: Directory, ids: Collection[str], verdict: str) -> list[Match]:
    """For proposals, or for decisions that are to be changed."""
    known = {match.id: match for match in decisions(directory)}
    known |= {proposal.id: proposal.decided("") for proposal in proposals.waiting(directory)}
    for unknown in set(ids) - known.keys():
        raise NotFoundError(f"There is no proposal {unknown!r}. To list them, run: vivavoce link")
    return [known[one]._replace(verdict=verdict) for one in ids]


def match_by_hand(directory: Directory, one: str, other: str, progress: Progress) -> Match:
    with reading(directory, progress) as stored:
        return _match(finder_for(stored, [one, other]), one, other)


def _match(finder: Finder, one: str, other: str) -> Match:
    catalogue = finder.catalogue
    outside = is_outside_iri(other) and not other.startswith(catalogue.rules.base_iri)
    things = sorted(
        (finder.find_one(name) for name in ([one] if outside else [one, other])),
        key=lambda t: t.iri,
    )
    kind, *others = {
        kind_of(catalogue.staff_graph.objects(thing.iri, RDF.type)) for thing in things
    }
    if others or kind is None or kind not in KINDS or (things[0] == things[-1] and not outside):
        raise RefusedError(
            "Name two people, two organisations, two places, two events or two subjects."
        )
    own_id, label = (other, other) if outside else (short_id(things[1].iri), things[1].label)
    source = "staff of the archive" * outside
    return Match(
        short_id(things[0].iri),
        own_id,
        kind,
        f"{things[0].label} / {label}",
        ACCEPTED,
        source=source,
    )
