"""Proposes a profile for an institution's own sheet, and a field for each of its columns."""

from dataclasses import dataclass
from itertools import islice

from kb.model.folding import fold, fold_heading
from kb.model.rdf import CONCEPT, DCTERMS, VV
from kb.model.schema.profile import Field, Nature, Profile
from kb.model.schema.schema import Schema, standard_data
from kb.model.values.readers import read_cell
from loaders.mapping.column_map import column_key
from loaders.mapping.headers import Header, header_indexes
from loaders.reading.sheets import Sheet

_ROWS_ABOVE, _SAMPLES = 10, 20


@dataclass(frozen=True)
class Fit:
    profile: Profile
    fields: dict[str, Field]
    """By header. A column that is not here is kept for staff."""

    @property
    def missing(self) -> list[Field]:
        supplied = {p for field in self.fields.values() for p in (field.path, *field.split_into)}
        return [f for f in self.profile.fields.values() if f.required and f.path not in supplied]


def columns_of(sheet: Sheet) -> dict[str, list[str]]:
    """Each header, with some of its values. The header is the first row that is nearly as full as any."""
    filled = [sum(map(bool, row)) for row in sheet.rows[:_ROWS_ABOVE]]
    line = next(n for n, count in enumerate(filled) if 3 * count >= 2 * max(filled))
    found: dict[str, tuple[str, list[str]]] = {}
    for position, header in enumerate(sheet.rows[line]):
        cells = (row[position] for row in sheet.rows[line + 1 :] if position < len(row))
        if header:
            found.setdefault(
                column_key(header),
                (header, list(islice(filter(None, dict.fromkeys(cells)), _SAMPLES))),
            )
    return dict(found.values())


def fit(headers: list[str], profile: Profile, schema: Schema) -> Fit:
    index = header_indexes(schema, with_labels=True)[profile.id]
    matched = zip(headers, index.match([Header(name) for name in headers]), strict=True)
    fields = {header: found[0].field for header, found in matched if len(found) == 1}
    usual = {
        fold_heading(w): one["means"]
        for one in standard_data("common", "headers")["header"]
        for w in one["words"]
    }
    for header in (header for header in headers if header not in fields):
        paths = (
            DCTERMS[n[2:]] if n.startswith("d:") else VV[n]
            for n in usual.get(fold_heading(header), ())
        )
        free = (f for path in paths if (f := profile.fields.get(path)) and f not in fields.values())
        if field := next(free, None):
            fields[header] = field
    return Fit(profile, fields)


def unread_values(header: str, values: list[str], field: Field, schema: Schema) -> dict[str, str]:
    """Those that the field's list does not have, each with the concept that it may mean."""
    answers, ontology = standard_data("common", "headers")["answers"], schema.ontology
    if field.reader != "term" or len(values) >= _SAMPLES:
        return {}
    is_asked = field.governs == "record" and fold_heading(header) in map(
        fold_heading, answers["asked_by"]
    )
    meant = {
        word: CONCEPT[f"access/{name}"]
        for name in ("open", "closed")
        for word in answers[name]
        if is_asked
    }
    unread = (
        t
        for t in values
        if any(v.remark and v.remark.severity == "error" for v in read_cell(t, field, ontology))
    )
    return {text: meant.get(fold(text), "") for text in unread}


def fits(headers: list[str], schema: Schema) -> list[Fit]:
    """The best first. Plain Dublin Core wins a tie, since it asks the least."""
    profiles = (
        p for p in schema.profiles.values() if p.nature not in (Nature.WORKING, Nature.ATTACHMENT)
    )
    found = (fit(headers, profile, schema) for profile in profiles)
    return sorted(
        found, key=lambda one: (len(one.missing) - len(one.fields), one.profile.id != "dc")
    )
