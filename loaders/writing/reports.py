"""A verdict as a file: a marked workbook, or the W3C validation report."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from pyoxigraph import RdfFormat, parse, serialize

from kb.changes.report import Report
from kb.checking.report import validation_report
from kb.model.errors import RefusedError
from kb.model.problems import Problem
from kb.model.rdf import PREFIXES, SH, VVS
from kb.model.schema.schema import Schema
from loaders.mapping.recognition import Reading
from loaders.reading.sheets import Sheet
from loaders.writing.marked_workbook import write_marked_workbook
from loaders.writing.outputs import output_file
from loaders.writing.problem_grid import mark


def check_report_path(path: Path, inputs: Iterable[Path]) -> None:
    if path.suffix.lower() not in (".xlsx", ".ttl"):
        raise RefusedError("A report is an .xlsx or a .ttl file. Give it one of those endings.")
    if any(
        path.resolve().is_relative_to(given.resolve())
        for given in inputs
        if given.is_file() or path.exists()
    ):
        raise RefusedError(f"{path} is one of the files to check. Give the report another name.")


def write_report(
    path: Path,
    report: Report,
    tables: Iterable[tuple[Sheet, Reading]],
    schema: Schema,
    language: str,
) -> None:
    with output_file(path, private=True) as file:
        if path.suffix.lower() == ".ttl":
            triples = "".join(validation_report(report.findings, schema.shapes).ntriples())
            prefixes = PREFIXES | {"sh": SH.iri, "vvs": VVS.iri}
            serialize(
                parse(triples, RdfFormat.N_TRIPLES), file, RdfFormat.TURTLE, prefixes=prefixes
            )
            return
        problems = report.in_language(language).problems
        by_file: dict[str, list[Problem]] = defaultdict(list)
        for problem in problems:
            by_file[problem.file].append(problem)
        marked = [mark(sheet, reading, by_file[sheet.file]) for sheet, reading in tables]
        write_marked_workbook(file, marked, problems, language)
