"""A public record as cells, and such a copy coming back to the record that it was made from."""

from collections.abc import Iterator
from dataclasses import replace

from kb.derivation.catalogue import Catalogue
from kb.model.description import Description, Key, describe
from kb.model.messages import worded
from kb.model.rdf import VV
from kb.model.records import Form, Record
from kb.model.schema.profile import Field
from kb.model.values.contents import write_contents
from kb.model.values.headings import Heading, heading_in
from kb.model.values.model import Contents, Named, Remark, Value
from kb.model.values.readers import is_never_split
from kb.model.values.timed import write_timed

_PARTLY_WITHHELD = Remark(
    "error",
    "public-copy",
    worded("This row is a public copy, and the stored record withholds some or all of this field."),
    worded("Edit an export of the staff view instead."),
)
_NO_LONGER_PUBLIC = Remark(
    "error",
    "public-copy",
    worded("This row is a public copy of a record that is now withheld."),
    worded("Edit an export of the staff view instead."),
)


def _as_typed(field: Field, value: Value) -> str:
    if isinstance(value, Named) and value.is_whole:
        return Heading(value.text, value.role, value.authority).marked
    if isinstance(value, Contents) and not value.text:
        return (write_timed if field.reader == "timed" else write_contents)(value.segments)
    return f"{value.role}：{value.text}" if value.role and field.lead_in else value.text


def _copy(shown: Description) -> Record:
    """From the values alone: the cell as typed could show that something was left out of it."""
    cells = {}
    for path, values in shown.values.items():
        field = shown.profile.fields[path]
        texts = [_as_typed(field, value) for value in values]
        if any(texts):
            is_apart = is_never_split(field) or any(map(heading_in, texts))
            cells[path] = texts if is_apart else [" ; ".join(texts)]
    return Record(shown.profile.id, cells, public_copy=True)


def public_copies(catalogue: Catalogue) -> dict[Key, Record]:
    shown = sorted(catalogue.shown, key=lambda record: record.key)
    return {record.key: _copy(record) for record in shown}


def restore_withheld(rows: list[Description], stored: Catalogue) -> Iterator[Description]:
    """Each public copy as its stored record, with whatever was edited in the copy."""
    copies, schema = public_copies(stored), stored.rules.schema
    # Of a level's own record and what rows carry about it, the first is the one to edit.
    entries = {
        e.key: e.record
        for form in (Form.CARRIED, Form.WHOLE)
        for e in stored.entries
        if e.record.form is form
    }
    # A pseudonym can change the identifier that the public knows a record by.
    known_as = {describe(copy, schema).key: key for key, copy in copies.items() if stored.veil}
    for row in rows:
        typed, origin = row.record, row.record.origin
        key = row.key if row.key in entries else known_as.get(row.key, ())
        if not (typed.public_copy and origin and row.key and key in entries):
            yield row
            continue
        before, whole = copies.get(key), stored.records[key]
        cells = dict(entries[key].cells)
        if before is None:
            origin.remarks.append((None, _NO_LONGER_PUBLIC, ""))
            before = typed
        shown = describe(before, schema).values
        for path in dict.fromkeys((*before.cells, *typed.cells)):
            # A copy numbers the units that it has, and no others.
            if path != VV.position and before.cells.get(path) != typed.cells.get(path):
                if shown.get(path) != whole.values.get(path):
                    origin.remarks.append((path, _PARTLY_WITHHELD, ""))
                cells[path] = typed.cells.get(path, [])
        cells = {path: texts for path, texts in cells.items() if texts}
        extras = list(dict.fromkeys(entries[key].extras + typed.extras))
        doubt = entries[key].doubt or typed.doubt
        edited = replace(
            entries[key],
            cells=cells,
            extras=extras,
            doubt=doubt,
            origin=origin,
            public_copy=True,
        )
        yield describe(edited, schema)
