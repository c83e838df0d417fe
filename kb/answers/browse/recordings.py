"""What plays or shows an item, and the contents and words that are timed against it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter
from pathlib import PurePosixPath

from kb.answers.browse.files import File, shown_files
from kb.answers.browse.views import OpenView
from kb.model.folding import fold
from kb.model.kinds import segment_order, short_id
from kb.model.rdf import DCTERMS, RDF, RDFS, VV, Graph
from kb.model.values.timed import read_timed

_TERMS = (DCTERMS.subject, VV.place)
_SOUND = (".mp3", ".wav", ".m4a", ".ogg", ".flac", ".opus")
_PICTURES = (".jpg", ".jpeg", ".png", ".gif", ".webp")
_FILMS = (".mp4", ".m4v", ".webm", ".mov", ".ogv")
_WEB = ("https://", "http://")
_LAST_LINE_SECONDS = 10


@dataclass(frozen=True)
class Entry:
    """An entry of the index, or a line of the transcript."""

    iri: str
    label: str
    text: str
    start: int | None = None
    end: int | None = None
    speaker: str = ""
    pages: str = ""
    timed_in: str = ""
    terms: list[tuple[str, str]] = field(default_factory=list)
    """Its subjects and places, each with its name."""
    links: list[tuple[str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Track:
    """One file or address of an item. With neither, it holds what is timed against none."""

    item: str
    label: str
    medium: str = ""
    """video, audio or image; empty where there is nothing to show, or only a link."""
    file: File | None = None
    address: str = ""
    seconds: int = 0
    index: list[Entry] = field(default_factory=list)
    lines: list[Entry] = field(default_factory=list)

    @property
    def id(self) -> str:
        return self.file.id if self.file else short_id(self.item)

    @property
    def plays(self) -> bool:
        return self.medium in ("video", "audio")

    @property
    def has_captions(self) -> bool:
        return self.plays and any(line.start is not None for line in self.lines)


def spans(entries: list[Entry], length: float = 0) -> Iterator[tuple[Entry, int, float]]:
    """Those that have a start, each with it and its end: its own, or else the next one's start."""
    timed = [(entry, entry.start) for entry in entries if entry.start is not None]
    starts = sorted({start for _, start in timed})
    following = dict(pairwise(starts))
    for entry, start in sorted(timed, key=itemgetter(1)):
        end = entry.end or following.get(start) or max(length, start + _LAST_LINE_SECONDS)
        yield entry, start, max(end, start + 1)


def _medium(address: str, types: list[str]) -> str:
    path = address.partition("?")[0].lower()
    if VV.Photograph in types or path.endswith(_PICTURES):
        return "image"
    if VV.AudioRecording in types or path.endswith(_SOUND):
        return "audio"
    return "video" if VV.VideoRecording in types or path.endswith(_FILMS) else ""


def _whole_number(graph: Graph, node: str, predicate: str) -> int | None:
    text = graph.text(node, predicate)
    return int(text) if text.isdecimal() else None


def _has_title(graph: Graph, segment: str) -> bool:
    """A cue has none, and is labelled with its words, or the first of them."""
    label, words = graph.text(segment, RDFS.label), " ".join(graph.text(segment, VV.text).split())
    return not (label == words or (label.endswith("…") and words.startswith(label[:-1])))


def _entry(graph: Graph, segment: str, is_listed: bool) -> Entry:
    pages = dict.fromkeys(
        filter(None, (graph.text(segment, p) for p in (VV.firstPage, VV.lastPage)))
    )
    label, text = graph.text(segment, RDFS.label), graph.text(segment, VV.text)
    label, text = label * is_listed, text * (text != label or not is_listed)
    terms, links = (
        sorted(
            ((n, graph.text(n, RDFS.label)) for p in by for n in graph.objects(segment, p)),
            key=itemgetter(1),
        )
        for by in (_TERMS, (VV.webLink,))
    )
    return Entry(
        segment,
        label,
        text,
        _whole_number(graph, segment, VV.startSecond),
        _whole_number(graph, segment, VV.endSecond),
        ", ".join(name for name in graph.texts(segment, VV.speaker) if not text.startswith(name)),
        "–".join(pages),
        graph.text(segment, VV.timedIn),
        terms,
        [(graph.text(link, VV.website), caption) for link, caption in links],
    )


