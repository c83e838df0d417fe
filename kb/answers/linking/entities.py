"""What is known of each thing that might be another."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from kb.answers.linking.names import compact, short_place
from kb.derivation.graph.matches import KINDS
from kb.model.folding import fold
from kb.model.kinds import Kind, kind_of, short_id
from kb.model.rdf import DCTERMS, RDF, RDFS, SKOS, VV, Graph, is_literal
from kb.model.schema.lexicon import Lexicon, shipped_lexicon

NAMES = (RDFS.label, SKOS.altLabel, VV.hanjaName, VV.romanName, VV.formerName, VV.otherName)
_CONTEXT = (Kind.EVENT, Kind.ORGANIZATION, Kind.HERITAGE_ELEMENT, Kind.SUBJECT, Kind.PERSON)
# Two who stand in one of these lists are not thereby shown to be different or acquainted.
_LISTS = (VV.listedNarrator, VV.listedInterviewer)
_MOST_MENTIONS, _COMMON = 30, 20


@dataclass(slots=True, eq=False)
class Entity:
    id: str
    """The last part of our IRI, or an outside IRI."""
    kind: Kind
    names: list[str]
    born: str = ""
    """YYYY or YYYY-MM-DD."""
    period: tuple[str, str] | None = None
    sex: str = ""
    code: str = ""
    within: set[str] = field(default_factory=set)
    places: dict[str, str] = field(default_factory=dict)
    """Names by their folded form, as `context` is."""
    context: dict[str, str] = field(default_factory=dict)
    apart: set[str] = field(default_factory=set)
    """Two that share one of these were told apart by a cataloguer."""
    known_as: str = ""
    """The list of the lexicon's `same_events` that has one of its names."""
    seen_in: str = ""
    """A record that names it, or what an authority says of it."""


def _note(entity: Entity, graph: Graph, mentions: list[tuple[str, Kind]], own: str) -> None:
    for node, kind in mentions:
        label = graph.text(node, RDFS.label)
        # That both are linked to one country says nothing.
        if kind is Kind.PLACE and node != own and not graph.text(node, VV.placeCode).isalpha():
            entity.places[short_place(label)] = label
        elif kind in _CONTEXT and node != own:
            entity.context[compact(label)] = label


def _entity(graph: Graph, node: str, kind: Kind) -> Entity:
    names = list(
        dict.fromkeys(name for predicate in NAMES for name in graph.texts(node, predicate))
    )
    entity = Entity(short_id(node), kind, names, code=graph.text(node, VV.placeCode))
    births = graph.texts(node, VV.birthDate) or graph.texts(node, VV.birthYear)
    entity.born, entity.sex = min(births, default=""), short_id(graph.text(node, VV.sex))
    entity.sex = entity.sex if entity.sex in ("male", "female") else ""
    entity.within = {short_id(larger) for larger in graph.reachable(node, VV.within)[1:]}
    entity.context = {compact(job): job for job in graph.texts(node, VV.occupation)}
    if kind is Kind.EVENT and VV.earliest in graph.about(node):
        entity.period = graph.text(node, VV.earliest), graph.text(node, VV.latest) or "9999"
    if DCTERMS.conformsTo in graph.about(node):
        # Two rows of one table of people, in one project.
        profile = min(t for t in graph.objects(node, RDF.type) if not t.startswith(VV.iri))
        entity.apart |= {f"{profile} {project}" for project in graph.objects(node, VV.project)}
        entity.seen_in = graph.text(node, DCTERMS.identifier)
    return entity


def entities_of(graph: Graph, lexicon: Lexicon | None = None) -> Iterator[Entity]:
    lexicon = lexicon or shipped_lexicon()
    kinds = {
        n: kind for n, said in graph.nodes.items() if (kind := kind_of(said.get(RDF.type, ())))
    }
    found = {node: _entity(graph, node, kind) for node, kind in kinds.items() if kind in KINDS}
    for node in sorted(kinds):
        said = graph.nodes[node]
        links = [
            (p, t)
            for p, terms in said.items()
            if p not in _LISTS
            for t in terms
            if not is_literal(t) and t in kinds
        ]
        mentions = sorted(
            {(term, kinds[term]) for _, term in links if kinds[term] in (*_CONTEXT, Kind.PLACE)}
        )
        if node in found:
            _note(found[node], graph, mentions, node)
        elif kinds[node] in (Kind.ITEM, Kind.INTERVIEW):
            for predicate, term in links:
                if entity := found.get(term):
                    entity.seen_in = entity.seen_in or graph.text(node, RDFS.label)
                    if entity.kind is Kind.PERSON:
                        entity.apart.add(f"{node} {predicate}")
                    _note(entity, graph, mentions[:_MOST_MENTIONS], term)
    _drop_commonplaces(list(found.values()))
    events = {compact(name): event for name, event in lexicon.section("same_events").items()}
    for entity in found.values():
        listed = (events.get(compact(n)) for n in entity.names if entity.kind is Kind.EVENT)
        entity.known_as = next(filter(None, listed), "")
    nameless = lexicon.words("stand_ins.anonymous")
    return (e for e in found.values() if not (e.names and fold(e.names[0]) in nameless))


def _drop_commonplaces(entities: list[Entity]) -> None:
    """Such as the archive itself, or the one interviewer who spoke to everybody."""
    shared = Counter(trait for entity in entities for trait in entity.context)
    most = max(_COMMON, len(entities) // 10)
    for entity in entities:
        entity.context = {
            trait: name for trait, name in entity.context.items() if shared[trait] <= most
        }
