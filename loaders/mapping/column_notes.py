"""What to say about a table's columns, and which of them cast doubt on access."""

from collections.abc import Iterator

from kb.derivation.access.wording import column_purpose
from kb.model.folding import fold_heading, nearest
from kb.model.messages import joined, worded
from kb.model.problems import Problem
from kb.model.records import Slot, Table, column_letters
from kb.model.values.model import Remark
from loaders.mapping.column_map import ColumnMap
from loaders.mapping.headers import HeaderIndex
from loaders.mapping.layouts import Column
from loaders.reading.export_headers import is_mark


def header_text(column: Column, transposed: bool) -> str:
    """The header as typed; a column without one goes by its place."""
    place = (
        f"row {column.position + 1}" if transposed else f"column {column_letters(column.position)}"
    )
    return column.header.name or f"({place})"


def is_expected(column: Column, index: HeaderIndex, column_map: ColumnMap) -> bool:
    """Whether a column without a field is known to be one, and needs no warning."""
    header = column.header
    return bool(column_map.column(header)) or is_mark(header.name) or is_counter(column, index)


def is_counter(column: Column, index: HeaderIndex) -> bool:
    counters = map(fold_heading, index.profile.standard.counter_headings)
    return not column.targets and fold_heading(column.header.name) in counters


def misspells_access(column: Column, index: HeaderIndex) -> bool:
    """Such as acess or psuedonym, which no list of words has."""
    name = column.header.group + column.header.name
    restricting = [s for _, field in index.targets if field.restricts for s in field.spellings]
    return not column_purpose(name, index.words) and bool(nearest(name, restricting, at_least=66))


def unknown_column(column: Column, table: Table, index: HeaderIndex) -> Problem:
    header = header_text(column, table.transposed)
    several = index.match([column.header])[0]
    filled = {slot.path for slot in table.slots}
    names = {field.name: field for _, field in index.targets if field.path not in filled}
    names |= {field.english: field for field in names.values() if header.isascii()}
    close = nearest(header, names, at_least=1) if column.header.name else None
    what = joined(
        worded("No field has this name."),
        worded("The nearest is {names}.", names=names[close].name) if close else "",
    )
    if len(several) > 1:
        what = worded(
            "This could be {names}.", names=" / ".join(t.field.full_name for t in several)
        )
    doubt = worded(
        "It seems to be about access, so a record is withheld if its cell may restrict it."
    )
    message = joined(
        what,
        worded("The column is kept for staff only."),
        doubt if column_purpose(header, index.words) or misspells_access(column, index) else "",
    )
    remedy = worded("Rename the column, or say in a column map (--map) what it holds.")
    row, cell = table.spot(table.header_line, Slot(column.position, header, None))
    return Problem(
        "warning",
        table.file,
        table.sheet,
        row,
        cell,
        header,
        "",
        message,
        remedy,
        "",
        "unknown-column",
    )


def map_remarks(columns: list[Column], column_map: ColumnMap) -> Iterator[Remark]:
    """Where a map and a table do not fit each other."""
    present = column_map.present([column.header for column in columns])
    for key, header in column_map.headers.items():
        if key not in present:
            # Without its access column, --open would publish what the column closes.
            restricts = any(target.field.restricts for target in column_map.columns[key])
            yield Remark(
                "error" if restricts else "warning",
                "map-column",
                worded(
                    "{map} maps the column {header!r}, which this table does not have.",
                    map=column_map.name,
                    header=header,
                ),
                worded("Correct the map or the header."),
            )
    for column in columns:
        for target in column.targets:
            if target in column_map.constants:
                yield Remark(
                    "error",
                    "map-constant",
                    worded(
                        "{map} gives {field} a constant, but the column {header!r} fills it too.",
                        map=column_map.name,
                        field=target.field.name,
                        header=column.header.name,
                    ),
                    worded("Move it from [constants] to [defaults]."),
                )
