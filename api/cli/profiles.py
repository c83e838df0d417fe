"""`profiles` and `template`."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import DEFAULT_KB, AsJson, Kb, directory
from api.cli.terminal import say, show_json, show_table
from kb.model.errors import RefusedError

commands = typer.Typer()


@commands.command()
def profiles(kb: Kb = DEFAULT_KB, as_json: AsJson = False) -> None:
    """List the kinds of record, your own included."""
    found = [
        {
            "id": profile.id,
            "label": profile.label,
            "standard": profile.standard.citation,
            "fields": len(profile.fields),
            "required": sum(field.required for field in profile.fields.values()),
        }
        for profile in directory(kb).schema().profiles.values()
    ]
    if as_json:
        show_json(found)
    else:
        show_table(list(found[0]), [list(map(str, row.values())) for row in found])


@commands.command()
def template(
    profile: Annotated[str, typer.Argument(help="One of those that `profiles` lists.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="PROFILE.xlsx unless given; or a .csv file."
        ),
    ] = None,
    kb: Kb = DEFAULT_KB,
) -> None:
    """Write an empty workbook with a profile's headers, hints and lists."""
    from loaders.writing.tables import write_template

    schema = directory(kb).schema()
    chosen, path = schema.profile(profile), output or Path(f"{profile}.xlsx")
    if path.is_file() and path.stat().st_size:
        raise RefusedError(f"{path} exists, and may be filled in. Name a new file with -o.")
    write_template(chosen, schema, path)
    say(f"Wrote {path}.")
