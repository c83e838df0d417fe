"""A small graph in the RDF format that the caller asks for."""

import json
from typing import Any

import pyoxigraph
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.requests import best_type
from kb.answers.query.jobs import GRAPH_TYPES, TURTLE
from kb.model.rdf import (
    DCTERMS,
    PREFIXES,
    RDF,
    RDFS,
    SH,
    VOID,
    VV,
    VVS,
    XSD,
    Graph,
    datatype,
    is_literal,
    language,
    lexical,
    shorten,
)

_JSON_LD = GRAPH_TYPES["jsonld"]
_ALIASES = {RDFS.label: "label", DCTERMS.identifier: "identifier", DCTERMS.title: "title"}


def wants_page(request: Request) -> bool:
    """Whether to answer with HTML where RDF is on offer too."""
    if request.query_params.get("format") in GRAPH_TYPES:
        return False
    chosen = best_type(request, ["text/html", *GRAPH_TYPES.values(), "application/json"])
    if chosen is None:
        raise HTTPException(406, f"Ask for text/html, {', '.join(GRAPH_TYPES.values())}.")
    return chosen == "text/html"


def graph_response(request: Request, graph: Graph) -> Response:
    chosen = GRAPH_TYPES.get(request.query_params.get("format", ""))
    chosen = chosen or best_type(request, [*GRAPH_TYPES.values(), "application/json"]) or TURTLE
    if chosen in (_JSON_LD, "application/json"):
        return Response(
            json.dumps(_json_ld(graph), ensure_ascii=False, indent=2), media_type=_JSON_LD
        )
    triples = pyoxigraph.parse("".join(graph.ntriples()), pyoxigraph.RdfFormat.N_TRIPLES)
    prefixes = PREFIXES | {"sh": SH.iri, "vvs": VVS.iri} if graph.subjects(SH.path) else PREFIXES
    prefixes = prefixes | {"void": VOID.iri} if graph.subjects(VOID.triples) else prefixes
    rdf_format = pyoxigraph.RdfFormat.from_media_type(chosen)
    return Response(
        pyoxigraph.serialize(triples, format=rdf_format, prefixes=prefixes), media_type=chosen
    )


def _json_ld(graph: Graph) -> dict[str, Any]:
    """Compact, with the context inline: plain JSON to those who want no more."""
    nodes = []
    for subject, statements in graph.nodes.items():
        node: dict[str, Any] = {"@id": subject}
        for predicate in statements:
            values = graph.objects(subject, predicate)
            if predicate == RDF.type:
                node["@type"] = [_term(value) for value in values]
            else:
                key = _ALIASES.get(predicate) or _term(predicate)
                node[key] = _value(values[0]) if len(values) == 1 else list(map(_value, values))
        nodes.append(node)
    context = {
        "@vocab": VV.iri,
        **PREFIXES,
        **{name: shorten(iri) for iri, name in _ALIASES.items()},
    }
    return {"@context": context, "@graph": nodes}


def _term(iri: str) -> str:
    short = shorten(iri)
    bare = short.removeprefix("vv:")
    return short if bare in (*_ALIASES.values(), *PREFIXES, "") else bare


def _value(term: str) -> Any:
    if not is_literal(term):
        return {"@id": term}
    kind = datatype(term)
    if kind == XSD.string:
        return lexical(term)
    if language(term):
        return {"@value": lexical(term), "@language": language(term)}
    return {"@value": lexical(term), "@type": shorten(kind or "")}
