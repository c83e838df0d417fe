"""Relay connections over the index, with their filter and sort."""

from enum import Enum
from typing import Annotated, Any, Generic, TypeVar

import strawberry

from api.graphql.resolvers import Info, from_summary
from kb.answers.browse.searching import criteria_of, filter_names
from kb.model.errors import QueryError
from kb.model.kinds import Kind, short_id
from kb.storage.search.criteria import Criteria, Sort

T = TypeVar("T")
DEFAULT_PAGE, LARGEST_PAGE = 20, 100


@strawberry.enum(description="Things without a date come last in either date order.")
class Order(Enum):
    LABEL = Sort.LABEL
    LABEL_DESC = Sort.LABEL_DESC
    DATE = Sort.DATE
    DATE_DESC = Sort.DATE_DESC
    IDENTIFIER = Sort.IDENTIFIER


@strawberry.input(description="One value of one of a search's facets.")
class FacetChoice:
    name: str
    value: str


@strawberry.input(description="Everything that is given must hold.")
class Filter:
    text: str | None = strawberry.field(default=None, description="Words, as for search.")
    standard: str | None = strawberry.field(
        default=None, description="Such as dat59, wht99, nlk, photo, papers, dc or ead."
    )
    collection: strawberry.ID | None = strawberry.field(
        default=None, description="Within this project, collection or record set, at any depth."
    )
    person: strawberry.ID | None = strawberry.field(default=None, description="In any role.")
    place: strawberry.ID | None = strawberry.field(default=None, description="At or within it.")
    event: strawberry.ID | None = None
    subject: strawberry.ID | None = None
    medium: str | None = strawberry.field(
        default=None,
        description="VideoRecording, AudioRecording, Transcript, Photograph, Document or Artefact.",
    )
    facets: list[FacetChoice] | None = None
    since: str | None = strawberry.field(
        default=None, name="from", description="Not wholly before this year or day."
    )
    until: str | None = strawberry.field(
        default=None, name="to", description="Not wholly after this year or day."
    )


@strawberry.type
class PageInfo:
    has_next_page: bool
    has_previous_page: bool
    start_cursor: str | None
    end_cursor: str | None


@strawberry.type
class Edge(Generic[T]):
    cursor: str
    node: T


@strawberry.type
class Connection(Generic[T]):
    total_count: int
    page_info: PageInfo
    edges: list[Edge[T]]
    nodes: list[T]


def page_info(cursors: list[str], has_previous: bool, has_next: bool) -> PageInfo:
    first, last = (cursors[0], cursors[-1]) if cursors else (None, None)
    return PageInfo(
        has_next_page=has_next, has_previous_page=has_previous, start_cursor=first, end_cursor=last
    )


def page_size(first: int | None, last: int | None = None) -> int:
    if first is not None and last is not None:
        raise QueryError("Give first or last, not both.")
    size = next(size for size in (first, last, DEFAULT_PAGE) if size is not None)
    if not 0 <= size <= LARGEST_PAGE:
        raise QueryError(f"A page holds from 0 to {LARGEST_PAGE} things. Use after for the rest.")
    return size


def criteria_from(info: Info, given: Filter | None) -> Criteria:
    given = given or Filter()
    names = ("standard", "collection", "person", "place", "event", "subject", "medium")
    filters = [(name, wanted) for name in names if (wanted := getattr(given, name)) is not None]
    known = filter_names(info.context.view)
    if len(given.facets or ()) > len(known):
        raise QueryError(f"A filter takes at most {len(known)} facets.")
    for choice in given.facets or ():
        if choice.name not in known:
            raise QueryError(f"There is no facet {choice.name!r}. Use one of: {', '.join(known)}.")
        filters.append((choice.name, choice.value))
    return criteria_of(info.context.view, given.text, filters, given.since, given.until)


def connection(description: str, *kinds: Kind, by: str = "", order: Order = Order.LABEL) -> Any:
    """Things of some kinds; with `by`, those that this filter ties to the parent."""

    def resolve(  # type: ignore[no-untyped-def]
        root: Any,
        info: Info,
        given: Annotated[Filter | None, strawberry.argument(name="filter")] = None,
        sort: Order | None = order,
        first: int | None = None,
        after: str | None = None,
        last: int | None = None,
        before: str | None = None,
    ):
        criteria = criteria_from(info, given).where("kind", *(kind.value for kind in kinds))
        criteria = criteria.where(by, short_id(root.iri)) if by else criteria
        size = page_size(first, last)
        page = info.context.view.index.page(
            criteria, size, (sort or order).value, after, before, from_end=last is not None
        )
        info.context.spend(len(page.things))
        nodes = list(map(from_summary, page.things))
        return Connection(
            total_count=page.total,
            page_info=page_info(page.cursors, page.has_previous, page.has_next),
            edges=[Edge(cursor=c, node=n) for c, n in zip(page.cursors, nodes, strict=True)],
            nodes=nodes,
        )

    return strawberry.field(resolver=resolve, description=description)
