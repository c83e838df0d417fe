"""What an index has stored of a thing, as a line of a list or as a hit. `prefix` makes an id an IRI."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tantivy import Document

from kb.model.kinds import Kind
from kb.storage.search.highlights import Highlighter, Piece
from kb.storage.search.speech import Spoken, run_on


class Summary(NamedTuple):
    """Enough of a thing to list it."""

    iri: str
    label: str
    kind: Kind
    owl_class: str
    earliest: str
    latest: str
    withheld: bool
    online: bool
    """Whether it has a file or a media address in this view."""


class SegmentHit(NamedTuple):
    iri: str
    label: str
    start: int | None
    snippet: list[Piece]
    timed_in: str


@dataclass(frozen=True)
class Hit:
    thing: Summary
    score: float
    title: list[Piece]
    snippet: list[Piece]
    segments: list[SegmentHit]


def summary_of(document: Document, prefix: str) -> Summary:
    label, kind, *rest = json.loads(document["summary"][0])
    return Summary(prefix + document["id"][0], label, Kind(kind), *rest)


def _segment_hits(
    segments: list[Spoken], prefix: str, marking: Highlighter
) -> Iterator[SegmentHit]:
    # Most have none, and one look at all of them is quicker than one at each.
    if not marking.matches(" ".join([s[1] for s in segments] + [s[3] for s in segments])):
        return
    for at, goes_on in enumerate(run_on(segments)):
        own_id, label, start, text, file = segments[at]
        if goes_on and marking.crosses(text, segments[at + 1][3]):
            text = f"{text} {segments[at + 1][3]}"
        if marking.matches(f"{label}\n{text}"):
            said = marking.snippet([text, label])
            yield SegmentHit(prefix + own_id, label, start, said, file)


def hit_of(document: Document, prefix: str, score: float, highlighter: Highlighter) -> Hit:
    names, abstract, texts, linked, segments = json.loads(document["content"][0])
    in_segments = list(_segment_hits(segments, prefix, highlighter))
    title = highlighter.mark(names[0])
    elsewhere = [] if any(piece.matched for piece in title) else [*texts, *names[1:], *linked]
    elsewhere += [text for _, label, _, spoken, _ in segments for text in (spoken, label)]
    elsewhere += ["".join(piece.text for piece in hit.snippet) for hit in in_segments[:1]]
    snippet = highlighter.snippet([abstract, *elsewhere], otherwise=abstract)
    return Hit(summary_of(document, prefix), float(score), title, snippet, in_segments)
