"""The options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from kb.storage.directory import Directory

DEFAULT_KB = Path("vivavoce-kb")


class ViewName(StrEnum):
    PUBLIC = "public"
    STAFF = "staff"
    READERS = "readers"


Kb = Annotated[
    Path,
    typer.Option("--kb", metavar="DIR", envvar="VIVAVOCE_KB", help="The knowledge base."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ViewOption = Annotated[
    ViewName, typer.Option(help="What is published, everything, or the reading room.")
]


def directory(kb: Path) -> "Directory":
    from kb.storage.directory import Directory

    return Directory(kb)
