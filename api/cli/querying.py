"""`query`, `search` and `export`."""

import json
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from api.cli.options import DEFAULT_KB, AsJson, Kb, ViewName, ViewOption, directory
from api.cli.terminal import counted, say, show, show_json, show_table, showing_progress
from kb.model.errors import FormatError, QueryError, UnreadableFileError

commands = typer.Typer()


class ResultFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    TSV = "tsv"
    XML = "xml"
    TURTLE = "turtle"


def _query_text(argument: str) -> str:
    try:
        if argument == "-":
            return sys.stdin.buffer.read().decode("utf-8-sig")
        if argument.endswith((".rq", ".sparql")) and os.path.isfile(argument):
            return Path(argument).read_text("utf-8-sig")
    except UnicodeError:
        raise UnreadableFileError("The query is not UTF-8. Save it again as UTF-8.") from None
    return _utf8(argument)


def _utf8(argument: str) -> str:
    try:
        return os.fsencode(argument).decode()
    except UnicodeError:
        raise UnreadableFileError("The argument is not UTF-8. Set the terminal to UTF-8.") from None


def _cell(term: dict[str, Any] | None) -> str:
    from kb.model.rdf import shorten

    if term is None:
        return ""
    return shorten(term["value"]) if term["type"] == "uri" else str(term["value"])


def _show_results(results: dict[str, Any]) -> None:
    if "boolean" in results:
        show(json.dumps(results["boolean"]))
        return
    names, rows = results["head"]["vars"], results["results"]["bindings"]
    show_table(names, [[_cell(row.get(name)) for name in names] for row in rows])
    sys.stdout.flush()
    say(counted(len(rows), "row"))


@commands.command()
def query(
    sparql: Annotated[str, typer.Argument(help="The query, a .rq file, or - for standard input.")],
    kb: Kb = DEFAULT_KB,
    view: ViewOption = ViewName.STAFF,
    result_format: Annotated[
        ResultFormat, typer.Option("--format", help="A graph comes as turtle, json or xml.")
    ] = ResultFormat.TABLE,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", min=0.001, help="Give up after this long.")
    ] = None,
) -> None:
    """Answer a SPARQL query."""
    from api.operations.reading import reader_of
    from kb.answers.query.jobs import GRAPH_TYPES, RESULT_TYPES, SPARQL_JSON, Query
    from kb.model.views import View

    as_table = result_format is ResultFormat.TABLE
    graph_format = {"table": "turtle", "json": "jsonld", "xml": "rdfxml"}.get(
        result_format, result_format
    )
    result_type = SPARQL_JSON if as_table else RESULT_TYPES.get(result_format)
    asked = Query(_query_text(sparql), result_type, GRAPH_TYPES.get(graph_format))
    try:
        with showing_progress() as progress:
            answer = reader_of(directory(kb), progress).ask_once(View(view), asked, timeout)
    except FormatError:
        gives, formats = (
            ("graph", "turtle or json") if result_type else ("table", "table, json or csv")
        )
        raise QueryError(f"This query gives a {gives}. Use --format {formats}.") from None
    for warning in answer.warnings:
        say(f"Warning: {warning}")
    if as_table and answer.media_type == SPARQL_JSON:
        _show_results(json.loads(answer.content))
    else:
        sys.stdout.buffer.write(answer.content + (b"" if answer.content.endswith(b"\n") else b"\n"))


@commands.command()
def search(
    text: Annotated[str, typer.Argument(help="Words in any script. All must be found.")],
    kb: Kb = DEFAULT_KB,
    view: ViewOption = ViewName.STAFF,
    kind: Annotated[
        str | None, typer.Option(help="Only this kind, such as person or item.")
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="How many hits to show.")] = 20,
    as_json: AsJson = False,
) -> None:
    """Search names, titles and text."""
    from api.operations.reading import reader_of
    from kb.answers.browse.searching import criteria_of, facets_of, result_as_json
    from kb.answers.browse.views import open_for_browsing
    from kb.model.values.measures import clock
    from kb.model.views import View

    store = directory(kb)
    with showing_progress() as progress:
        opened = reader_of(store, progress).read(
            lambda now: open_for_browsing(now, View(view), store.schema()), View(view)
        )
    criteria = criteria_of(opened, _utf8(text), [("kind", kind)] if kind else [])
    total, hits = opened.index.search(criteria, limit)
    if as_json:
        show_json(result_as_json(total, hits, facets_of(opened, criteria, "en")))
        return
    for hit in hits:
        show(
            f"{hit.thing.label} ({hit.thing.kind}{', withheld' * hit.thing.withheld})\n  {hit.thing.iri}"
        )
        if hit.snippet:
            marked = "".join(f"[{words}]" if matched else words for words, matched in hit.snippet)
            show(f"  {' '.join(marked.split())}")
        for segment in hit.segments:
            at = "" if segment.start is None else clock(segment.start)
            show(f"  {f'{segment.timed_in} {at}'.strip()} {segment.label}")
    sys.stdout.flush()
    say(counted(total, "hit") + (f"; --limit shows more than {limit}" if total > limit else ""))


@commands.command()
def export(
    format_name: Annotated[
        str,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="nquads, ntriples, turtle, jsonld, xlsx, csv, dbf, dat59-xml, ead, dspace or bagit.",
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="PATH", help="The file or folder, or - for standard output."
        ),
    ],
    kb: Kb = DEFAULT_KB,
    view: ViewOption = ViewName.PUBLIC,
    vocabulary: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For RDF in rico, crm or schema, not in ours."),
    ] = None,
) -> None:
    """Write a view to a file."""
    from api.operations.reading import reader_of
    from kb.model.views import View
    from loaders.writing.exports import export_view

    with showing_progress() as progress:
        notices = export_view(
            reader_of(directory(kb), progress), View(view), format_name, output, vocabulary
        )
    for notice in notices:
        say(f"Note: {notice}")
    if str(output) != "-":
        say(f"Wrote the {view} view to {output}.")
