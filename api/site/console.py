"""The query console."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.site.visit import Visit

router = APIRouter()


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


@router.api_route("/console", methods=["GET", "HEAD"])
def console(request: Request) -> Response:
    language = "graphql" if request.query_params.get("language") == "graphql" else "sparql"
    offered = examples(language)
    chosen = next((e for e in offered if e.name == request.query_params.get("example")), offered[0])
    return Visit(request).page("console.html", language=language, examples=offered, chosen=chosen)
