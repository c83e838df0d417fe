"""The routes of the Reconciliation Service API 0.2, which OpenRefine speaks."""

from typing import TypeVar

from fastapi import APIRouter
from pydantic import TypeAdapter, ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.aggregators import reconciling
from api.aggregators.reconciling import Extension, Json, Query
from api.http.refusals import NOT_FOUND
from api.http.requests import own_address, query_and_form
from api.site.visit import Visit
from kb.answers.browse.fields import described, fields_of, linked_nodes
from kb.answers.browse.views import Named, OpenView
from kb.model.folding import fold
from kb.model.kinds import Kind
from kb.model.rdf import VV
from kb.model.views import View

T = TypeVar("T")
router = APIRouter()
_LARGEST_BATCH, _SUGGESTED, _PREVIEWED = 100, 10, 7
_BATCH, _EXTENSION = TypeAdapter(dict[str, Query]), TypeAdapter(Extension)
# OpenRefine shows the preview in a frame of its own page.
_FRAMEABLE = {"Content-Security-Policy": "default-src 'none'; style-src 'self'; base-uri 'none'"}


def _public(visit: Visit) -> OpenView:
    return visit.service.open(View.PUBLIC)


def _manifest(visit: Visit) -> Json:
    view, address = _public(visit), own_address(visit.request)

    def at(path: str) -> Json:
        return {"service_url": f"{address}reconcile", "service_path": path}

    return {
        "versions": ["0.2"],
        "name": visit.service.settings.archive_name,
        "identifierSpace": f"{view.base_iri}id/",
        "batchSize": _LARGEST_BATCH,
        "schemaSpace": VV.iri,
        "documentation": f"{address}ontology",
        "defaultTypes": [reconciling.type_of(kind, view.schema, visit.language) for kind in Kind],
        "view": {"url": f"{address}id/{{{{id}}}}"},
        "preview": {
            "url": f"{address}reconcile/preview?id={{{{id}}}}",
            "width": 430,
            "height": 240,
        },
        "suggest": {name: at(f"/suggest/{name}") for name in ("entity", "type", "property")},
        "extend": {"propose_properties": at("/properties"), "property_settings": []},
    }


def _parsed(adapter: TypeAdapter[T], text: str, name: str) -> T:
    try:
        return adapter.validate_json(text)
    except ValidationError as error:
        fault = error.errors()[0]
        raise HTTPException(
            400, f"{'.'.join(map(str, (name, *fault['loc'])))}: {fault['msg']}."
        ) from None


def _answer(visit: Visit, given: dict[str, str]) -> Json:
    if "queries" in given:
        batch, view = _parsed(_BATCH, given["queries"], "queries"), _public(visit)
        if len(batch) > _LARGEST_BATCH:
            raise HTTPException(413, f"A batch takes at most {_LARGEST_BATCH} queries.")
        return {
            key: {"result": reconciling.candidates(view, query, visit.language)}
            for key, query in batch.items()
        }
    if "extend" in given:
        return reconciling.extend(
            _public(visit), _parsed(_EXTENSION, given["extend"], "extend"), visit.language
        )
    return _manifest(visit)


@router.api_route("/reconcile", methods=["GET", "HEAD", "POST"])
async def reconcile(request: Request) -> Response:
    visit = Visit(request)
    try:
        given = dict(await query_and_form(request, 3 * visit.service.settings.query_bytes))
        return JSONResponse(await visit.service.work(lambda: _answer(visit, given)))
    except HTTPException as error:
        return JSONResponse({"status": "error", "message": error.detail}, error.status_code)


def _count(request: Request, name: str, default: int) -> int:
    text = request.query_params.get(name) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 5):
        raise HTTPException(400, f"{name} takes a whole number below 10,000.")
    return int(text)


@router.api_route("/reconcile/suggest/{what}", methods=["GET", "HEAD"])
def suggest(request: Request, what: str) -> Response:
    visit, typed, first = (
        Visit(request),
        request.query_params.get("prefix", ""),
        _count(request, "cursor", 0),
    )
    view, schema, language = _public(visit), _public(visit).schema, visit.language
    if what == "entity":
        things = (
            reconciling.identified(view, typed) or view.index.suggest(typed, first + _SUGGESTED)
        )[first:]
        graph = view.statements.some([thing.iri for thing in things], VV.birthYear)
        return JSONResponse(
            {
                "result": [
                    reconciling.described(t, graph, schema, language, "notable") for t in things
                ]
            }
        )
    if what == "type":
        choices = [reconciling.type_of(kind, schema, language) for kind in Kind]
    elif what == "property":
        choices = [
            reconciling.property_of(iri, schema, language)
            for iri in reconciling.all_properties(schema)
        ]
    else:
        raise HTTPException(404, NOT_FOUND)
    fitting = [
        choice for choice in choices if any(fold(typed) in fold(text) for text in choice.values())
    ]
    return JSONResponse({"result": fitting[first : first + _SUGGESTED]})


@router.api_route("/reconcile/properties", methods=["GET", "HEAD"])
def propose_properties(request: Request) -> Response:
    visit, name = Visit(request), request.query_params.get("type", "")
    usual = reconciling.usual_properties(reconciling.kind_named(name))[
        : _count(request, "limit", 50)
    ]
    properties = [
        reconciling.property_of(iri, _public(visit).schema, visit.language) for iri in usual
    ]
    return JSONResponse({"type": name, "properties": properties})


@router.api_route("/reconcile/preview", methods=["GET", "HEAD"])
def preview(request: Request) -> Response:
    visit = Visit(request)
    view = _public(visit)
    iri = view.iri(request.query_params.get("id", ""))
    graph = described(view.statements, [iri] if iri else [])
    if iri is None or not (thing := Named.within(graph, iri)).kind:
        raise HTTPException(404, NOT_FOUND)
    fields = fields_of(
        view.schema, graph, iri, view.named(linked_nodes(graph, iri)), visit.language
    )
    kind = view.schema.ontology.label(thing.kind.owl_class, visit.language)
    return visit.page(
        "preview.html", 200, _FRAMEABLE, thing=thing, kind=kind, fields=fields[:_PREVIEWED]
    )
