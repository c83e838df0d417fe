"""A public item in simple Dublin Core, and the sets that it is in."""

from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import blake2b

from kb.model.kinds import period_of, short_id, speakers_of
from kb.model.rdf import DCTERMS, RDF, RDFS, SKOS, VV, Graph, is_literal, lexical
from kb.model.schema.ontology import in_language
from kb.model.values.languages import LANGUAGES

_ELEMENTS = {
    "title": (RDFS.label, DCTERMS.title, DCTERMS.alternative),
    "creator": (VV.narrator, DCTERMS.creator, VV.photographer),
    "subject": (
        DCTERMS.subject,
        VV.event,
        VV.heritageElement,
        VV.depicts,
        VV.personNamed,
        VV.bodyNamed,
    ),
    "description": (DCTERMS.abstract, DCTERMS.description),
    "publisher": (DCTERMS.publisher,),
    "contributor": (VV.interviewer, DCTERMS.contributor),
    "type": (DCTERMS.type,),
    "format": (DCTERMS.format, DCTERMS.extent),
    "identifier": (DCTERMS.identifier, VV.mediaAddress),
    "source": (DCTERMS.source,),
    "language": (DCTERMS.language,),
    "relation": (DCTERMS.isPartOf,),
    "coverage": (VV.place, DCTERMS.coverage, DCTERMS.temporal),
    "rights": (DCTERMS.rights, VV.copyrightNotice),
}
ELEMENT_OF = {
    predicate: element for element, predicates in _ELEMENTS.items() for predicate in predicates
}
_DCMI_TYPES = {
    VV.VideoRecording: "MovingImage",
    VV.AudioRecording: "Sound",
    VV.Photograph: "StillImage",
    VV.Transcript: "Text",
    VV.Document: "Text",
    VV.Artefact: "PhysicalObject",
}


def _text(graph: Graph, term: str) -> str:
    if is_literal(term):
        return lexical(term)
    if term.startswith(LANGUAGES):
        return term.removeprefix(LANGUAGES)
    return graph.text(term, RDFS.label) or in_language(graph.objects(term, SKOS.prefLabel), "en")


def dublin_core(graph: Graph, item: str) -> list[tuple[str, str]]:
    """In an order that depends on the values alone, but with the label and the IRI first."""
    said, speakers = graph.about(item), speakers_of(graph, item)
    found = {
        (ELEMENT_OF[predicate], term if predicate == DCTERMS.isPartOf else _text(graph, term))
        for predicate in said.keys() & ELEMENT_OF.keys()
        for term in said[predicate]
        if predicate != DCTERMS.contributor or term not in speakers
    }
    found |= {("type", _DCMI_TYPES[t]) for t in said.get(RDF.type, ()) if t in _DCMI_TYPES}
    found.add(("date", period_of(graph, item)))
    first = [("title", graph.text(item, RDFS.label)), ("identifier", item)]
    return [pair for pair in first + sorted(found.difference(first)) if pair[1]]


def is_set(graph: Graph, node: str) -> bool:
    """A collection, or a record set that is part of no other."""
    types = graph.objects(node, RDF.type)
    return VV.Collection in types or (
        VV.RecordSet in types and not graph.value(node, DCTERMS.isPartOf)
    )


def offers(graph: Graph, items: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """The id of each item, a digest of all that is harvested of it, and its sets."""

    @cache
    def sets_around(whole: str) -> set[str]:
        return {short_id(n) for n in graph.reachable(whole, DCTERMS.isPartOf) if is_set(graph, n)}

    for item in items:
        sets = " ".join(
            sorted({s for w in graph.objects(item, DCTERMS.isPartOf) for s in sets_around(w)})
        )
        content = "\0".join([sets, *map("\0".join, dublin_core(graph, item))])
        yield short_id(item), blake2b(content.encode(), digest_size=10).hexdigest(), sets
