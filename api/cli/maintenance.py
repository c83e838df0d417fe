"""`token`, `config`, `backup`, `restore` and `check`."""

from dataclasses import asdict
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import DEFAULT_KB, AsJson, Kb, directory
from api.cli.publishing import AllowPublishing, permission_for, show_reopened
from api.cli.terminal import counted, say, show, show_json, show_table, showing_progress

commands = typer.Typer()
token = typer.Typer(
    no_args_is_help=True, help="Create, list and revoke the tokens of staff and readers."
)
commands.add_typer(token, name="token")

TokenName = Annotated[str, typer.Argument(help="Whose token it is.")]


class RoleName(StrEnum):
    READER = "reader"
    CATALOGUER = "cataloguer"
    ADMIN = "admin"


@token.command("create")
def create_token(
    name: TokenName,
    kb: Kb = DEFAULT_KB,
    role: Annotated[RoleName, typer.Option(help="What it may see and do.")] = RoleName.ADMIN,
    expires: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Its last day."),
    ] = None,
) -> None:
    """Print a new token. It cannot be shown again."""
    from kb.storage import tokens

    show(
        tokens.create_token(
            directory(kb), name, tokens.Role(role), expires.date() if expires else None
        )
    )


@token.command("list")
def list_tokens(kb: Kb = DEFAULT_KB, as_json: AsJson = False) -> None:
    """List the tokens' names and roles."""
    from kb.storage import tokens

    columns = ["name", "created", "role", "expires"]
    rows = [[str(getattr(one, c)) for c in columns] for one in tokens.list_tokens(directory(kb))]
    if as_json:
        show_json([dict(zip(columns, row, strict=True)) for row in rows])
    else:
        show_table(columns, rows)


@token.command("revoke")
def revoke_token(name: TokenName, kb: Kb = DEFAULT_KB) -> None:
    """End a token at once, on a running server too."""
    from kb.storage import tokens

    tokens.revoke_token(directory(kb), name)
    say(f"Revoked {name}.")


@commands.command()
def config(
    name: Annotated[str | None, typer.Argument(help="A setting; leave it out to list all.")] = None,
    values: Annotated[
        list[str] | None, typer.Argument(metavar="[VALUE]...", help="Its new value.")
    ] = None,
    kb: Kb = DEFAULT_KB,
    reset: Annotated[bool, typer.Option("--reset", help="Go back to the default.")] = False,
    allow_publishing: AllowPublishing = False,
    as_json: AsJson = False,
) -> None:
    """Show or change settings, such as: config base_iri https://archive.example/"""
    from kb.changes.configuration import change_setting
    from kb.storage.settings import Settings, checked

    store = directory(kb)
    if name is not None:
        name = name.replace("-", "_")
        checked(name, getattr(Settings, name, None))
    if name is not None and (values or reset):
        setting, words = name, None if reset else values
        with showing_progress() as progress:
            reopened, remedy = permission_for(allow_publishing, progress).obtain(
                lambda permission: change_setting(store, setting, words, progress, permission)
            )
        show_reopened(reopened, write=say if as_json else show)
        if reopened and remedy:
            say(remedy.strip())
    store.pointer()
    settings = {k: v for k, v in asdict(store.settings()).items() if name in (None, k)}
    if as_json:
        show_json(settings)
    else:
        for key, value in settings.items():
            shown = ("off", "on")[value] if isinstance(value, bool) else value
            show(f"{key} = {' | '.join(value) if isinstance(value, tuple) else shown}".rstrip())


@commands.command()
def backup(
    target: Annotated[Path, typer.Argument(metavar="FILE", help="A new file, such as kb.zip.")],
    kb: Kb = DEFAULT_KB,
) -> None:
    """Write the records, history, settings and tokens to one file. Safe while serving."""
    from kb.changes.backup import back_up

    with showing_progress() as progress:
        records = back_up(directory(kb), target, progress)
    say(
        f"Wrote {counted(records, 'record')} to {target}. It holds what is withheld: keep it private."
    )


@commands.command()
def restore(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="What backup wrote.")],
    kb: Kb = DEFAULT_KB,
) -> None:
    """Make a new knowledge base from a backup."""
    from kb.changes.backup import restore as restore_backup

    with showing_progress() as progress:
        records = restore_backup(source, directory(kb), progress)
    say(f"Restored {counted(records, 'record')} to {kb}.")
    say("Repeat any closing, erasure or revocation that came after the backup.")


@commands.command()
def check(
    kb: Kb = DEFAULT_KB,
    repair: Annotated[bool, typer.Option("--repair", help="Rebuild damaged views.")] = False,
    files: Annotated[bool, typer.Option("--files", help="Read every attached file too.")] = False,
    as_json: AsJson = False,
) -> None:
    """Check that the knowledge base is whole, and that the views match the records."""
    from kb.answers.collecting import fixity
    from kb.changes import integrity

    with showing_progress() as progress:
        result = integrity.check(directory(kb), repair, progress)
        attached = fixity.attached_files(directory(kb)) if files and result.records else []
        lost = list(fixity.file_faults(directory(kb), attached, progress))
    if as_json:
        of_files = {"files": len(attached), "file_faults": lost} if files else {}
        show_json({"ok": not (result.faults or lost)} | asdict(result) | of_files)
    else:
        for fault in (*result.faults, *lost):
            show(f"error: {fault}")
        for fault in result.repaired:
            show(f"repaired: {fault}")
        if not result.faults:
            show(f"{kb} is whole: {counted(result.records, 'record')}.")
        elif result.records:
            show("The records are whole. To mend the rest, run: vivavoce check --repair")
        if files:
            show(
                f"Of {counted(len(attached), 'attached file')}, {len(attached) - len(lost):,} as they were."
            )
    raise typer.Exit(1 if result.faults or lost else 0)
