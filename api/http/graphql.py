"""GraphQL over HTTP."""

import json
from typing import Any

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response

from api.graphql.schema import SCHEMA, execute
from api.http.gate import view_of
from api.http.requests import as_text, best_type, body_type, own_address, parameters, read_body
from api.http.service import service_of

router = APIRouter()

_STRICT = "application/graphql-response+json"


def _json(text: str) -> Any:
    try:
        parsed = json.loads(text)
        # A lone surrogate is valid JSON, but no text.
        json.dumps(parsed, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError):
        raise HTTPException(400, "This is not valid JSON.") from None
    return parsed


async def _operation(request: Request, most: int) -> tuple[str, dict[str, Any] | None, str | None]:
    given: Any
    if request.method != "POST":
        given = dict(parameters(request.scope["query_string"]))
        given["variables"] = _json(given.get("variables") or "null")
    elif body_type(request) == "application/json":
        given = _json(as_text(await read_body(request, most)))
    elif body_type(request) == "application/graphql":
        given = {"query": as_text(await read_body(request, most))}
    else:
        raise HTTPException(415, "Send application/json.")
    match {"variables": None, "operationName": None} | given if isinstance(given, dict) else None:
        case {
            "query": str(query),
            "variables": dict() | None as variables,
            "operationName": str() | None as name,
        }:
            return query, variables, name or None
    raise HTTPException(400, 'Send one object: {"query": "…", "variables": {…}}.')


@router.api_route("/graphql", methods=["GET", "HEAD", "POST"])
async def graphql(request: Request) -> Response:
    if request.method != "POST" and not request.query_params:
        if best_type(request, ["text/plain", "text/html"]) == "text/html":
            return RedirectResponse("console?language=graphql", 303)
        return PlainTextResponse(f"{SCHEMA}\n")
    service = service_of(request)
    try:
        operation = await _operation(request, service.settings.query_bytes)
    except HTTPException as error:
        return JSONResponse({"errors": [{"message": error.detail}]}, error.status_code)
    reply = await service.work(
        lambda: execute(service.open(view_of(request)), *operation, own_address(request))
    )
    # Only callers that ask for the newer media type expect a status other than 200.
    strict = best_type(request, ["application/json", _STRICT]) == _STRICT
    status = 400 if strict and "data" not in reply else 200
    return JSONResponse(reply, status, media_type=_STRICT if strict else None)
