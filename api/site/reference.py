"""The ontology and the shapes, as documentation and as RDF."""

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.http.graphs import graph_response, wants_page
from api.site.visit import Visit
from kb.model.rdf import OWL, RDF, RDFS, SKOS, VV, shorten
from kb.model.schema.tables import field_rows

router = APIRouter()

_AXIOMS = (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.inverseOf)
_ALIGNED = {
    "https://www.ica.org/standards/RiC/ontology#": "rico:",
    "http://www.cidoc-crm.org/cidoc-crm/": "crm:",
}


def _short(iri: str) -> str:
    for namespace, prefix in _ALIGNED.items():
        iri = iri.replace(namespace, prefix)
    return shorten(iri)


@router.api_route("/ontology", methods=["GET", "HEAD"])
def ontology(request: Request) -> Response:
    visit = Visit(request)
    graph = visit.view.schema.ontology.graph
    if not wants_page(request):
        return graph_response(request, graph)

    def terms(*types: str) -> list[dict[str, object]]:
        return [
            {
                "iri": term,
                "name": term.removeprefix(VV.iri),
                "definition": graph.text(term, SKOS.definition) or graph.text(term, RDFS.comment),
                "axioms": [
                    (_short(p), [_short(o) for o in graph.objects(term, p)])
                    for p in _AXIOMS
                    if graph.value(term, p)
                ],
            }
            for term in sorted(t for kind in types for t in graph.subjects(RDF.type, kind))
            if term.startswith(VV.iri)
        ]

    schemes = graph.subjects(RDF.type, SKOS.ConceptScheme)
    return visit.page(
        "ontology.html",
        namespace=VV.iri,
        classes=terms(OWL.Class),
        properties=terms(OWL.ObjectProperty, OWL.DatatypeProperty, RDF.Property),
        schemes=[(scheme, graph.subjects(SKOS.inScheme, scheme)) for scheme in schemes],
    )


@router.api_route("/shapes", methods=["GET", "HEAD"])
def shapes(request: Request) -> Response:
    visit = Visit(request)
    schema = visit.view.schema
    if not wants_page(request):
        return graph_response(request, schema.shapes)
    profiles = [(profile, field_rows(profile, schema)) for profile in schema.profiles.values()]
    return visit.page("shapes.html", profiles=profiles)
