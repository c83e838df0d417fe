"""Problems that concern a column rather than a cell."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from kb.model.description import Description
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.rdf import VVS, Graph
from kb.model.records import Form
from kb.model.schema.profile import Field, Profile


def once_per_missing_column(problems: Iterable[Problem]) -> Iterator[Problem]:
    """A required column that is absent is one fault, however many rows lack it."""
    seen = set()
    for problem in problems:
        if problem.code != "required" or problem.cell or problem.place:
            yield problem
        elif (column := (problem.file, problem.sheet, problem.field, problem.clause)) not in seen:
            seen.add(column)
            yield replace(
                problem,
                row=None,
                code="missing-column",
                message=worded("This field is required, and the table has no column for it."),
                remedy=worded("Add the column, or give its value as a constant in a column map."),
            )


def conditional_notes(descriptions: Iterable[Description], shapes: Graph) -> Iterator[Problem]:
    """One note for each field that is required when it applies, where no rule can tell."""
    decided = {
        path
        for rule in shapes.subjects(VVS.reportOn)
        for path in shapes.objects(rule, VVS.reportOn)
    }
    tables: dict[tuple[str, str | None, Profile], list[Description]] = defaultdict(list)
    for description in descriptions:
        if (origin := description.record.origin) and description.record.form is Form.WHOLE:
            tables[origin.table.file, origin.table.sheet, description.profile].append(description)
    for (file, sheet, profile), rows in tables.items():
        filled = Counter(path for row in rows for path in row.values)
        for path, field in profile.fields.items():
            if field.conditional and path not in decided and filled[path] < len(rows):
                yield Problem(
                    severity="note",
                    file=file,
                    sheet=sheet,
                    row=None,
                    cell=None,
                    field=_header(rows[0], field),
                    value="",
                    message=worded(
                        "Required when it applies; empty in {empty:,} of {all:,} records.",
                        empty=len(rows) - filled[path],
                        all=len(rows),
                    ),
                    remedy=worded("Fill it in where it applies."),
                    clause=profile.cite(field.clause),
                    code="conditional",
                )


def _header(row: Description, field: Field) -> str:
    slot = row.record.origin.slot_of(field.path) if row.record.origin else None
    return slot.header if slot else field.full_name