def _own_transcript(graph: Graph, item: str) -> Iterator[Entry]:
    for cue in (cue for text in graph.texts(item, VV.transcript) for cue in read_timed(text)):
        said = "\n".join(filter(None, (cue.title, cue.text)))
        for words in said.split("\n") if cue.start is None else [said]:
            yield Entry("", "", words, cue.start, cue.end)


def _timed_against(
    players: list[Track], part: int | None, name: str, is_one_of_several: bool
) -> Track | None:
    """By the file's name or the number of its part. Times are never set against a file on a guess."""
    if len(players) == 1 and not is_one_of_several:
        only = players[0].file
        return players[0] if not (part and only and only.part and part != only.part) else None
    for track in players:
        own = fold(PurePosixPath(track.file.master.name).stem) if track.file else ""
        if name and own in (fold(name), fold(PurePosixPath(name).stem)):
            return track
    return next((t for t in players if part and t.file and t.file.part == part), None)


def _tracks(graph: Graph, item: str, files: list[File], base_iri: str) -> list[Track]:
    label, address = graph.text(item, RDFS.label), graph.text(item, VV.mediaAddress)
    tracks = [
        Track(
            item,
            label,
            file.master.medium,
            file,
            seconds=_whole_number(graph, f"{base_iri}id/{file.id}", VV.durationSeconds) or 0,
        )
        for file in files
    ]
    # The shapes demand this too, but an institution's own profile might not.
    if address.startswith(_WEB):
        medium = _medium(address, graph.objects(item, RDF.type))
        if medium not in {track.medium for track in tracks}:
            seconds = _whole_number(graph, item, VV.durationSeconds) or 0
            tracks.append(Track(item, label, medium, None, address, seconds))
    players = [track for track in tracks if track.plays]
    rest = next((track for track in tracks if not track.medium), Track(item, label))
    segments = sorted(graph.objects(item, VV.segment), key=lambda s: segment_order(graph, s))
    sources = {s: graph.value(s, VV.transcribedIn) or "" for s in segments}
    parts = {s: _whole_number(graph, source, VV.position) for s, source in sources.items()}
    has_several_parts = len(set(parts.values()) - {None}) > 1
    has_several_files = len({graph.text(s, VV.timedIn) for s in segments} - {""}) > 1
    own = [segment for segment in segments if not sources[segment]]
    has_index = any(_has_title(graph, segment) for segment in own)
    for segment in segments:
        entry = _entry(
            graph, segment, _has_title(graph, segment) if sources[segment] else has_index
        )
        is_one_of_several = (
            has_several_files if entry.timed_in else has_several_parts and bool(parts[segment])
        )
        track = _timed_against(players, parts[segment], entry.timed_in, is_one_of_several) or rest
        (track.index if entry.label else track.lines).append(entry)
    if has_index or not own:
        # An item with no index has its transcript's cues as its segments.
        (players[0] if len(players) == 1 else rest).lines.extend(_own_transcript(graph, item))
    return tracks + [rest] * bool((rest.index or rest.lines) and not rest.address)


def tracks_of(view: OpenView, items: list[str]) -> list[Track]:
    said = (RDF.type, RDFS.label, VV.segment, VV.mediaAddress, VV.durationSeconds, VV.transcript)
    graph, files = view.statements.some(items, *said), shown_files(view, items)
    parts = view.statements.about([s for item in items for s in graph.objects(item, VV.segment)])
    by = (*_TERMS, VV.webLink, VV.transcribedIn)
    tagged = {n for said_of in parts.nodes.values() for p in by for n in said_of.get(p, ())}
    tagged |= {f"{view.base_iri}id/{file.id}" for file in files}
    graph.update(parts)
    graph.update(
        view.statements.some(
            sorted(tagged), RDFS.label, VV.website, VV.position, VV.durationSeconds
        )
    )
    return [
        t
        for item in items
        for t in _tracks(graph, item, [f for f in files if f.item == item], view.base_iri)
    ]


def has_canvas(view: OpenView, items: Collection[str]) -> set[str]:
    """Those that IIIF can show. Of a file that is elsewhere it must be told the length."""
    graph = view.statements.some(items, RDF.type, VV.mediaAddress, VV.durationSeconds)
    return {file.item for file in shown_files(view, items)} | {
        item
        for item in items
        if (address := graph.text(item, VV.mediaAddress)).startswith(_WEB)
        and _medium(address, graph.objects(item, RDF.type)) in ("video", "audio")
        and _whole_number(graph, item, VV.durationSeconds)
    }
