"""The page that asks which field each column of a sheet fills."""

from collections import Counter
from pathlib import Path

from starlette.responses import Response

from api.operations.saved_maps import as_map
from api.site.staff.guard import Desk, Form
from kb.model.folding import fold
from kb.model.schema.tables import field_label
from loaders.mapping.column_map import ColumnMap, column_key, read_column_map
from loaders.mapping.headers import header_indexes
from loaders.mapping.proposals import Fit, fit, fits, unread_values


def columns_page(
    desk: Desk,
    ticket: str,
    name: str,
    columns: dict[str, list[str]],
    profile: str | None,
    saved: Path | None = None,
) -> Response:
    schema, headers, defaults = desk.view.schema, list(columns), {}
    stated, own_map = ColumnMap(), ""
    ranked = fits(headers, schema)
    chosen = fit(headers, schema.profile(profile), schema) if profile else ranked[0]
    if saved:
        stated = read_column_map(saved, schema, None)
        mapped = {
            h: targets[0].field for h in headers if (targets := stated.columns.get(column_key(h)))
        }
        chosen = Fit(schema.profile(stated.profile or ""), mapped)
        defaults = {target.field: " ; ".join(texts) for target, texts in stated.defaults.items()}
        if (
            stated.patterns
            or stated.replacements
            or stated.separators
            or stated.constants
            or stated.fallbacks
        ):
            # The table below cannot say all that it does.
            own_map = saved.read_text("utf-8-sig")
    known = {target.field: pairs for target, pairs in stated.values.items()}
    unread = {
        header: {
            text: known.get(field, {}).get(fold(text))
            or (meant and schema.ontology.label(meant, field.language))
            for text, meant in unread_values(header, columns[header], field, schema).items()
        }
        for header, field in chosen.fields.items()
    }
    targets = header_indexes(schema)[chosen.profile.id].targets
    # A level above may have a field of the same name. Its property is its own.
    names = Counter(target.field.full_name for target in targets)
    fields = {
        field: (
            field.full_name if names[field.full_name] == 1 else field.path,
            field_label(schema, field, desk.language),
        )
        for _, field in targets
    }
    said = {
        "ticket": ticket,
        "name": name,
        "columns": columns,
        "fields": fields,
        "defaults": defaults,
    }
    return desk.page(
        "staff/columns.html", chosen=chosen, ranked=ranked, unread=unread, own_map=own_map, **said
    )


def map_of(form: Form, headers: list[str]) -> bytes:
    """As the page was filled in."""
    fields = dict(zip(headers, form.getlist("field"), strict=True))
    defaults = {
        n.removeprefix("default:"): v
        for n, v in form.items()
        if n.startswith("default:") and v.strip()
    }
    values: dict[str, dict[str, str]] = {}
    for number, (header, field) in enumerate(fields.items()):
        # They count only while the column has the field that they were offered for.
        prefix = f"value:{number}:{field}:"
        if said := {
            n.removeprefix(prefix): v for n, v in form.items() if n.startswith(prefix) and v
        }:
            values[header] = said
    return form.get("map", "").strip().encode() or as_map(
        form.get("profile", ""), fields, defaults, values
    )
