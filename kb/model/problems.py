"""What is wrong with a catalogue, and where."""

from dataclasses import dataclass

from kb.model.messages import joined, worded
from kb.model.records import Record, Slot
from kb.model.schema.profile import Profile
from kb.model.values.model import Remark, Severity


@dataclass(frozen=True, slots=True)
class Problem:
    """One error, warning or note. Rows and cells are numbered as a spreadsheet shows them."""

    severity: Severity
    file: str
    sheet: str | None
    row: int | None
    cell: str | None
    field: str | None
    value: str
    message: str
    remedy: str
    clause: str
    code: str
    place: str | None = None
    """In a file that has no cells: the record's line or IRI."""
    required: str | None = None
    """For a media file: what the rule asks for, where `value` is what was found."""


def file_problem(file: str, sheet: str | None, remark: Remark, row: int | None = None) -> Problem:
    severity, code, message, remedy = remark
    return Problem(severity, file, sheet, row, None, None, "", message, remedy, "", code)


def record_problem(
    record: Record,
    profile: Profile,
    path: str | Slot | None,
    remark: Remark,
    value: str = "",
    clause: str = "",
) -> Problem:
    """A problem at the cell that holds `value`, or else at the field's cell."""
    origin = record.origin
    slot, path = (path, path.path) if isinstance(path, Slot) else (None, path)
    field = profile.fields.get(path or "")
    if origin and field and not slot:
        slot = origin.slot_of(field.path, value)
    row, cell = origin.table.spot(origin.line, slot) if origin else (None, None)
    typed = (
        origin.text_at(slot) if origin and slot else " ; ".join(record.cells.get(path or "", ()))
    )
    return Problem(
        severity=remark.severity,
        file=record.read_from,
        sheet=origin.table.sheet if origin else None,
        row=row,
        cell=cell,
        field=slot.header if slot else field.full_name if field else None,
        value=typed or value,
        message=remark.message
        if origin
        else joined(remark.message, worded("(Loaded from {place}.)", place=record.place)),
        remedy=remark.remedy,
        clause=profile.cite(clause or (field.clause if field else "")),
        code=remark.code,
        place=origin.describe() if origin and origin.table.places else None,
    )
