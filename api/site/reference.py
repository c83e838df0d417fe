"""The ontology and the shapes, as documentation and as RDF."""

from urllib.parse import quote

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from api.http.graphs import graph_response, wants_page
from api.http.refusals import NOT_FOUND
from api.site.visit import Visit
from kb.model.rdf import CONCEPT, DCAM, OWL, RDF, RDFS, SKOS, VV, VVS, Graph, is_blank, shorten
from kb.model.schema.tables import field_rows
from kb.model.values.languages import language_names

router = APIRouter()

_AXIOMS: tuple[str, ...] = (
    RDFS.subClassOf,
    RDFS.subPropertyOf,
    RDFS.domain,
    RDFS.range,
    OWL.inverseOf,
)
_AXIOMS += (DCAM.domainIncludes, DCAM.rangeIncludes)
_ALIGNED = {
    "https://www.ica.org/standards/RiC/ontology#": "rico:",
    "http://www.cidoc-crm.org/cidoc-crm/": "crm:",
    DCAM.iri: "dcam:",
}


def _short(iri: str) -> str:
    for namespace, prefix in _ALIGNED.items():
        iri = iri.replace(namespace, prefix)
    return shorten(iri)


@router.api_route("/ontology", methods=["GET", "HEAD"])
@router.api_route("/ontology/1", methods=["GET", "HEAD"])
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
        properties=terms(OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty),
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


def _part(request: Request, graph: Graph, subjects: list[str], page: str) -> Response:
    if not subjects:
        raise HTTPException(404, NOT_FOUND)
    if wants_page(request):
        return RedirectResponse(page, 303)
    part = Graph()
    for subject in subjects:
        for predicate, values in graph.about(subject).items():
            part.update((subject, predicate, value) for value in values)
            subjects += [value for value in values if is_blank(value) and value not in part.nodes]
    return graph_response(request, part)


@router.api_route("/concept/{scheme}/{name:path}", methods=["GET", "HEAD"])
def concept(request: Request, scheme: str, name: str) -> Response:
    visit, iri = Visit(request), CONCEPT[f"{scheme}/{name}"]
    graph = visit.view.schema.ontology.graph
    if scheme == "language" and name in language_names() and not graph.about(iri):
        graph = visit.view.statements.about([iri])
    subjects = [iri] * bool(graph.about(iri)) + graph.subjects(SKOS.inScheme, iri)
    return _part(request, graph, subjects, f"{visit.url('ontology')}#list-{quote(scheme)}")


@router.api_route("/shapes/{name}", methods=["GET", "HEAD"])
def shapes_of_standard(request: Request, name: str) -> Response:
    visit, namespace = Visit(request), f"{VVS.iri.removesuffix('#')}/{name}#"
    schema = visit.view.schema
    subjects = [node for node in schema.shapes.nodes if node.startswith(namespace)]
    first = next((p.id for p in schema.profiles.values() if p.iri.startswith(namespace)), "")
    return _part(request, schema.shapes, subjects, f"{visit.url('shapes')}#{first}")
