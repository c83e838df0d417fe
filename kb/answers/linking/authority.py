"""The people, bodies, places, events and subjects that an authority's RDF describes."""

import re
from collections.abc import Iterator

from kb.answers.linking.entities import Entity
from kb.answers.linking.names import short_place, written_forms
from kb.derivation.graph.matches import KINDS, is_outside_iri
from kb.model.kinds import Kind
from kb.model.rdf import RDF, RDFS, SKOS, Graph, Namespace, is_literal, lexical

FOAF, SCHEMA = Namespace("http://xmlns.com/foaf/0.1/"), Namespace("http://schema.org/")
NLON, WIKIDATA = (
    Namespace("http://lod.nl.go.kr/ontology/"),
    Namespace("http://www.wikidata.org/prop/direct/"),
)
RICO = Namespace("https://www.ica.org/standards/RiC/ontology#")
_NAME_NODES = (RICO.hasOrHadAgentName, RICO.hasOrHadPlaceName, RICO.hasOrHadName)
NAMES = (SKOS.prefLabel, RDFS.label, FOAF["name"], SCHEMA["name"], SKOS.altLabel)
PRECISION, _YEAR = "http://wikiba.se/ontology#timePrecision", 9
TYPES = (RDF.type, WIKIDATA.P31)
_BORN = (
    NLON.birthYear,
    RICO.birthDate,
    SCHEMA.birthDate,
    WIKIDATA.P569,
    FOAF.birthday,
    "http://dbpedia.org/ontology/birthDate",
)
_SEX = (SCHEMA.gender, FOAF.gender, WIKIDATA.P21)
_PLACES = (SCHEMA.birthPlace, NLON.birthPlace)
_CONTEXT = (SCHEMA.jobTitle, NLON.corporateName, NLON.fieldOfActivity)
_ABOUT = (SCHEMA.description, SKOS.definition, SCHEMA.jobTitle)
FACTS = (*TYPES, *_BORN, *_SEX, *_PLACES, *_CONTEXT, SCHEMA.description, SKOS.definition)

_THINGS = (Kind.ORGANIZATION, Kind.PLACE, Kind.EVENT, Kind.SUBJECT)
# By the last part of the class's IRI. Q5 is Wikidata's human, and Q4167410 its disambiguation page.
_KINDS: dict[str, tuple[Kind, ...]] = {
    **dict.fromkeys(("person", "personalname", "q5"), (Kind.PERSON,)),
    **dict.fromkeys(("author", "agent"), (Kind.PERSON, Kind.ORGANIZATION)),
    **dict.fromkeys(
        ("organization", "corporatebody", "corporatename", "library", "family"),
        (Kind.ORGANIZATION,),
    ),
    **dict.fromkeys(("place", "location", "feature", "geographic"), (Kind.PLACE,)),
    "event": (Kind.EVENT,),
    **dict.fromkeys(("agentname", "placename", "name", "title", "instantiation"), ()),
    **dict.fromkeys(("record", "recordset", "recordresource", "activity"), ()),
    **dict.fromkeys(("q4167410", "q4167836", "conceptscheme", "book", "document"), ()),
}
_SEXES = {
    **dict.fromkeys(("male", "남성", "남", "男", "q6581097"), "male"),
    **dict.fromkeys(("female", "여성", "여", "女", "q6581072"), "female"),
}
# The National Library of Korea's files have the datatype or language inside the string.
_GLUED = re.compile(r"\^\^https?://\S+$|@[a-z]{2,3}$")


def _texts(graph: Graph, node: str, predicates: tuple[str, ...]) -> list[str]:
    terms = (term for predicate in predicates for term in graph.objects(node, predicate))
    texts = (lexical(t) if is_literal(t) else re.split("[#/]", t)[-1] for t in terms)
    return list(
        dict.fromkeys(filter(None, (" ".join(_GLUED.sub("", text).split()) for text in texts)))
    )


def _names(graph: Graph, node: str) -> list[str]:
    """RiC-O gives a name a node of its own."""
    holders = (node, *(name for p in _NAME_NODES for name in graph.objects(node, p)))
    ways = (*NAMES, RICO["name"], RICO.textualValue)
    return list(dict.fromkeys(text for one in holders for text in _texts(graph, one, ways)))


def _kinds(graph: Graph, node: str) -> tuple[Kind, ...]:
    types = [name.lower() for name in _texts(graph, node, TYPES)]
    known = [_KINDS[name] for name in types if name in _KINDS]
    return min(known, key=len) if known else _THINGS if types else KINDS


def _born(graph: Graph, node: str) -> str:
    # An unknown date is an IRI, and a century is given as its last year.
    terms = (term for p in _BORN for term in graph.objects(node, p) if is_literal(term))
    stated = {m[0] for term in terms if (m := re.match(r"\d{4}(?:-\d\d-\d\d)?", lexical(term)))}
    if any(text.isdigit() and int(text) < _YEAR for text in _texts(graph, node, (PRECISION,))):
        return ""
    # Wikidata gives a year, or a month, as its first day. Several dates settle nothing.
    exact = {day[:4] if day.endswith("-01") else day for day in stated}
    return min(exact) if len({day[:4] for day in exact}) == 1 else ""


def authority_entities(graph: Graph) -> Iterator[Entity]:
    for node in sorted(graph.nodes):
        if not (is_outside_iri(node) and (names := _names(graph, node))):
            continue
        born, sexes = (
            _born(graph, node),
            [_SEXES.get(sex.lower(), "") for sex in _texts(graph, node, _SEX)],
        )
        for kind in _kinds(graph, node):
            if kind is Kind.PERSON or not born:
                yield Entity(
                    node,
                    kind,
                    names,
                    born,
                    sex=sexes[0] if len(sexes) == 1 else "",
                    places={short_place(place): place for place in _texts(graph, node, _PLACES)},
                    context={
                        form: text
                        for text in _texts(graph, node, _CONTEXT)
                        for form in written_forms(text, Kind.SUBJECT)
                    },
                    seen_in=next(iter(_texts(graph, node, _ABOUT)), ""),
                )
