"""The query console."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.site.libraries import WITH_OWN_STYLES, has_libraries
from api.site.visit import Visit
from kb.model.rdf import OWL, PREFIXES, RDF, RDFS, SKOS, Graph

router = APIRouter()
_EDITORS = {"sparql": ("yasgui",), "graphql": ("react", "react-dom", "graphiql")}


class Example(NamedTuple):
    name: str
    question: str
    text: str


@cache
def examples(language: str) -> list[Example]:
    """Each file starts with a comment that asks its question."""
    ending = ".graphql" if language == "graphql" else ".rq"
    found = sorted(
        (f.name, f.read_text("utf-8"))
        for f in (files("api") / "queries").iterdir()
        if f.name.endswith(ending)
    )
    return [
        Example(name.removesuffix(ending), text.splitlines()[0].lstrip("# "), text)
        for name, text in found
    ]


def _terms(ontology: Graph) -> dict[str, object]:
    """For the editor to complete."""

    def of(*types: str) -> list[str]:
        return sorted(term for kind in types for term in ontology.subjects(RDF.type, kind))

    properties = of(OWL.ObjectProperty, OWL.DatatypeProperty, RDF.Property)
    properties += [RDF.type, RDFS.label, SKOS.prefLabel, SKOS.altLabel, OWL.sameAs]
    return {"prefixes": PREFIXES, "class": of(OWL.Class), "property": properties}


@router.api_route("/console", methods=["GET", "HEAD"])
def console(request: Request) -> Response:
    language = "graphql" if request.query_params.get("language") == "graphql" else "sparql"
    offered = examples(language)
    chosen = next((e for e in offered if e.name == request.query_params.get("example")), offered[0])
    visit, is_installed = Visit(request), has_libraries(*_EDITORS[language])
    is_plain = request.query_params.get("editor") == "plain" or not is_installed
    return visit.page(
        "console.html",
        200,
        None if is_plain else WITH_OWN_STYLES,
        language=language,
        examples=offered,
        chosen=chosen,
        is_plain=is_plain,
        is_installed=is_installed,
        terms=_terms(visit.view.schema.ontology.graph),
    )
