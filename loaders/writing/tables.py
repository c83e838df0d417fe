"""XLSX and CSV in each standard's own columns."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote

from kb.model.schema.profile import Profile
from kb.model.schema.schema import Schema
from loaders.mapping.headers import header_indexes
from loaders.mapping.own_columns import Grid, tabulate
from loaders.reading.sheets import for_csv
from loaders.writing.outputs import output_file, output_folder
from loaders.writing.selection import Selection
from loaders.writing.workbook import write_workbook


def as_csv(rows: Iterable[Sequence[str]]) -> bytes:
    """With the mark that Excel needs to read UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([for_csv(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _grids(selection: Selection) -> list[Grid]:
    indexes = header_indexes(selection.schema)
    if not selection.records:
        selection.notices.append("The view has no records.")
    return [
        tabulate(indexes[profile.id], selection.fields(profile), records)
        for profile, records in selection.records.items()
    ]


def write_xlsx(selection: Selection, path: Path) -> None:
    with output_file(path, selection.is_private) as file:
        write_workbook(file, _grids(selection), selection.schema)


def _file_name(profile: Profile) -> str:
    return f"{quote(profile.id, safe='')}.csv"


def write_csv(selection: Selection, path: Path) -> None:
    with output_folder(path, selection.is_private) as folder:
        for grid in _grids(selection):
            header = [name for name, _ in grid.columns]
            (folder / _file_name(grid.profile)).write_bytes(as_csv([header, *grid.rows]))


def write_template(profile: Profile, schema: Schema, path: Path) -> None:
    grid = tabulate(header_indexes(schema)[profile.id], list(profile.fields.values()), [])
    with output_file(path, private=False) as file:
        if path.suffix.lower() == ".csv":
            file.write(as_csv([[name for name, _ in grid.columns]]))
        else:
            write_workbook(file, [grid], schema, marked=True)
