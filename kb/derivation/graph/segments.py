"""The segments of an item: from its contents, its transcript, and the files attached to it."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from decimal import Decimal

from kb.derivation.graph.terms import Terms
from kb.derivation.graph.writer import Writer
from kb.model.description import Description, Key
from kb.model.rdf import DCTERMS, VV, literal
from kb.model.schema.profile import Field
from kb.model.values import timed
from kb.model.values.links import read_link
from kb.model.values.measures import clock
from kb.model.values.model import Contents, Named, Place, Segment, Transcript, WebLink
from kb.model.values.names import read_name
from kb.model.values.places import read_place

_LABEL_LENGTH = 80
_POSITION = re.compile(
    r"(-?\d{1,2}(?:\.\d{1,12})?), ?(-?\d{1,3}(?:\.\d{1,12})?)(?: (.+))?", re.ASCII
)
_SUBJECTS = {timed.SUBJECT: VV.subjectHeading, timed.KEYWORD: VV.keyword}
_TEXTS = {timed.SPEAKER: VV.speaker, timed.FILE: VV.timedIn}


def _label(segment: Segment) -> str:
    words = " ".join(segment.text.split()) or clock(segment.start or 0)
    return segment.title or words[:_LABEL_LENGTH] + "…" * (len(words) > _LABEL_LENGTH)


def _spoken_from(item: Description, contents: Contents) -> dict[int | None, list[str]]:
    """For the start of each segment, the cues that begin within it."""
    spoken: dict[int | None, list[str]] = {}
    for transcript in item.get(VV.transcript, Transcript):
        starts = sorted(s.start for s in contents.segments if s.start is not None)
        for cue in transcript.cues if transcript.cues is not contents.segments else ():
            if cue.start is not None and (before := bisect_right(starts, cue.start)):
                spoken.setdefault(starts[before - 1], []).append(f"{cue.title} {cue.text}".strip())
    return spoken


def _keyed(owner: Key, contents: Contents) -> Iterator[tuple[Key, Segment]]:
    seen: dict[Key, int] = {}
    for segment in contents.segments:
        # Not by place in the list, which would differ between the views.
        key = (segment.title, str(segment.start), str(segment.pages))
        seen[key] = seen.get(key, 0) + 1
        yield ("segment", *owner, *key, str(seen[key])), segment


class SegmentWriter:
    def __init__(self, writer: Writer, terms: Terms) -> None:
        self._writer, self._terms = writer, terms

    def write(
        self, record: Description, field: Field, contents: Contents, item: Description
    ) -> list[str]:
        """`record` is the item, or a file that is attached to it."""
        writer, parts = self._writer, []
        spoken, listed = _spoken_from(record, contents), self._listed(record, item)
        for index, (key, segment) in enumerate(_keyed(writer.veil(record.key), contents), 1):
            if part := listed.pop((segment.title, segment.start), None):
                writer.moved(part, [key])
            else:
                part = writer.part(key, VV.Segment, _label(segment))
                writer.state_if(
                    part, VV.position, index if segment.number is None else segment.number
                )
                writer.state_if(part, VV.startSecond, segment.start)
                writer.state_if(part, VV.endSecond, segment.end)
            parts.append(part)
            writer.state_if(part, VV.text, segment.text or None)
            writer.state_if(part, VV.transcript, "\n".join(spoken.pop(segment.start, ())) or None)
            if segment.pages:
                writer.state_if(part, VV.firstPage, segment.pages[0])
                writer.state_if(part, VV.lastPage, segment.pages[1])
            for kind, text in segment.tags:
                self._tag(record, field, part, writer.iri(item.key), kind, text)
        return parts

    def _listed(self, record: Description, item: Description) -> dict[tuple[str, int | None], str]:
        """A transcript's heading that the item's contents have too is one segment."""
        lists = item.get(DCTERMS.tableOfContents, Contents) if record is not item else ()
        return {
            (segment.title, segment.start): self._writer.unveiled(key)
            for contents in lists
            for key, segment in _keyed(self._writer.veil(item.key), contents)
            if segment.title and segment.start is not None and not segment.text
        }

    def _tag(
        self, record: Description, field: Field, part: str, item: str, kind: str, text: str
    ) -> None:
        writer, terms = self._writer, self._terms
        if kind in _TEXTS:
            writer.add(part, _TEXTS[kind], literal(text))
        elif kind == timed.LINK and isinstance(link := read_link(text), WebLink):
            writer.add(part, VV.webLink, terms.link(record, link))
        elif kind == timed.PLACE and (place := self._place(record, text)):
            writer.state(part, VV.place, place)
            writer.add(item, VV.indexTerm, place)
        elif kind in _SUBJECTS and isinstance(named := read_name(text, VV.Subject), Named):
            for subject in terms.named(record, field, named):
                writer.state(part, _SUBJECTS[kind], subject)
                writer.add(item, VV.indexTerm, subject)

    def _place(self, record: Description, text: str) -> str | None:
        """A name, or a latitude and a longitude that may have one behind them."""
        if not (found := _POSITION.fullmatch(text)):
            place = read_place(text)
            return self._terms.places.node(record, place) if isinstance(place, Place) else None
        writer, angles = self._writer, [literal(Decimal(angle)) for angle in found.groups()[:2]]
        node = writer.unveiled(("place at", *angles, found[3] or ""))
        position = tuple(zip((VV.latitude, VV.longitude), angles, strict=True))
        writer.say(node, (*writer.typed(VV.Place), writer.offer(found[3] or text), *position))
        return node
