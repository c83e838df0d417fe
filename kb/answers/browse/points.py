"""The places of a view that are on its map."""

import re
from typing import NamedTuple

from kb.answers.browse.views import OpenView
from kb.model.folding import fold
from kb.model.rdf import RDFS, VV
from kb.model.values.centres import PLACING, position_of
from kb.storage.search.criteria import Criteria
from kb.storage.search.entries import POINTS

_EVERY_POINT = 1_000_000
_ADDRESSES = (VV.currentAddress, VV.narratorCurrentAddress, VV.livedIn)


class Point(NamedTuple):
    id: str
    label: str
    latitude: float
    longitude: float
    made: int
    spoken: int


def points_of(view: OpenView, criteria: Criteria) -> list[Point]:
    """A home is never one. The county or town that it lies in may be."""
    made, spoken = map(dict, view.index.facets(criteria, POINTS, _EVERY_POINT).values())
    iris = {own_id: f"{view.base_iri}id/{own_id}" for own_id in sorted({*made, *spoken})}
    graph = view.statements.some(list(iris.values()), RDFS.label, *PLACING)
    home = re.compile(f"{view.schema.ontology.lexicon.either('homes.home')}(?:$|[,(])")
    lived_in = {place for by in _ADDRESSES for _, _, place in view.statements.having(by)}
    points = []
    for own_id, iri in iris.items():
        label, position = graph.text(iri, RDFS.label), position_of(graph, iri)
        is_home = not graph.value(iri, VV.placeCode) and (
            iri in lived_in or home.search(fold(label))
        )
        if position and not is_home:
            points.append(
                Point(own_id, label, *position, made.get(own_id, 0), spoken.get(own_id, 0))
            )
    return sorted(points, key=lambda point: (-point.made - point.spoken, point.label, point.id))
