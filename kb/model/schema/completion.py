"""What follows from the ontology and the shapes, and is published with them."""

from collections.abc import Iterable, Iterator

from kb.model.rdf import CONCEPT, DCAM, RDFS, SKOS, VV, Graph, literal
from kb.model.schema.profile import Field, Profile

_Statement = tuple[str, str, str]
_LANGUAGES = CONCEPT["language/"]
_READ_AS = {
    **dict.fromkeys(("person", "agent", "organization"), (VV.Person, VV.Organization)),
    **dict.fromkeys(("term", "language"), (SKOS.Concept,)),
    "place": (VV.Place,),
    "date": (VV.Date,),
    "event": (VV.Event,),
    "subject": (VV.Subject,),
    "project": (VV.Project,),
    "collection": (VV.Collection,),
    "element": (VV.HeritageElement,),
    "extension": (VV.Annotation,),
    "link": (VV.WebLink,),
    "reference": (VV.Item, VV.Collection, VV.RecordSet),
}


def same_language(concept: str) -> str:
    """Its IRI in a register of ISO 639."""
    code = concept.removeprefix(_LANGUAGES)
    if len(code) == 2:
        return f"http://id.loc.gov/vocabulary/iso639-1/{code}"
    return f"http://lexvo.org/id/iso639-3/{code}"


def _of_terms(terms: Graph) -> Iterator[_Statement]:
    for term, said in terms.nodes.items():
        if term.startswith(VV.iri):
            yield term, RDFS.isDefinedBy, VV.iri.removesuffix("#")
        for scheme in said.get(SKOS.inScheme, ()):
            if SKOS.broader not in said:
                yield scheme, SKOS.hasTopConcept, term
            if scheme == _LANGUAGES:
                yield term, SKOS.exactMatch, same_language(term)
        yield from ((term, SKOS.related, category) for category in said.get(VV.ofCategory, ()))


def _of_field(terms: Graph, profile: Profile, field: Field) -> Iterator[_Statement]:
    """Loosely, since any field may hold "unknown", and most serve several classes."""
    if field.facet:
        yield field.path, VV.facet, literal(field.facet)
    for path in terms.reachable(field.path, RDFS.subPropertyOf):
        if not path.startswith(VV.iri):
            continue
        if not terms.value(path, RDFS.domain):
            above = terms.objects(profile.iri, RDFS.subClassOf)
            yield from ((path, DCAM.domainIncludes, owl_class) for owl_class in above)
        if not terms.value(path, RDFS.range):
            takes = _READ_AS.get(field.reader, (RDFS.Literal,))
            yield from ((path, DCAM.rangeIncludes, owl_class) for owl_class in takes)


def complete(terms: Graph, profiles: Iterable[Profile]) -> None:
    found = list(_of_terms(terms))
    for profile in profiles:
        found += [s for field in profile.fields.values() for s in _of_field(terms, profile, field)]
    terms.update(dict.fromkeys(found))
