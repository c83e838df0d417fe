"""The node of a place, and of each place that it lies within."""

from collections.abc import Collection

from kb.derivation.graph.shared_nodes import Shared, SharedNodes
from kb.derivation.graph.writer import Writer
from kb.derivation.joins.authorities import Authorities
from kb.derivation.joins.containers import scopes
from kb.derivation.ties import Topic
from kb.model.description import Description, Key
from kb.model.folding import fold
from kb.model.rdf import VV, literal
from kb.model.values.model import Place
from kb.model.values.places import read_place, settled


def places_of(record: Description) -> list[Place]:
    return [place for _, place in record.read_as("place") if isinstance(place, Place)]


class Places:
    def __init__(
        self,
        writer: Writer,
        shared: SharedNodes,
        authorities: Authorities,
        records: Collection[Description],
    ) -> None:
        self._writer, self._shared, self._authorities = writer, shared, authorities
        for record in records:
            for place in places_of(record):
                if place.key.startswith("#"):
                    writer.ties.tell(self._code_topic(fold(place.name)), place.code)

    def _code_topic(self, name: str) -> Topic:
        return ("place code", self._writer.view.value, name)

    def node(self, record: Description, place: Place) -> str:
        place = settled(place, places_of(record)) if place.choices else place
        whose: Key = ()
        if place.is_home:
            narrators = record.keys(VV.narrator)
            whose = (*scopes(record)[0], *narrators) if narrators else record.key
        alike = (place.text, place.key, place.formerly, whose, self._writer.public)
        return self._shared.mention(alike, lambda: self._describe(place, False, whose), record.key)

    def _describe(self, place: Place, stand_in: bool, whose: Key = ()) -> Shared:
        writer, name = self._writer, place.name
        formerly: list[Key] = [("place", key) for key in (*place.formerly, place.key)]
        asked = [] if place.code or whose else [self._code_topic(fold(name))]
        # A name that is only ever typed with one code is that place where the code is left out.
        if asked and len(codes := writer.ties.known(asked[0])) == 1:
            coded = read_place(min(codes) if min(codes).isdigit() else f"{name}({min(codes)})")
            place = coded if isinstance(coded, Place) else place
        key: Key = ("place", *whose, place.key)
        if not whose:
            asked.append(self._authorities.topic(VV.Place, place.key))
            offered = self._authorities.offered(VV.Place, place.key)
            formerly.append(key)
            key = min(offered) if len(offered) == 1 else key
        said = [writer.offer(name, stand_in=stand_in)]
        said += [(VV.placeCode, literal(place.code))] * bool(place.code)
        above = self._describe(place.within, stand_in=True) if place.within else Shared("", [], [])
        said += [(VV.within, above.node)] * (above.node not in ("", writer.iri(key)))
        own = self._shared.saying(writer.iri(key), VV.Place, *said, formerly=formerly)
        return own._replace(asked=asked).with_all_of(above)
