"""Where a place is."""

from functools import cache

from kb.model.rdf import VV, Graph
from kb.model.tables import table_rows

PLACING = (VV.latitude, VV.longitude, VV.placeCode)


@cache
def _centres() -> dict[str, tuple[float, float]]:
    return {code: (float(north), float(east)) for code, north, east in table_rows("centres")}


def position_of(graph: Graph, place: str) -> tuple[float, float] | None:
    """Its own latitude and longitude, or else the centre of the division that has its code."""
    try:
        return float(graph.text(place, VV.latitude)), float(graph.text(place, VV.longitude))
    except ValueError:
        return _centres().get(min(graph.texts(place, VV.placeCode), default=""))
