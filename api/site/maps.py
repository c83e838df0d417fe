"""The map. It takes the words and filters of a search."""

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.site.libraries import has_libraries
from api.site.searching import Search
from api.site.visit import Visit
from kb.answers.browse.points import points_of

router = APIRouter()


@router.api_route("/map", methods=["GET", "HEAD"])
def show_map(request: Request) -> Response:
    visit = Visit(request)
    search = Search(visit)
    points = points_of(visit.view, search.criteria)
    if search.given.get("format") == "json":
        return JSONResponse([point._asdict() for point in points])
    is_drawn = has_libraries("leaflet", "topojson-client", "world-atlas")
    return visit.page("map.html", points=points, is_drawn=is_drawn, **search.for_page())
