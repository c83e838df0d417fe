"""The few shapes that nearly every field has: a value, or a link, of one property."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

import strawberry

from api.graphql.context import Context
from kb.answers.browse.views import Named
from kb.model.errors import QueryError
from kb.model.messages import LANGUAGES, language_of
from kb.model.order import typed_place
from kb.model.rdf import VV, is_literal, lexical
from kb.storage.search.hits import Summary

Method = TypeVar("Method")
Info = strawberry.Info[Context, None]

TYPES: dict[str, Callable[..., Any]] = {}
"""The GraphQL type of each class. The module that defines the types fills it."""


def resolved(description: str) -> Callable[[Method], Method]:
    """Makes a method a field. Strawberry's own decorator would lose the method's type."""
    decorator: Callable[[Method], Method] = strawberry.field(description=description)
    return decorator


def as_object(named: Named, owl_class: str | None = None) -> Any:
    """None for a node that has no GraphQL type, such as a link that waits for its record."""
    found = next((own for own in named.types if own in TYPES), None)
    if found is None or (owl_class and owl_class not in named.types):
        return None
    return TYPES[found](iri=named.iri, known_as=named.label())


def from_summary(thing: Summary) -> Any:
    return TYPES[thing.kind.owl_class](iri=thing.iri, known_as=thing.label)


def our_language(tag: str | None) -> str:
    language = "en" if tag is None else language_of(tag)
    if language is None:
        raise QueryError(f"There are no labels in {tag!r}. Use one of: {', '.join(LANGUAGES)}.")
    return language


async def terms(info: Info, iri: str, *predicates: str) -> list[str]:
    load = info.context.values.load
    if len(predicates) == 1:
        return await load((iri, predicates[0]))
    found = await asyncio.gather(*(load((iri, predicate)) for predicate in predicates))
    return list(dict.fromkeys(term for values in found for term in values))


async def _with_order(
    info: Info, iri: str, predicates: tuple[str, ...]
) -> tuple[list[str], Callable[[str], int]]:
    """Both are read in one batch."""
    found, orders = await asyncio.gather(
        terms(info, iri, *predicates), terms(info, iri, VV.valueOrder)
    )
    return found, typed_place(orders, predicates[0])


async def linked(info: Info, iri: str, owl_class: str | None, *predicates: str) -> list[Any]:
    found, place = await _with_order(info, iri, predicates)
    nodes = [term for term in found if not is_literal(term)]
    info.context.spend(len(nodes))
    objects = (as_object(named, owl_class) for named in await info.context.named.load_many(nodes))
    return sorted(
        filter(None, objects), key=lambda thing: (place(thing.iri), thing.known_as, thing.iri)
    )


def links(description: str, owl_class: str | None, *predicates: str) -> Any:
    async def resolve(root: Any, info: Info):  # type: ignore[no-untyped-def]
        return await linked(info, root.iri, owl_class, *predicates)

    return strawberry.field(resolver=resolve, description=description)


def link(description: str, owl_class: str | None, *predicates: str) -> Any:
    async def resolve(root: Any, info: Info):  # type: ignore[no-untyped-def]
        return next(iter(await linked(info, root.iri, owl_class, *predicates)), None)

    return strawberry.field(resolver=resolve, description=description)


def texts(description: str, *predicates: str) -> Any:
    async def resolve(root: Any, info: Info):  # type: ignore[no-untyped-def]
        found, place = await _with_order(info, root.iri, predicates)
        return [lexical(term) for term in sorted(found, key=place) if is_literal(term)]

    return strawberry.field(resolver=resolve, description=description)


def value(description: str, *predicates: str, parse: Callable[[str], Any] = str) -> Any:
    async def resolve(root: Any, info: Info):  # type: ignore[no-untyped-def]
        for term in await terms(info, root.iri, *predicates):
            # A number that the cataloguer gave as "unknown" is there as text.
            if is_literal(term) and (parse is str or term[-1] != '"'):
                return parse(lexical(term))
        return None

    return strawberry.field(resolver=resolve, description=description)


def owner(description: str, predicate: str) -> Any:
    async def resolve(root: Any, info: Info):  # type: ignore[no-untyped-def]
        owners = [s for s, p in await info.context.owners.load(root.iri) if p == predicate]
        return as_object(await info.context.named.load(owners[0]))

    return strawberry.field(resolver=resolve, description=description)
