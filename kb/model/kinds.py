"""The kinds of thing that can be listed and searched."""

from collections.abc import Iterable
from enum import StrEnum

from kb.model.rdf import DC, DCTERMS, SKOS, VV, Graph


class Kind(StrEnum):
    ITEM = "item"
    INTERVIEW = "interview"
    PERSON = "person"
    EVENT = "event"
    PLACE = "place"
    PROJECT = "project"
    COLLECTION = "collection"
    RECORD_SET = "recordSet"
    HERITAGE_ELEMENT = "heritageElement"
    ORGANIZATION = "organization"
    SUBJECT = "subject"

    @property
    def owl_class(self) -> str:
        return VV[self[0].upper() + self[1:]]


CONTAINERS = (Kind.PROJECT, Kind.COLLECTION, Kind.RECORD_SET)
TESTIMONY = (Kind.ITEM, Kind.INTERVIEW)
MEDIA = (
    *(VV.VideoRecording, VV.AudioRecording, VV.Transcript, VV.Photograph),
    *(VV.Document, VV.Artefact, VV.Envelope),
)
PLAYABLE = ("video", "audio", "image")
"""The kinds of attached file that are given out."""
RESTATED = (
    *(VV.cataloguedUnder, VV.includedIn, VV.documentedIn, VV.resultOf, VV.participant, VV.date),
    *(VV.createdOn, DC.date, DC.title, DC.description, DCTERMS.spatial),
    *(SKOS.prefLabel, SKOS.inScheme, VV.servedFile),
)
"""Properties of a thing that only say again what others do."""
BOOKKEEPING = (VV.valueOrder, VV.formerId, VV.orderKey, VV.valueLanguage, *RESTATED)
"""Properties that say nothing to a reader."""

_ORDER = list(Kind)
_BY_CLASS = {kind.owl_class: kind for kind in Kind}


def kind_of(types: Iterable[str]) -> Kind | None:
    """In whatever order the types come."""
    return min(filter(None, map(_BY_CLASS.get, types)), key=_ORDER.index, default=None)


def short_id(iri: str) -> str:
    """What follows /id/."""
    return iri.rpartition("/")[2]


def segment_order(graph: Graph, segment: str) -> tuple[str, int, str, int, str]:
    """The contents list first, and then each transcript."""
    return (
        graph.text(segment, VV.transcribedIn),
        len(recording := graph.text(segment, VV.timedIn)),
        recording,
        int(graph.text(segment, VV.position) or 0),
        segment,
    )


def period_of(graph: Graph, node: str) -> str:
    """Its bounds in ISO 8601: a day, or an interval with .. for an end that is not known."""
    days = [graph.text(node, bound) for bound in (VV.earliest, VV.latest)]
    return "/".join(dict.fromkeys(day or ".." for day in days)) if any(days) else ""


def speakers_of(graph: Graph, node: str) -> set[str]:
    """They are stated as contributors too, and are not to be listed again as those."""
    return {*graph.objects(node, VV.narrator), *graph.objects(node, VV.interviewer)}


def briefly(earliest: str, latest: str) -> list[str]:
    """Two bounds as briefly as they allow: 1958, 1958-03, or 1958-03 and 1961-10."""
    if earliest == latest or not (earliest and latest):
        return [earliest or latest] * bool(earliest or latest)
    length = 10
    if earliest.endswith("-01") and latest[-2:] >= "28":
        length = 4 if (earliest[4:], latest[4:]) == ("-01-01", "-12-31") else 7
    return list(dict.fromkeys((earliest[:length], latest[:length])))
