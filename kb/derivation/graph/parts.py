"""The nodes that belong to one record: carriers, sittings and closed passages."""

from collections.abc import Iterator
from datetime import date

from kb.derivation.graph.terms import Terms
from kb.derivation.graph.writer import Writer
from kb.model.description import Description
from kb.model.rdf import CONCEPT, DCTERMS, VV, literal
from kb.model.schema.profile import Field
from kb.model.values.model import (
    Extent,
    FileName,
    Number,
    Passages,
    Sittings,
    Value,
)

WITH_PARTS = (Sittings, Extent, Passages)
_COMPUTER_FILE = CONCEPT["medium/file"]


def write_parts(writer: Writer, terms: Terms, record: Description, node: str, value: Value) -> None:
    match value:
        case Sittings():
            _sittings(writer, terms, record, node, value)
        case Extent():
            _measure(writer, record, node, value)
        case Passages():
            _passages(writer, record, node, value)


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
