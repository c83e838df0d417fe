"""`load` and `validate`."""

import atexit
import gc
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import DEFAULT_KB, AsJson, Kb, directory
from api.cli.publishing import AllowPublishing, permission_for, show_reopened
from api.cli.terminal import say, show, show_json, showing_progress

if TYPE_CHECKING:
    from kb.changes.report import Report

commands = typer.Typer()


class EngineName(StrEnum):
    COMPILED = "compiled"
    PYSHACL = "pyshacl"


class LanguageName(StrEnum):
    EN = "en"
    ZH_HANS = "zh-Hans"
    ZH_HANT = "zh-Hant"
    KO = "ko"


Language = Annotated[
    LanguageName,
    typer.Option(
        envvar="VIVAVOCE_LANGUAGE", case_sensitive=False, help="The language of problems."
    ),
]
Paths = Annotated[
    list[Path], typer.Argument(metavar="PATH...", help="Catalogue files, or folders of them.")
]
Map = Annotated[
    Path | None, typer.Option("--map", metavar="FILE", help="A TOML map of your own columns.")
]
ProfileId = Annotated[
    str | None, typer.Option(metavar="ID", help="The profile, where the headers do not show it.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The encoding, where the headers do not show it.")
]
ReportFile = Annotated[
    Path | None,
    typer.Option(
        "--report",
        metavar="FILE",
        help="Write the marked table (.xlsx) or the SHACL report (.ttl).",
    ),
]
Open = Annotated[
    bool, typer.Option("--open", help="Publish records that state nothing about access.")
]
Update = Annotated[
    bool, typer.Option("--update", help="Change only the columns that the file has.")
]
All = Annotated[bool, typer.Option("--all", help="List every problem, not five of a kind.")]


def _skip_cycle_collection() -> None:
    """The process ends with the command, so a last scan of all its objects would gain nothing."""
    gc.disable()
    atexit.register(gc.freeze)


def _print(report: "Report", as_json: bool, everything: bool) -> None:
    from api.cli import reports

    if as_json:
        show_json(report.as_json())
        for problem in report.problems if report.unreadable else ():
            if problem.severity == "error" and not (problem.row or problem.field or problem.place):
                place = "" if problem.file in problem.message else f"{problem.file}: "
                say(f"Error: {place}{problem.message} {problem.remedy}".rstrip())
        return
    reports.show_problems(report.problems, everything)
    reports.show_verdict(report)
    if report.outcome:
        reports.show_outcome(report.outcome, everything)
    elif report.plan and report.conforms:
        show_reopened(report.plan.reopened, done=False)


@commands.command()
def load(
    paths: Paths,
    kb: Kb = DEFAULT_KB,
    open_by_default: Open = False,
    update: Update = False,
    allow_publishing: AllowPublishing = False,
    column_map: Map = None,
    profile: ProfileId = None,
    encoding: Encoding = None,
    skip_invalid: Annotated[
        bool, typer.Option("--skip-invalid", help="Load the valid rows, and list the others.")
    ] = False,
    reinstate: Annotated[
        bool, typer.Option("--reinstate", help="Accept records that were erased.")
    ] = False,
    everything: All = False,
    language: Language = LanguageName.EN,
    as_json: AsJson = False,
) -> None:
    """Check catalogues and load them, all or nothing."""
    from api.operations import loading as operations
    from loaders.mapping.batches import ReadOptions

    _skip_cycle_collection()
    options = ReadOptions(column_map, profile, encoding, open_by_default, update)
    with showing_progress() as progress:
        report = operations.load(
            operations.Job(paths, options, progress),
            directory(kb),
            skip_invalid,
            reinstate,
            permission_for(allow_publishing, progress),
        )
    _print(report.in_language(language), as_json, everything)
    if report.outcome is None:
        if not as_json:
            hint = (
                ""
                if report.unreadable or report.plan
                else " Correct the errors, or add --skip-invalid."
            )
            show(f"Nothing was loaded.{hint}")
        raise typer.Exit(2 if report.unreadable else 1)


@commands.command()
def validate(
    paths: Paths,
    kb: Kb = DEFAULT_KB,
    open_by_default: Open = False,
    update: Update = False,
    column_map: Map = None,
    profile: ProfileId = None,
    encoding: Encoding = None,
    engine: Annotated[EngineName, typer.Option(help="The SHACL engine.")] = EngineName.COMPILED,
    report_file: ReportFile = None,
    everything: All = False,
    language: Language = LanguageName.EN,
    as_json: AsJson = False,
) -> None:
    """Check catalogues as load would, and store nothing."""
    from api.operations import loading as operations
    from kb.checking.engine import Engine
    from loaders.mapping.batches import ReadOptions

    _skip_cycle_collection()
    options = ReadOptions(column_map, profile, encoding, open_by_default, update)
    with showing_progress() as progress:
        job = operations.Job(paths, options, progress, report_file, language)
        report = operations.validate(job, directory(kb), Engine(engine))
    _print(report.in_language(language), as_json, everything)
    raise typer.Exit(2 if report.unreadable else 0 if report.conforms else 1)
