"""A DA/T 59 catalogue as DBF or XML, for handing over (5.4.10)."""

import struct
from datetime import date
from pathlib import Path

from lxml import etree

from kb.model.errors import RefusedError
from kb.model.rdf import DCTERMS
from kb.model.records import Form, Record
from kb.model.schema.profile import Field
from kb.model.values.model import Number, Value, When
from kb.model.values.readers import read_cell
from loaders.writing.outputs import output_file
from loaders.writing.selection import Selection

_WIDEST, _BLOCK, _POINTER = 254, 512, 10
_DOTS = str.maketrans("•‧・", "···")
_PLAIN, _WITH_MEMO, _CHINESE = 0x03, 0x83, 0x4D


def _contents(selection: Selection) -> tuple[list[Field], list[Record]]:
    """All of Table D.1, and any other field that is filled."""
    profile, say = selection.schema.profiles["dat59"], selection.notices.append
    records = [r for r in selection.records.get(profile, ()) if r.form is Form.WHOLE]
    filled = {path for record in records for path in record.cells}
    fields = [
        f for f in selection.fields(profile) if f.width or f.path in filled or "D.1" in f.clause
    ]
    if others := sum(map(len, selection.records.values())) - len(records):
        say(f"Left out: {others:,} record(s) that are not DA/T 59 records.")
    unnamed = [field.name for field in fields if not field.short_name]
    if left := [
        *unnamed,
        *dict.fromkeys(header for record in records for header, _ in record.extras),
    ]:
        say(f"Left out, since the standard has no such field: {', '.join(left)}.")
    if numbers := selection.withheld_from_outside(profile):
        say(f"Withheld here for a reason that the file cannot show: {', '.join(numbers)}.")
    if not records:
        say("The view has no DA/T 59 records.")
    return [field for field in fields if field.short_name], records


def write_xml(selection: Selection, path: Path) -> None:
    fields, records = _contents(selection)
    root = etree.Element("catalogue", standard=selection.schema.profiles["dat59"].standard.citation)
    for record in records:
        parent = etree.SubElement(root, "record")
        for field in fields:
            for text in record.cells.get(field.path, [""]):
                etree.SubElement(parent, field.short_name, label=field.name).text = text
    with output_file(path, selection.is_private) as file:
        file.write(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))


def _to_memo(text: bytes, memo: bytearray) -> bytes:
    """Adds a text to a dBase III memo file, and gives its block's number."""
    if not text:
        return b""
    number = len(memo) // _BLOCK
    memo += text + b"\x1a\x1a"
    memo += bytes(-len(memo) % _BLOCK)
    return b"%10d" % number


def _in_standard_form(value: Value, field: Field) -> str:
    """Eight digits for a date, with zeros for what is not known, and a bare number for a count."""
    if isinstance(value, Number) and field.reader in ("count", "size"):
        return str(value.number)
    if not isinstance(value, When) or value.approximate or not (value.earliest and value.latest):
        return value.text
    first, last = (f"{day.year:04}{day:%m%d}" for day in (value.earliest, value.latest))
    known = {"year": 4, "month": 6, "day": 8}.get(value.precision, 0)
    if not known or first[:known] != last[:known]:
        return value.text
    return first[:known].ljust(8, "0")[: max(field.width or 8, known)]


def _stored(field: Field, record: Record, selection: Selection, beyond: dict[str, None]) -> bytes:
    """`beyond` gathers the records that have a character which code page 936 lacks."""
    texts = record.cells.get(field.path, [])
    if field.width and field.reader in ("date", "count", "size") and not field.restricts:
        values = (v for cell in texts for v in read_cell(cell, field, selection.schema.ontology))
        texts = [_in_standard_form(value, field) for value in values]
    text = "；".join(texts)
    text = text.translate(_DOTS) if field.reader in ("person", "agent") else text
    if text.encode("gbk", "replace").decode("gbk") != text:
        beyond["".join(record.cells.get(DCTERMS.identifier, ()))] = None
    return text.encode("gb18030")


def write_dbf(selection: Selection, path: Path) -> None:
    fields, records = _contents(selection)
    memo, descriptors, columns, widened, in_memo = bytearray(_BLOCK), b"", [], [], []
    beyond: dict[str, None] = {}
    for field in fields:
        texts = [_stored(field, record, selection, beyond) for record in records]
        kind, width = b"C", max([field.width or 1, *map(len, texts)])
        if width > _WIDEST:
            kind, width, texts = b"M", _POINTER, [_to_memo(text, memo) for text in texts]
            in_memo.append(field.name)
        elif field.width and width > field.width:
            widened.append(f"{field.name} {field.width}→{width}")
        descriptors += struct.pack("<11sc4xB15x", field.short_name.upper().encode(), kind, width)
        columns.append([text.ljust(width) for text in texts] + [bytes(width)])
    if in_memo and str(path) == "-":
        raise RefusedError("Some texts need a memo file beside the table. Name a file with -o.")
    *rows, blank = (b" " + b"".join(cells) for cells in zip(*columns, strict=True))
    today, version = date.today(), _WITH_MEMO if in_memo else _PLAIN
    sizes = (len(rows), 33 + len(descriptors), len(blank))
    header = struct.pack(
        "<4BIHH17xB2x", version, today.year - 1900, today.month, today.day, *sizes, _CHINESE
    )
    if beyond:
        selection.notices.append(
            "These have characters that are in GB 18030 but not in the code page that the file declares, "
            f"936, so some programs will not read them: {', '.join(beyond)}."
        )
    if widened:
        selection.notices.append(f"Widened beyond Table D.1, in bytes: {', '.join(widened)}.")
    with output_file(path, selection.is_private) as file:
        file.write(b"".join([header, descriptors, b"\r", *rows, b"\x1a"]))
        if in_memo:
            struct.pack_into("<I12xB", memo, 0, len(memo) // _BLOCK, _PLAIN)
            with output_file(path.with_suffix(".dbt"), selection.is_staff) as beside:
                beside.write(memo)
    if in_memo:
        selection.notices.append(
            f"Longer than a DBF field's {_WIDEST} bytes, and so whole in {path.with_suffix('.dbt')}: "
            f"{', '.join(in_memo)}. Hand both files over."
        )
    elif str(path) != "-" and path.with_suffix(".dbt").exists():
        selection.notices.append(
            f"{path.with_suffix('.dbt')} is not part of this export. Do not hand it over."
        )
