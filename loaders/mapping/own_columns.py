"""Records as a table in their standard's own columns, which loads as the same records."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kb.derivation.access.statements import is_silent
from kb.model.records import Form, Record
from kb.model.schema.ontology import Ontology
from kb.model.schema.profile import Field, Profile
from loaders.mapping.headers import Header, HeaderIndex
from loaders.reading.export_headers import LOADED_AS, RESTRICTS, STAFF, LoadedAs


class Grid(NamedTuple):
    profile: Profile
    columns: list[tuple[str, Field | None]]
    rows: list[list[str]]


def headers_of(index: HeaderIndex) -> dict[Field, str]:
    """A field's own name, with its group only where the name alone would mean another."""
    fields = index.profile.fields.values()
    names = Counter(field.name for field in fields)
    return {
        field: field.name
        if names[field.name] == 1
        and [t.field for t in index.match([Header(field.name)])[0]] == [field]
        else field.full_name
        for field in fields
    }


def loaded_as(record: Record, profile: Profile, ontology: Ontology) -> str:
    if record.public_copy:
        return LoadedAs.PUBLIC_COPY
    if record.form is not Form.WHOLE:
        return LoadedAs.CARRIED if record.form is Form.CARRIED else LoadedAs.SKIPPED
    if not is_silent(profile, record.cells, ontology):
        return ""
    return LoadedAs.OPEN if record.open_by_default else LoadedAs.CLOSED


def beside_fields(
    record: Record, profile: Profile, ontology: Ontology
) -> Iterator[tuple[str, str]]:
    for header, text in record.extras:
        yield (RESTRICTS if header == record.doubt else STAFF) + header, text
    if mark := loaded_as(record, profile, ontology):
        yield LOADED_AS, mark


def tabulate(index: HeaderIndex, fields: Sequence[Field], records: Sequence[Record]) -> Grid:
    """A field that a record filled from several cells gets as many columns."""
    profile, headers = index.profile, headers_of(index)
    widths = {
        f: max((len(r.cells.get(f.path, ())) for r in records), default=0) or 1 for f in fields
    }
    others: list[dict[tuple[str, int], str]] = []
    for record in records:
        seen: Counter[str] = Counter()
        others.append({})
        for header, text in beside_fields(record, profile, index.ontology):
            seen[header] += 1
            others[-1][header, seen[header]] = text
    further = sorted(
        dict.fromkeys(key for said in others for key in said), key=lambda k: k[0] == LOADED_AS
    )
    rows = [
        [
            text
            for field, width in widths.items()
            for text in _padded(record.cells.get(field.path, []), width)
        ]
        + [said.get(key, "") for key in further]
        for record, said in zip(records, others, strict=True)
    ]
    columns: list[tuple[str, Field | None]] = [
        (headers[f], f) for f, width in widths.items() for _ in range(width)
    ]
    return Grid(profile, columns + [(header, None) for header, _ in further], rows)


def _padded(texts: list[str], width: int) -> list[str]:
    return texts + [""] * (width - len(texts))
