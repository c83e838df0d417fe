"""The query root, and running a query."""

import asyncio
import logging
from typing import Annotated, Any

import strawberry
from graphql import GraphQLError, parse
from strawberry.exceptions import MissingQueryError
from strawberry.extensions import ParserCache, ValidationCache
from strawberry.schema.exceptions import CannotGetOperationTypeError

from api.graphql import limits, things
from api.graphql.connections import Connection, connection
from api.graphql.context import Context
from api.graphql.node import Node
from api.graphql.resolvers import TYPES, Info, as_object, our_language, resolved
from api.graphql.search import SearchConnection, search
from kb.answers.browse.paths import LONGEST_PATH, shortest_path
from kb.answers.browse.views import OpenView
from kb.model.errors import LimitError, QueryError
from kb.model.kinds import Kind
from kb.model.rdf import shorten

_log = logging.getLogger("vivavoce")


@strawberry.type(description="One link in a path.")
class Step:
    start: Node | None = strawberry.field(name="from", description="Null for a role in between.")
    end: Node | None = strawberry.field(name="to")
    relation: str = strawberry.field(description="Such as narrator.")
    property: str = strawberry.field(description="What SPARQL calls it.")
    backwards: bool = strawberry.field(description="True if `from` is the narrator of `to`.")


async def _find(info: Info, given: str) -> Any:
    iri = info.context.view.iri(given)
    return as_object(await info.context.named.load(iri)) if iri else None


@strawberry.type
class Query:
    projects: Connection[things.Project] = connection("Programmes of collecting.", Kind.PROJECT)
    collections: Connection[things.Collection] = connection("Collections.", Kind.COLLECTION)
    record_sets: Connection[things.RecordSet] = connection(
        "Fonds, series and files.", Kind.RECORD_SET
    )
    interviews: Connection[things.Interview] = connection("Interviews.", Kind.INTERVIEW)
    items: Connection[things.Item] = connection(
        "Recordings, texts, pictures and objects.", Kind.ITEM
    )
    persons: Connection[things.Person] = connection("People.", Kind.PERSON)
    organizations: Connection[things.Organization] = connection("Organisations.", Kind.ORGANIZATION)
    events: Connection[things.Event] = connection("Historical events.", Kind.EVENT)
    places: Connection[things.Place] = connection("Places.", Kind.PLACE)
    subjects: Connection[things.Subject] = connection("Keywords and headings.", Kind.SUBJECT)
    heritage_elements: Connection[things.HeritageElement] = connection(
        "Elements of living heritage.", Kind.HERITAGE_ELEMENT
    )
    search: SearchConnection = strawberry.field(
        resolver=search, description="Ranked hits for words in any script, with facets."
    )

    @resolved("Anything, by its id. Null if there is none.")
    async def node(self, info: Info, id: strawberry.ID) -> Node | None:
        found: Node | None = await _find(info, id)
        return found

    @resolved("A shortest way in which two things are connected, or null.")
    async def path(
        self,
        info: Info,
        start: Annotated[strawberry.ID, strawberry.argument(name="from")],
        end: Annotated[strawberry.ID, strawberry.argument(name="to")],
        max_length: int = 6,
        language: str | None = None,
    ) -> list[Step] | None:
        if not 1 <= max_length <= LONGEST_PATH:
            raise QueryError(f"maxLength runs from 1 to {LONGEST_PATH}.")
        view, tag = info.context.view, our_language(language)
        first, last = await _find(info, start), await _find(info, end)
        steps = shortest_path(view, first.iri, last.iri, max_length) if first and last else None
        if steps is None:
            return None
        named = view.named(node for step in steps for node in (step.start, step.end))
        return [
            Step(
                start=as_object(named[step.start]),
                end=as_object(named[step.end]),
                relation=view.schema.ontology.label(step.predicate, tag),
                property=shorten(step.predicate),
                backwards=step.backwards,
            )
            for step in steps
        ]


class _Schema(strawberry.Schema):
    def process_errors(self, errors: list[GraphQLError], execution_context: Any = None) -> None:
        """The library would log each error with its query, which may name someone."""


_types: list[Any] = list(TYPES.values())
SCHEMA = _Schema(
    Query, types=_types, extensions=[lambda: ParserCache(256), lambda: ValidationCache(256)]
)


def _formatted(error: GraphQLError) -> dict[str, Any]:
    cause = error.original_error
    if cause is None or isinstance(cause, QueryError | GraphQLError) or not error.path:
        return dict(error.formatted)
    _log.error("A GraphQL field failed", exc_info=cause)
    return dict(error.formatted) | {"message": "This field failed. The server's log says why."}


def execute(
    view: OpenView,
    query: str,
    variables: dict[str, Any] | None = None,
    operation: str | None = None,
    address: str = "",
) -> dict[str, Any]:
    """The reply, which has no "data" if the query was not run."""
    try:
        document = parse(query, max_tokens=limits.MOST_TOKENS)
        limits.check_limits(SCHEMA._schema, document, variables or {}, operation)
    except GraphQLError as error:
        return {"errors": [error.formatted]}
    except (QueryError, RecursionError) as error:
        too_deep = "The query is nested past the limit on depth."
        return {"errors": [{"message": str(error) if isinstance(error, QueryError) else too_deep}]}

    async def run() -> Any:
        return await SCHEMA.execute(
            query, variables, Context(view, address or view.base_iri), operation_name=operation
        )

    try:
        result = asyncio.run(run())
    except (CannotGetOperationTypeError, MissingQueryError):
        return {"errors": [{"message": "The document has no operation of that name."}]}
    errors = result.errors or []
    # A limit that is passed gives no data, rather than some of it.
    passed = [error for error in errors if isinstance(error.original_error, LimitError)][:1]
    reply = {} if passed or (errors and not errors[0].path) else {"data": result.data}
    return reply | (
        {"errors": [_formatted(error) for error in passed or errors[:20]]} if errors else {}
    )
