"""Search, as a page, as JSON or as a table."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any

from fastapi import APIRouter
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.http.requests import best_type, parameters
from api.http.service import service_of
from api.site.visit import Visit
from kb.answers.browse.files import thumbnails_of
from kb.answers.browse.searching import (
    criteria_of,
    facets_of,
    filter_labels,
    filter_names,
    last_part,
    result_as_json,
)
from kb.storage.search.criteria import Sort
from kb.storage.search.hits import Summary
from kb.storage.search.index import DEEPEST_HIT
from loaders.writing.tables import as_csv

router = APIRouter()

_PAGE, _LARGEST_PAGE = 20, 100


def _number(given: dict[str, str], name: str, default: int, most: int) -> int:
    text = given.get(name) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 9 and int(text) <= most):
        raise HTTPException(400, f"{name} takes a whole number from 0 to {most:,}.")
    return int(text)


def _as_table(things: Iterable[Summary]) -> Response:
    rows = ((t.iri, t.label, t.kind, t.earliest, t.latest, "yes" * t.withheld) for t in things)
    table = as_csv(chain([("id", "label", "kind", "earliest", "latest", "withheld")], rows))
    saved_as = {"Content-Disposition": 'attachment; filename="search.csv"'}
    return Response(table, headers=saved_as, media_type="text/csv")


@router.api_route("/search", methods=["GET", "HEAD"])
async def search(request: Request) -> Response:
    if request.query_params.get("format") == "csv":
        # It may read the whole index, so it queues.
        return await service_of(request).work(lambda: _search(request))
    return await run_in_threadpool(_search, request)


class Search:
    """The words and filters of a request."""

    def __init__(self, visit: Visit) -> None:
        asked, view = parameters(visit.request.scope["query_string"]), visit.view
        self._visit, self._pairs = visit, [pair for pair in dict.fromkeys(asked) if pair[1]]
        self.given = given = dict(self._pairs)
        known = filter_names(view)
        self._filters = [(name, value) for name, value in self._pairs if name in known]
        self.criteria = criteria_of(
            view, given.get("q"), self._filters, given.get("from"), given.get("to")
        )

    def for_page(self) -> dict[str, Any]:
        read = [(name, values[0]) for name, values in self.criteria.filters]
        labels = filter_labels(self._visit.view, read, self._visit.language)
        state = [pair for pair in self._pairs if pair[0] not in ("offset", "lang")]
        return {
            "given": self.given,
            "state": state,
            "chosen": [
                (pair[0], labels[key], [other for other in state if other != pair])
                for pair, key in zip(self._filters, read, strict=True)
            ],
            "active": {(name, last_part(value)) for name, value in self._filters},
        }


def _search(request: Request) -> Response:
    visit = Visit(request)
    asked = Search(visit)
    given, view, criteria = asked.given, visit.view, asked.criteria
    if given.get("sort", Sort.LABEL) not in tuple(Sort):
        raise HTTPException(400, f"sort takes one of: {', '.join(Sort)}.")
    limit, offset = (
        _number(given, "limit", _PAGE, _LARGEST_PAGE),
        _number(given, "offset", 0, DEEPEST_HIT),
    )
    sort = Sort(given["sort"]) if "sort" in given else None
    if given.get("format") == "csv":
        return _as_table(view.index.every_hit(criteria, sort))
    # The facets stand last on the page, and are counted while the rest is made.
    second_core = ThreadPoolExecutor(1)
    facets = second_core.submit(facets_of, view, criteria, visit.language, 8).result
    second_core.shutdown(wait=False)
    total, hits = view.index.search(criteria, limit, offset, sort)
    if (
        given.get("format") == "json"
        or best_type(request, ["text/html", "application/json"]) != "text/html"
    ):
        return JSONResponse(result_as_json(total, hits, facets()))
    return visit.page(
        "search.html",
        **asked.for_page(),
        thumbnails=thumbnails_of(view, [hit.thing.iri for hit in hits if hit.thing.online]),
        last_part=last_part,
        total=total,
        hits=hits,
        facets=facets,
        offset=offset,
        previous=max(0, offset - limit) if offset else None,
        following=offset + limit
        if 0 < limit < min(total - offset, DEEPEST_HIT - offset - limit + 1)
        else None,
    )


@router.api_route("/search/suggest", methods=["GET", "HEAD"])
def suggest(request: Request) -> Response:
    found = Visit(request).view.index.suggest(request.query_params.get("q", ""))
    return JSONResponse(
        [{"id": thing.iri, "label": thing.label, "kind": thing.kind} for thing in found]
    )
