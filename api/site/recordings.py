"""The time-coded contents of items, and what plays them."""

from dataclasses import dataclass
from operator import itemgetter

from kb.answers.browse.views import OpenView
from kb.model.kinds import segment_order
from kb.model.rdf import DCTERMS, RDF, RDFS, VV, Graph

_TERMS = (DCTERMS.subject, VV.place)
_SOUND = (".mp3", ".wav", ".m4a", ".ogg", ".flac", ".opus")
_PICTURES = (".jpg", ".jpeg", ".png", ".gif", ".webp")
_FILMS = (".mp4", ".m4v", ".webm", ".mov", ".ogv")


@dataclass(frozen=True)
class Entry:
    iri: str
    label: str
    start: int | None
    pages: str
    text: str
    timed_in: str
    terms: list[tuple[str, str]]
    """Its subjects and places, each with its name."""
    links: list[tuple[str, str]]


@dataclass(frozen=True)
class Recording:
    iri: str
    label: str
    address: str
    element: str
    """video, audio or img; empty where the address is only linked to."""
    entries: list[Entry]


def _element(address: str, types: list[str]) -> str:
    path = address.partition("?")[0].lower()
    if VV.Photograph in types or path.endswith(_PICTURES):
        return "img"
    if VV.AudioRecording in types or path.endswith(_SOUND):
        return "audio"
    return "video" if VV.VideoRecording in types or path.endswith(_FILMS) else ""


def _entry(graph: Graph, segment: str) -> Entry:
    start = graph.text(segment, VV.startSecond)
    pages = dict.fromkeys(
        filter(None, (graph.text(segment, p) for p in (VV.firstPage, VV.lastPage)))
    )
    label, text = graph.text(segment, RDFS.label), graph.text(segment, VV.text)
    # A cue has no title, and is labelled with its first words.
    label = "" if " ".join(text.split()).startswith(label.removesuffix("…")) else label
    terms, links = (
        sorted(
            ((n, graph.text(n, RDFS.label)) for p in by for n in graph.objects(segment, p)),
            key=itemgetter(1),
        )
        for by in (_TERMS, (VV.webLink,))
    )
    links = [(graph.text(link, VV.website), caption) for link, caption in links]
    timed_in, seconds = graph.text(segment, VV.timedIn), int(start) if start else None
    return Entry(segment, label, seconds, "–".join(pages), text, timed_in, terms, links)


def recordings_of(view: OpenView, items: list[str]) -> list[Recording]:
    graph = view.statements.some(items, RDF.type, RDFS.label, VV.segment, VV.mediaAddress)
    parts = view.statements.about([s for item in items for s in graph.objects(item, VV.segment)])
    tagged = {
        n for said in parts.nodes.values() for p in (*_TERMS, VV.webLink) for n in said.get(p, ())
    }
    parts.update(view.statements.some(sorted(tagged), RDFS.label, VV.website))
    found = []
    for item in items:
        address = graph.text(item, VV.mediaAddress)
        # The shapes demand this too, but an institution's own profile might not.
        address = address if address.startswith(("https://", "http://")) else ""
        segments = sorted(graph.objects(item, VV.segment), key=lambda s: segment_order(parts, s))
        if address or segments:
            element = _element(address, graph.objects(item, RDF.type)) if address else ""
            entries = [_entry(parts, segment) for segment in segments]
            found.append(Recording(item, graph.text(item, RDFS.label), address, element, entries))
    return found
