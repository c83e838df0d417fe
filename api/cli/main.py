"""The `vivavoce` command, and the one place where errors become exit statuses."""

import io
import os
import sys
from typing import Annotated

import typer

from api.cli import (
    catalogues,
    collecting,
    linking,
    maintenance,
    profiles,
    querying,
    review,
    serving,
    staff,
)
from api.cli.terminal import say
from kb.model.errors import VivavoceError

app = typer.Typer(
    name="vivavoce",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (
    serving,
    catalogues,
    review,
    profiles,
    querying,
    linking,
    collecting,
    staff,
    maintenance,
):
    app.add_typer(group.commands)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"vivavoce {version('vivavoce')}")
        raise typer.Exit


@app.callback()
def _about(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A knowledge base for oral history, living heritage and personal archives.

    Exit status: 0 done, 1 the data has errors, 2 the call or a file could not be understood.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app()
    except VivavoceError as error:
        say(f"Error: {error}")
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say(f"Error: {error.filename or 'A file'} cannot be used: {error.strerror or error}.")
        sys.exit(2)
