"""DSpace's Simple Archive Format and batch CSV, as plain Dublin Core."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import PurePosixPath

from kb.derivation.access.wording import column_purpose
from kb.model.folding import fold
from kb.model.order import language_mark
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.word_lists import WordLists
from kb.model.values.dates import exact_date
from kb.model.values.headings import Heading
from kb.model.values.readers import NAMING
from loaders.mapping.column_map import ColumnMap, column_key
from loaders.mapping.headers import HeaderIndex, Target
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.xml import parse_xml, text_of
from loaders.reading.dspace_names import NAMES, OWN_SCHEMA, STAFF_NOTE
from loaders.reading.encodings import decode
from loaders.reading.export_headers import STAFF
from loaders.reading.sheets import Sheet

DESCRIPTION = "dublin_core.xml"
ITEM_FILES = re.compile(r"dublin_core\.xml|metadata_\w+\.xml|handle|contents|collections")
_HEADER = re.compile(r"([a-z]\w*(?:\.[\w-]+){1,2})(?:\[([^\]]*)\])?")
_WITH_AUTHORITY = re.compile(r"(.+?)::(.+?)(?:::-?\d+)?", re.S)
_OUR_IRI = re.compile(".*/id/[0-9a-f]{20}|")
_LANGUAGES = "language of a value"
_PATHS = {name: path for path, name in NAMES.items()} | {
    "dc.creator": DCTERMS.creator,
    "dc.identifier": VV.otherIdentifier,
    "dc.contributor.interviewee": VV.narrator,
    "dc.identifier.isbn": VV.otherIdentifier,
    "dc.contributor.editor": DCTERMS.contributor,
    "dc.date.copyright": DCTERMS.rights,
    "dc.format.medium": DCTERMS.format,
    "dc.subject.other": VV.keyword,
    "dc.description.tableofcontents": DCTERMS.description,
    f"{OWN_SCHEMA}.subjectHeading": VV.keyword,
}
# The provenance names whoever submitted the item, with their address.
_FOR_STAFF = (
    "dc.description.provenance",
    "dc.date.accessioned",
    "dc.date.updated",
    "dc.date.submitted",
    STAFF_NOTE,
)
_AVAILABLE = "dc.date.available"
_IDENTIFIERS = (
    "handle",
    "dc.identifier",
    "id",
    "dc.identifier.uri",
    "dc.identifier.other",
    "folder",
)


def read_item(parts: Mapping[str, bytes], file: str, encoding: str | None) -> Sheet:
    """`parts` are the files of one item's folder, by name."""
    values: list[tuple[str, str]] = []
    for name, content in sorted(parts.items()):
        if name.endswith(".xml"):
            values += _metadata(content, str(PurePosixPath(file).with_name(name)), encoding)
        else:
            values.append(
                (name if name == "handle" else STAFF + name, decode(content, file, encoding))
            )
    values.append(("folder", str(PurePosixPath(file).parent).strip(".")))
    return as_sheet(file, "dc", [Entry(1, [pair for pair in values if pair[1].strip()])])


def _metadata(content: bytes, file: str, encoding: str | None) -> Iterator[tuple[str, str]]:
    root = parse_xml(content, file, encoding)
    for value in root:
        parts = (root.get("schema", "dc"), value.get("element"), value.get("qualifier"))
        name, text = ".".join(part for part in parts if part and part != "none"), text_of(value)
        language, authority = value.get("language"), value.get("authority")
        # As a batch table has them.
        yield (
            name + f"[{language}]" * bool(language),
            text + f"::{authority}" * bool(authority and text),
        )


def _name(header: str) -> str:
    """Without its language."""
    return match[1] if (match := _HEADER.fullmatch(header)) else header


def is_batch_table(sheet: Sheet) -> bool:
    headers = sheet.rows[0]
    return (
        not sheet.profile
        and "id" in headers
        and any(_name(header).startswith("dc.") for header in headers)
    )


def _is_about_access(name: str, lists: WordLists) -> bool:
    """By more than being a statement of rights, which has its field."""
    return bool(column_purpose(re.sub(r"\.rights\b", "", name), lists))


def _path(name: str, lists: WordLists) -> str | None:
    schema, element, *_ = [*name.split("."), ""]
    if name in _PATHS:
        return _PATHS[name]
    if schema == OWN_SCHEMA:
        return VV[element]
    if _is_about_access(name, lists):
        return None
    return DCTERMS[element] if schema == "dcterms" else _PATHS.get(f"{schema}.{element}")


