"""What a node's statements would be as cells."""

from collections.abc import Iterator

from kb.model.kinds import BOOKKEEPING
from kb.model.order import typed_place
from kb.model.rdf import (
    CONCEPT,
    DCTERMS,
    OWL,
    RDF,
    RDFS,
    SKOS,
    VV,
    Graph,
    is_literal,
    lexical,
    shorten,
)
from kb.model.schema.ontology import Ontology
from kb.model.schema.profile import Field, Profile
from kb.model.values.languages import LANGUAGES
from kb.model.values.links import link_cell
from kb.model.values.measures import clock

# A load works these out again from the fields.
_DERIVED = {
    *(RDF.type, RDFS.label, SKOS.altLabel, DCTERMS.conformsTo, OWL.sameAs, VV.involvement),
    *(
        VV.earliest,
        VV.latest,
        VV.latestEnd,
        VV.birthYear,
        VV.birthDate,
        VV.inheritedDescriptionFrom,
    ),
    *(VV.sourceFile, VV.sourceCells, VV.withheldBecause, VV.opensOn, VV.extraColumn),
    *(*BOOKKEEPING, VV.span, VV.ongoing, VV.indexTerm),
}


def _text(graph: Graph, term: str, field: Field | None, ontology: Ontology) -> str:
    if is_literal(term):
        text = lexical(term)
        in_seconds = field and field.reader == "duration" and text.isascii() and text.isdigit()
        return clock(int(text)) if in_seconds and len(text) < 10 else text
    if term.startswith(LANGUAGES):
        return term.removeprefix(LANGUAGES)
    if term.startswith(CONCEPT.iri) and ontology.graph.about(term):
        return ontology.label(term, field.language if field else "en")
    label = min(graph.texts(term, RDFS.label), default="")
    if VV.WebLink in graph.objects(term, RDF.type):
        return link_cell(graph.text(term, VV.website), label)
    if VV.Annotation in graph.objects(term, RDF.type):
        return f"{label}：{graph.text(term, VV.text)}"
    if field and field.reader == "reference":
        return min(graph.texts(term, DCTERMS.identifier), default=label or term)
    return label or term


def field_texts(
    graph: Graph, node: str, field: Field, profile: Profile, ontology: Ontology
) -> list[str]:
    """Without the values that another of the profile's fields entails."""
    entailed = {
        term
        for other in profile.fields.values()
        if other is not field and other.path in graph.about(node)
        if field.path in (*ontology.entailed(other.path)[0], other.copy_to)
        for term in graph.objects(node, other.path)
    }
    roles = {
        graph.value(part, VV.involves): graph.text(part, VV.role)
        for part in sorted(graph.objects(node, VV.involvement) * field.lead_in)
    }
    texts = {
        term: (f"{roles[term]}：" if term in roles else "") + _text(graph, term, field, ontology)
        for term in graph.objects(node, field.path)
        if term not in entailed
    }
    place, labels = (
        typed_place(graph.objects(node, VV.valueOrder), field.path),
        graph.texts(node, RDFS.label),
    )
    # The first of several titles is the label.
    ordered = sorted(texts, key=lambda term: (texts[term] not in labels, place(term), texts[term]))
    return [texts[term] for term in ordered]


def other_values(
    graph: Graph, node: str, profile: Profile, ontology: Ontology
) -> Iterator[tuple[str, str]]:
    """(header, text) for the statements that no field accounts for."""
    covered = {
        (predicate, term)
        for field in profile.fields.values()
        for predicate in (*ontology.entailed(field.path)[0], field.copy_to)
        for term in graph.objects(node, field.path)
    }
    for predicate in sorted(graph.about(node).keys() - _DERIVED):
        for term in graph.objects(node, predicate):
            if (predicate, term) not in covered:
                yield (
                    shorten(predicate).replace("dcterms:", "dcterms."),
                    _text(graph, term, None, ontology),
                )
