"""`search` and its result."""

import re
from dataclasses import replace
from enum import Enum
from typing import Annotated

import strawberry

from api.graphql.connections import Edge, Filter, PageInfo, criteria_from, page_info, page_size
from api.graphql.node import Node
from api.graphql.resolvers import TYPES, Info, from_summary, our_language, resolved
from api.graphql.things import Segment
from kb.answers.browse.searching import facets_of
from kb.model import kinds
from kb.model.errors import QueryError
from kb.model.rdf import VV
from kb.storage.search import highlights
from kb.storage.search.criteria import Criteria


@strawberry.enum
class Kind(Enum):
    ITEM = kinds.Kind.ITEM
    INTERVIEW = kinds.Kind.INTERVIEW
    PERSON = kinds.Kind.PERSON
    EVENT = kinds.Kind.EVENT
    PLACE = kinds.Kind.PLACE
    PROJECT = kinds.Kind.PROJECT
    COLLECTION = kinds.Kind.COLLECTION
    RECORD_SET = kinds.Kind.RECORD_SET
    HERITAGE_ELEMENT = kinds.Kind.HERITAGE_ELEMENT
    ORGANIZATION = kinds.Kind.ORGANIZATION
    SUBJECT = kinds.Kind.SUBJECT


@strawberry.type(description="A run of plain text. Mark the matched ones as you like.")
class Piece:
    text: str
    matched: bool


@strawberry.type
class SegmentHit:
    segment: Segment
    snippet: list[Piece]


@strawberry.type
class Hit:
    id: strawberry.ID
    label: str
    kind: Kind
    score: float
    node: Node
    title: list[Piece]
    snippet: list[Piece]
    segments: list[SegmentHit] = strawberry.field(
        description="Where in its contents the words are."
    )


@strawberry.type
class FacetValue:
    value: str = strawberry.field(description="What to filter by.")
    label: str
    count: int


@strawberry.type
class Facet:
    name: str
    values: list[FacetValue]


@strawberry.type
class SearchConnection:
    total_count: int
    page_info: PageInfo
    edges: list[Edge[Hit]]
    nodes: list[Hit]
    criteria: strawberry.Private[Criteria]

    @resolved(
        "By kind, standard, collection, person, place, event, subject, decade, medium and class."
    )
    def facets(self, info: Info, language: str | None = None, size: int = 10) -> list[Facet]:
        found = facets_of(info.context.view, self.criteria, our_language(language), page_size(size))
        return [
            Facet(
                name=name,
                values=[FacetValue(value=v.value, label=v.label, count=v.count) for v in values],
            )
            for name, values in found.items()
        ]


def _pieces(pieces: list[highlights.Piece]) -> list[Piece]:
    return [Piece(text=text, matched=matched) for text, matched in pieces]


def search(
    info: Info,
    text: str,
    only: Annotated[list[Kind] | None, strawberry.argument(name="kinds")] = None,
    given: Annotated[Filter | None, strawberry.argument(name="filter")] = None,
    first: int | None = None,
    after: str | None = None,
) -> SearchConnection:
    criteria = criteria_from(info, given)
    criteria = replace(criteria, text=f"{text} {criteria.text}".strip())
    criteria = criteria.where("kind", *(kind.value.value for kind in only)) if only else criteria
    if after is not None and not re.fullmatch("s[0-9]{1,6}", after):
        raise QueryError("This cursor is not from a search. Start again.")
    offset = int(after[1:]) if after else 0
    total, found = info.context.view.index.search(criteria, page_size(first), offset)
    info.context.spend(len(found))
    hits = [
        Hit(
            id=strawberry.ID(hit.thing.iri),
            label=hit.thing.label,
            kind=Kind(hit.thing.kind),
            score=hit.score,
            node=from_summary(hit.thing),
            title=_pieces(hit.title),
            snippet=_pieces(hit.snippet),
            segments=[
                SegmentHit(
                    segment=TYPES[VV.Segment](iri=s.iri, known_as=s.label),
                    snippet=_pieces(s.snippet),
                )
                for s in hit.segments
            ],
        )
        for hit in found
    ]
    cursors = [f"s{offset + number}" for number in range(1, len(hits) + 1)]
    return SearchConnection(
        total_count=total,
        page_info=page_info(cursors, offset > 0, offset + len(hits) < total),
        edges=[Edge(cursor=cursor, node=hit) for cursor, hit in zip(cursors, hits, strict=True)],
        nodes=hits,
        criteria=criteria,
    )