def _is_to_come(text: str) -> bool:
    try:
        return (exact_date(text).latest or date.max) > date.today()
    except ValueError:
        return True


def _mark_values(sheet: Sheet, columns: dict[str, list[Target]]) -> None:
    """Names get their authority keys and stay whole, and a further column gets the languages."""
    headers, width = sheet.rows[0], max(map(len, sheet.rows))
    for row in filter(any, sheet.rows[1:]):
        marks = []
        for at, header in enumerate(headers[: len(row)]):
            targets = columns.get(column_key(header), ())
            if not (row[at] and targets):
                continue
            values = [row[at]] if sheet.places else list(map(str.strip, row[at].split("||")))
            if targets[0].field.reader in NAMING:
                found = ((value, _WITH_AUTHORITY.fullmatch(value)) for value in values)
                names = [Heading(m[1], "", m[2]) if m else Heading(value) for value, m in found]
                row[at], values = "||".join(name.cell for name in names), [n.name for n in names]
            if (match := _HEADER.fullmatch(header)) and match[2] not in (None, "", "*"):
                marks += [language_mark(match[2], value) for value in values if value]
        if marks and len(row) <= len(headers):
            row += [""] * (width - len(row))
            row += sorted(set(marks)) if sheet.places else ["||".join(sorted(set(marks)))]
    if more := max(map(len, sheet.rows)) - width:
        headers += [""] * (width - len(headers)) + [_LANGUAGES] * more


def dspace_map(sheet: Sheet, index: HeaderIndex, own: ColumnMap) -> ColumnMap:
    """A map for this table's headers, whose cells it marks up. Whatever the user's own map says comes first."""
    targets = {target.field.path: target for target in index.targets}
    headers, rows = sheet.rows[0], [row for row in sheet.rows[1:] if any(row)]
    columns: dict[str, list[Target]] = {}
    cells = {h: [row[i] if i < len(row) else "" for row in rows] for i, h in enumerate(headers)}
    values = dict(own.values)
    for header in filter(None, headers):
        name, key = _name(header), column_key(header)
        target = targets.get(_path(name, index.words) or "")
        if name == _AVAILABLE:
            # Every item has this date; only one that is still to come is an embargo.
            past = {
                fold(t): ""
                for cell in cells[header]
                for t in cell.split("||")
                if not _is_to_come(t)
            }
            coming = any(
                t and fold(t) not in past for cell in cells[header] for t in cell.split("||")
            )
            columns[key] = [targets[VV.closedUntil]] * coming
            values[targets[VV.closedUntil]] = past | values.get(targets[VV.closedUntil], {})
        elif name == "collection":
            columns[key] = [targets[VV.collection]]
        elif name == "dc.identifier.uri" and all(map(_OUR_IRI.fullmatch, cells[header])):
            columns[key] = []
        elif name in _FOR_STAFF or (target and target.field.reader == "reference"):
            # A relation is prose in DSpace, and would be taken for another record's identifier.
            columns[key] = [] if name in _FOR_STAFF else [targets[DCTERMS.source]]
        elif target:
            columns[key] = [target]
        elif name in _IDENTIFIERS or (
            name.startswith((f"{OWN_SCHEMA}.", "dspace."))
            and not _is_about_access(name, index.words)
        ):
            columns[key] = []

    def is_usable(header: str) -> bool:
        alone = headers.count(header) == 1
        return alone and all(
            c not in ("", "+") and not re.search("\\|\\||[,;]", c) for c in cells[header]
        )

    naming = (h for name in _IDENTIFIERS for h in headers if _name(h) == name and is_usable(h))
    identifier = targets[DCTERMS.identifier]
    if not any(identifier in mapped for mapped in own.columns.values()) and (
        chosen := next(naming, None)
    ):
        is_its_own = chosen in ("id", "handle")
        columns[column_key(chosen)] = [identifier, *[targets[VV.repositoryId]] * is_its_own]
    _mark_values(sheet, columns | own.columns)
    separators = {} if sheet.places else dict.fromkeys(targets.values(), "||")
    return replace(
        own,
        profile="dc",
        columns=columns | own.columns,
        separators=separators | own.separators,
        values=values,
    )
