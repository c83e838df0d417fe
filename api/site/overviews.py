"""The home page, the tree and the timeline."""

from dataclasses import dataclass, field

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.refusals import NOT_FOUND
from api.site.visit import Visit
from kb.answers.browse.searching import facets_of
from kb.answers.browse.views import OpenView
from kb.model.kinds import CONTAINERS, Kind, short_id
from kb.storage.search.criteria import Criteria, Sort
from kb.storage.search.hits import Summary

router = APIRouter()

_ITEMS = Criteria().where("kind", Kind.ITEM)
_CONTAINERS = Criteria().where("kind", *CONTAINERS)
_TOP = Criteria(top_level=True).where("kind", *CONTAINERS)
_BRANCHES_SHOWN, _PAGE = 120, 50


def _items_in(view: OpenView, thing: Summary) -> int:
    return view.index.count(_ITEMS.where("collection", short_id(thing.iri)))


@router.api_route("/", methods=["GET", "HEAD"])
def home(request: Request) -> Response:
    visit = Visit(request)
    view = visit.view
    kinds = facets_of(view, Criteria(), visit.language, names=("kind",))["kind"]
    top = view.index.page(_TOP, 60)
    holdings = sorted(
        ((thing, _items_in(view, thing)) for thing in top.things), key=lambda h: -h[1]
    )
    return visit.page(
        "home.html",
        counts={value.value: value.count for value in kinds},
        holdings=holdings[:9],
        facets=facets_of(view, _ITEMS, visit.language, 8, ("event", "narrator", "place", "decade")),
    )


@dataclass
class Branch:
    thing: Summary
    items: int
    children: list["Branch"] = field(default_factory=list)
    more: bool = True
    """Whether it may hold more than is shown."""


def _grow(view: OpenView, roots: list[Summary]) -> list[Branch]:
    """Level by level, until the page is full."""
    trunks = [Branch(thing, _items_in(view, thing)) for thing in roots]
    branches = list(trunks)
    for branch in branches:
        if len(branches) < _BRANCHES_SHOWN:
            below = view.index.page(
                _CONTAINERS.where("parent", short_id(branch.thing.iri)), _PAGE, Sort.IDENTIFIER
            )
            branch.children = [Branch(thing, _items_in(view, thing)) for thing in below.things]
            branch.more = below.has_next
            branches += branch.children
    return trunks


@router.api_route("/tree", methods=["GET", "HEAD"])
def tree(request: Request) -> Response:
    visit, root = Visit(request), None
    view, criteria = visit.view, _TOP
    if given := request.query_params.get("root"):
        if not (root := view.find(given, CONTAINERS)):
            raise HTTPException(404, NOT_FOUND)
        criteria = _CONTAINERS.where("parent", short_id(root.iri))
    page = view.index.page(criteria, _PAGE, Sort.IDENTIFIER, request.query_params.get("after"))
    return visit.page("tree.html", root=root, page=page, branches=_grow(view, page.things))


def _as_year(day: str) -> float:
    return int(day[:4]) + (int(day[5:7]) - 1) / 12


@router.api_route("/timeline", methods=["GET", "HEAD"])
def timeline(request: Request) -> Response:
    visit = Visit(request)
    index, events = visit.view.index, Criteria().where("kind", Kind.EVENT)
    dated = Criteria(dated=True).where("kind", Kind.EVENT)
    page = index.page(dated, _PAGE, Sort.DATE, request.query_params.get("after"))
    first = min((int(event.earliest[:3]) * 10 for event in page.things), default=0)
    last = max((int(event.latest[:3]) * 10 + 10 for event in page.things), default=10)
    rows = [
        {
            "thing": event,
            "x": 100 * (_as_year(event.earliest) - first) / (last - first),
            "width": max(
                0.8, 100 * (_as_year(event.latest) - _as_year(event.earliest)) / (last - first)
            ),
            "items": index.count(_ITEMS.where("event", short_id(event.iri))),
        }
        for event in page.things
    ]
    step = 10 * (1 + (last - first) // 90)
    return visit.page(
        "timeline.html",
        rows=rows,
        page=page,
        undated=index.count(events) - page.total,
        ticks=[(year, 100 * (year - first) / (last - first)) for year in range(first, last, step)],
        decades=facets_of(visit.view, _ITEMS, visit.language, names=("decade",))["decade"],
    )
