"""The staff's page of what is missing or due."""

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.refusals import NOT_FOUND
from api.site.staff.guard import needing
from api.site.visit import Visit
from kb.answers.collecting.status import DAYS_AHEAD, SECTIONS, holdings, status
from kb.answers.external.sent import lag
from kb.model.errors import NotFoundError
from kb.model.kinds import Kind
from kb.model.rdf import RDFS, VV
from kb.storage.search.criteria import Criteria
from kb.storage.stored import stored_catalogue
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_SHOWN, _CHOICES = 100, 500


@router.api_route("/staff/status", methods=["GET", "HEAD"])
def show_status(request: Request) -> Response:
    visit, chosen = Visit(request), request.query_params.get("of")
    catalogue = stored_catalogue(visit.service.directory)
    try:
        found = status(catalogue, chosen)
    except NotFoundError:
        raise HTTPException(404, NOT_FOUND) from None
    graph = catalogue.staff_graph
    wholes = visit.view.index.page(
        Criteria().where("kind", Kind.PROJECT, Kind.COLLECTION), _CHOICES
    ).things
    planned = (
        element
        for entry in graph.subjects(VV.plannedAspect)
        for element in graph.objects(entry, VV.heritageElement)
    )
    choices = {thing.iri: thing.label for thing in wholes} | {
        e: graph.text(e, RDFS.label) for e in planned
    }
    return visit.page(
        "staff/status.html",
        found=found,
        holdings=holdings(catalogue, chosen),
        behind=lag(visit.service.directory),
        sections=SECTIONS,
        choices=choices,
        chosen=chosen,
        most=_SHOWN,
        days=DAYS_AHEAD,
    )
