"""The query operation of the SPARQL 1.1 Protocol, and the service description."""

import json

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.gate import view_of
from api.http.graphs import graph_response
from api.http.requests import (
    as_asked,
    as_text,
    best_type,
    body_type,
    own_address,
    parameters,
    read_body,
)
from api.http.service import service_of
from kb.answers.query.guard import READ_ONLY
from kb.answers.query.jobs import GRAPH_TYPES, RESULT_TYPES, SPARQL_JSON, Query
from kb.model.rdf import RDF, Graph, Namespace

router = APIRouter()

SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
_WARNINGS = "Vivavoce-Warnings"
_FORMATS = Namespace("http://www.w3.org/ns/formats/")
_FORMAT_NAMES = (
    *(f"SPARQL_Results_{name.upper()}" for name in RESULT_TYPES),
    *("Turtle", "N-Triples", "JSON-LD", "RDF_XML"),
)
_RESULT_ALIASES = {"application/json": SPARQL_JSON, "application/xml": RESULT_TYPES["xml"]}
_GRAPH_ALIASES = {
    "application/json": GRAPH_TYPES["jsonld"],
    "application/xml": GRAPH_TYPES["rdfxml"],
}


async def _operation(request: Request, query_bytes: int) -> list[tuple[str, str]]:
    given = parameters(request.scope["query_string"])
    if request.method != "POST":
        return given
    match body_type(request):
        case "application/sparql-query":
            return [*given, ("query", as_text(await read_body(request, query_bytes)))]
        case "application/x-www-form-urlencoded":
            return given + parameters(await read_body(request, 3 * query_bytes + 4096))
        case "application/sparql-update":
            raise HTTPException(400, READ_ONLY)
    raise HTTPException(415, "Send application/sparql-query or application/x-www-form-urlencoded.")


def _negotiate(
    request: Request, wanted: str, types: dict[str, str], aliases: dict[str, str]
) -> str | None:
    chosen = types.get(wanted) or best_type(request, [*types.values(), *aliases])
    return aliases.get(chosen or "", chosen)


@router.api_route("/sparql", methods=["GET", "HEAD", "POST"])
@router.api_route("/sparql/", methods=["GET", "HEAD", "POST"])
async def sparql(request: Request) -> Response:
    service = service_of(request)
    most = service.settings.query_bytes
    given = await _operation(request, most)

    def values(name: str) -> tuple[str, ...]:
        return tuple(value for key, value in given if key == name)

    if values("update"):
        raise HTTPException(400, READ_ONLY)
    if not given and request.method != "POST":
        return graph_response(request, _service_description(f"{own_address(request)}sparql"))
    if len(values("query")) != 1:
        raise HTTPException(400, "Give exactly one query parameter.")
    if len(values("query")[0].encode()) > most:
        raise HTTPException(413, f"The query is longer than {most:,} bytes. Shorten it.")
    wanted = next(iter(values("format")), "")
    query = Query(
        values("query")[0],
        _negotiate(request, wanted, RESULT_TYPES, _RESULT_ALIASES),
        _negotiate(request, wanted, GRAPH_TYPES, _GRAPH_ALIASES),
        values("default-graph-uri"),
        values("named-graph-uri"),
    )
    answer = await service.ask(view_of(request), query)
    warnings = json.dumps([as_asked(request, warning) for warning in answer.warnings])
    headers = {_WARNINGS: warnings, "Access-Control-Expose-Headers": _WARNINGS}
    return Response(answer.content, 200, headers if answer.warnings else None, answer.media_type)


def _service_description(endpoint: str) -> Graph:
    graph = Graph()
    graph.add(endpoint, RDF.type, SD.Service)
    graph.add(endpoint, SD.endpoint, endpoint)
    graph.add(endpoint, SD.supportedLanguage, SD.SPARQL11Query)
    graph.update((endpoint, SD.resultFormat, _FORMATS[name]) for name in _FORMAT_NAMES)
    graph.add(endpoint, SD.defaultDataset, f"{endpoint}#dataset")
    graph.add(f"{endpoint}#dataset", RDF.type, SD.Dataset)
    graph.add(f"{endpoint}#dataset", SD.defaultGraph, f"{endpoint}#graph")
    graph.add(f"{endpoint}#graph", RDF.type, SD.Graph)
    return graph
