"""Search, as a page, as JSON or as a table."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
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
    Facets,
    FacetValue,
    criteria_of,
    facets_of,
    filter_labels,
    filter_names,
    last_part,
    result_as_json,
)
from kb.answers.browse.views import OpenView
from kb.storage.search.criteria import Criteria, Sort
from kb.storage.search.facets import FACETS
from kb.storage.search.hits import Summary
from kb.storage.search.index import DEEPEST_HIT
from loaders.writing.tables import as_csv

router = APIRouter()

_PAGE, _LARGEST_PAGE, _FACET_VALUES = 20, 100, 8
_SLOWEST = ("person", "subject", "place")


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
        self._state = [pair for pair in self._pairs if pair[0] not in ("offset", "lang")]
        known = filter_names(view)
        self._filters = [(name, value) for name, value in self._pairs if name in known]
        self.criteria = criteria_of(
            view, given.get("q"), self._filters, given.get("from"), given.get("to")
        )

    def for_page(self) -> dict[str, Any]:
        read = [(name, values[0]) for name, values in self.criteria.filters]
        labels = filter_labels(self._visit.view, read, self._visit.language)
        return {
            "given": self.given,
            "state": self._state,
            "chosen": [
                (pair[0], labels[key], [other for other in self._state if other != pair])
                for pair, key in zip(self._filters, read, strict=True)
            ],
        }

    def choices(self, facets: Facets) -> dict[str, list[tuple[FacetValue, str | None]]]:
        """Each value with the address that narrows the search to it, unless it is chosen already."""
        active = {(name, last_part(value)) for name, value in self._filters}

        def address(choice: tuple[str, str]) -> str | None:
            return None if choice in active else self._visit.url("search", [*self._state, choice])

        return {
            name: [(one, address((name, last_part(one.value)))) for one in values]
            for name, values in facets.items()
            if values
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
    counted = _counting(view, criteria, visit.language)
    hits = view.index.hits(criteria, limit, offset, sort)
    if (
        given.get("format") == "json"
        or best_type(request, ["text/html", "application/json"]) != "text/html"
    ):
        total, facets = counted()
        return JSONResponse(result_as_json(total, hits, facets))
    return visit.page(
        "search.html",
        **asked.for_page(),
        thumbnails=thumbnails_of(view, [hit.thing.iri for hit in hits if hit.thing.online]),
        hits=hits,
        counted=counted,
        choices=asked.choices,
        previous=max(0, offset - limit) if offset else None,
        following=offset + limit if 0 < limit <= DEEPEST_HIT - offset - limit else None,
    )


def _counting(
    view: OpenView, criteria: Criteria, language: str
) -> Callable[[], tuple[int, Facets]]:
    """Starts on the facets, so that the hits can be found and set out meanwhile. Gives the total too."""
    count = partial(facets_of, view, criteria, language, _FACET_VALUES)
    quicker = tuple(name for name in FACETS if name not in _SLOWEST)
    # Read here, or both threads would.
    view.index.words_of(criteria.text)
    second_core = ThreadPoolExecutor(1)
    first, second = (second_core.submit(count, names) for names in (_SLOWEST, quicker))
    second_core.shutdown(wait=False)

    def result() -> tuple[int, Facets]:
        # Whichever thread is free first takes the second part.
        found = (count(quicker) if second.cancel() else second.result()) | first.result()
        facets = {name: found.pop(name) for name in FACETS if name in found} | found
        return sum(kind.count for kind in facets["kind"]), facets

    return result


@router.api_route("/search/suggest", methods=["GET", "HEAD"])
def suggest(request: Request) -> Response:
    found = Visit(request).view.index.suggest(request.query_params.get("q", ""))
    return JSONResponse(
        [{"id": thing.iri, "label": thing.label, "kind": thing.kind} for thing in found]
    )
