"""The nodes that belong to one record: carriers, segments, sittings and closed passages."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date

from kb.derivation.graph.terms import Terms
from kb.derivation.graph.writer import Writer
from kb.model.description import Description
from kb.model.rdf import CONCEPT, DCTERMS, VV, literal
from kb.model.schema.profile import Field
from kb.model.values.measures import clock
from kb.model.values.model import (
    Contents,
    Extent,
    FileName,
    Number,
    Passages,
    Segment,
    Sittings,
    Transcript,
    Value,
)

WITH_PARTS = (Sittings, Extent, Passages)
_LABEL_LENGTH = 80
_COMPUTER_FILE = CONCEPT["medium/file"]


def write_parts(writer: Writer, terms: Terms, record: Description, node: str, value: Value) -> None:
    match value:
        case Sittings():
            _sittings(writer, terms, record, node, value)
        case Extent():
            _measure(writer, record, node, value)
        case Passages():
            _passages(writer, record, node, value)


def _label(segment: Segment) -> str:
    words = " ".join(segment.text.split()) or clock(segment.start or 0)
    return segment.title or words[:_LABEL_LENGTH] + "…" * (len(words) > _LABEL_LENGTH)


def _spoken_from(item: Description, contents: Contents) -> dict[int | None, list[str]]:
    """For the start of each segment, the cues that begin within it."""
    spoken: dict[int | None, list[str]] = {}
    for transcript in item.get(VV.transcript, Transcript):
        starts = sorted(s.start for s in contents.segments if s.start is not None)
        for cue in transcript.cues:
            if cue.start is not None and (before := bisect_right(starts, cue.start)):
                spoken.setdefault(starts[before - 1], []).append(f"{cue.title} {cue.text}".strip())
    return spoken


def write_segments(writer: Writer, item: Description, contents: Contents) -> list[str]:
    parts = []
    seen: dict[tuple[str, ...], int] = {}
    owner = writer.veil(item.key)
    spoken = _spoken_from(item, contents)
    for index, segment in enumerate(contents.segments, 1):
        # Not by place in the list, which would differ between the views.
        key = (segment.title, str(segment.start), str(segment.pages))
        seen[key] = seen.get(key, 0) + 1
        part = writer.part(("segment", *owner, *key, str(seen[key])), VV.Segment, _label(segment))
        parts.append(part)
        writer.state_if(part, VV.text, segment.text or None)
        writer.state_if(part, VV.transcript, "\n".join(spoken.pop(segment.start, ())) or None)
        writer.state_if(part, VV.position, index if segment.number is None else segment.number)
        writer.state_if(part, VV.startSecond, segment.start)
        writer.state_if(part, VV.endSecond, segment.end)
        if segment.pages:
            writer.state_if(part, VV.firstPage, segment.pages[0])
            writer.state_if(part, VV.lastPage, segment.pages[1])
    return parts


def _sittings(
    writer: Writer, terms: Terms, record: Description, node: str, value: Sittings
) -> None:
    writer.state_if(node, VV.durationSeconds, value.seconds)
    if value.period:
        writer.add(node, VV.period, terms.date(value.period))
        writer.widen(node, value.period.earliest, value.period.latest)
    for sitting in value.sittings:
        key = ("sitting", *writer.veil(record.key), str(sitting.number), sitting.when.text)
        part = writer.part(key, VV.Session, f"{record.own_label} {sitting.label}".strip())
        writer.add(node, VV.session, part)
        writer.state_if(part, VV.position, sitting.number)
        writer.state_if(part, VV.durationSeconds, sitting.seconds)
        writer.add(part, VV.recordedOn, terms.date(sitting.when))
        for subject in (part, node):
            writer.widen(subject, sitting.when.earliest, sitting.when.latest)
            if sitting.place:
                writer.state(subject, VV.recordedAt, terms.places.node(record, sitting.place))


def _measure(writer: Writer, item: Description, node: str, extent: Extent) -> None:
    paged = item.profile.is_a(VV.Transcript) or item.profile.is_a(VV.Document)
    writer.state_if(
        node, VV["count"], extent.count if paged else extent.count or extent.bare_number
    )
    writer.state_if(node, VV.pageCount, extent.pages or (extent.bare_number if paged else None))
    writer.state_if(node, VV.durationSeconds, extent.seconds)
    writer.state_if(node, VV.byteSize, extent.size)


def _passages(writer: Writer, item: Description, node: str, value: Passages) -> None:
    for passage in value.passages:
        key = ("passage", *writer.veil(item.key), passage.text)
        part = writer.part(key, VV.ClosedPassage, passage.content or passage.text)
        writer.add(node, VV.closedPassage, part)
        writer.state_if(part, VV.text, passage.text)
        writer.state_if(
            part, VV.fileName, passage.text.partition(",")[0].strip() if passage.file_name else None
        )
        writer.state_if(part, VV.closureReason, passage.reason or None)
        writer.state_if(part, VV.startSecond, passage.start)
        writer.state_if(part, VV.endSecond, passage.end)
        if passage.pages:
            writer.state_if(part, VV.firstPage, passage.pages[0])
            writer.state_if(part, VV.lastPage, passage.pages[1])
        writer.state_if(part, VV.opensOn, None if passage.opens == date.max else passage.opens)


class Carriers:
    """An item's carriers. Of each kind it has one a file name, or just one."""

    def __init__(self, writer: Writer, item: Description, node: str) -> None:
        self._writer, self._item, self._node = writer, item, node
        self._of_kind: dict[str, list[str]] = {}

    def describe(self, field: Field, value: Value, terms: list[str]) -> None:
        """Copies a value to those of the field's kind."""
        if field.carrier is None or (isinstance(value, Number) and not value.number):
            return
        if (carriers := self._of_kind.get(field.carrier)) is None:
            carriers = self._of_kind[field.carrier] = list(self._write(field.carrier))
        for carrier in carriers:
            if isinstance(value, Extent) and len(carriers) < 2:
                _measure(self._writer, self._item, carrier, value)
            elif field.copy_to:
                for term in terms:
                    self._writer.add(carrier, field.copy_to, term)

    def _write(self, kind: str) -> Iterator[str]:
        writer, item = self._writer, self._item
        files: list[FileName | None] = []
        naming = item.profile.fields.get(DCTERMS.identifier)
        if naming and naming.carrier == kind:
            files += item.get(DCTERMS.identifier, FileName)
        for file in files or [None]:
            kind_name = writer.ontology.label(kind, item.profile.standard.language)
            label = file.text if file else f"{item.own_label or item.number} ({kind_name})"
            key = ("carrier", *writer.veil((*item.key, kind, file.key if file else "")))
            carrier = writer.part(key, VV.Carrier, label)
            writer.add(self._node, VV.carrier, carrier)
            writer.add(carrier, VV.carrierKind, kind)
            if file and kind == _COMPUTER_FILE:
                writer.add(carrier, VV.fileName, literal(file.text))
            yield carrier
