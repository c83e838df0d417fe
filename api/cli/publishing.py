"""Naming what a write publishes, and asking first where there is someone to ask."""

import sys
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.terminal import counted, say, show
from kb.model.progress import Progress

if TYPE_CHECKING:
    from kb.changes.permission import Permission
    from kb.derivation.access.exposure import Reopened

AllowPublishing = Annotated[
    bool, typer.Option("--allow-publishing", help="Publish what was withheld, without asking.")
]


def _list(reopened: "list[Reopened]", write: Callable[[str], None]) -> None:
    by_reason: dict[str, list[Reopened]] = defaultdict(list)
    for one in reopened:
        by_reason[one.reason].append(one)
    for reason, records in by_reason.items():
        write(f"  {reason}")
        for one in records:
            write(f"    {one.identifier}: {one.title}")


def show_reopened(
    reopened: "list[Reopened]", done: bool = True, write: Callable[[str], None] = show
) -> None:
    if reopened:
        verb = "Published" if done else "A load would publish"
        write(f"{verb} what was withheld, in {counted(len(reopened), 'record')}:")
        _list(reopened, write)


def permission_for(allowed: bool, progress: Progress) -> "Permission":
    from kb.changes.permission import Permission

    def ask(reopened: "list[Reopened]", remedy: str) -> bool:
        progress.pause()
        say(f"This publishes what is withheld, in {counted(len(reopened), 'record')}:")
        _list(reopened, say)
        if remedy:
            say(remedy.strip())
        return typer.confirm("Publish it?", err=True)

    # With its messages sent to a file, nobody would see the question.
    has_terminal = sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()
    return Permission(allowed, ask=ask if has_terminal else None)
