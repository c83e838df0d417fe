"""Citations."""

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response

from api.http.refusals import NOT_FOUND
from api.site.visit import Visit
from kb.answers.browse.citations import Citation, citation_of
from kb.model.kinds import CONTAINERS, TESTIMONY
from kb.model.messages import worded

router = APIRouter()
CITED = (*TESTIMONY, *CONTAINERS)


def moment_of(request: Request) -> int | None:
    given = request.query_params.get("t", "")
    if given and not (given.isascii() and given.isdigit() and len(given) < 8):
        raise HTTPException(400, worded("t takes a number of seconds, such as 90."))
    return int(given) if given else None


def citation(visit: Visit, iri: str) -> Citation:
    file = visit.request.query_params.get("file", "")
    archive, second = visit.service.settings.archive_name, moment_of(visit.request)
    return citation_of(visit.view, iri, archive, second, file if visit.view.own_iri(file) else "")


@router.api_route("/cite/{short}", methods=["GET", "HEAD"])
def cite(request: Request, short: str) -> Response:
    visit = Visit(request)
    if not (thing := visit.view.find(short, CITED)):
        raise HTTPException(404, NOT_FOUND)
    found = citation(visit, thing.iri)
    match request.query_params.get("format", "text"):
        case "text":
            return PlainTextResponse(found.as_text(visit.language))
        case "ris":
            saved_as = {"Content-Disposition": 'attachment; filename="citation.ris"'}
            return Response(
                found.as_ris(), 200, saved_as, "application/x-research-info-systems; charset=utf-8"
            )
        case "csl":
            return JSONResponse(
                found.as_csl(), media_type="application/vnd.citationstyles.csl+json"
            )
    raise HTTPException(400, "format takes text, ris or csl.")
