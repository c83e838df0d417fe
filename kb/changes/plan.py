"""What a write would do. Making a plan writes nothing; kb.changes.transaction applies it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from kb.derivation.access.exposure import Reopened
from kb.derivation.revision import Revision
from kb.model.records import Record
from kb.storage.ledger import Change, Version
from kb.storage.stored import Stored

T = TypeVar("T")


class Rewritten(NamedTuple):
    """The ledger after an erasure, the one change that alters the past."""

    versions: list[Version]
    changes: list[Change]
    written: Mapping[str, Record]
    """The rows of the erasure itself."""


@dataclass(frozen=True)
class Plan(Generic[T]):
    stored: Stored
    """What it was made from."""
    outcome: T
    """What to tell the user."""
    revision: Revision | None = None
    """The ledger's rows, and the records that they affect. None leaves rows and views alone."""
    action: str = ""
    """What the history calls it."""
    files: Sequence[str] = ()
    undoes: int | None = None
    reopened: Sequence[Reopened] = ()
    guarded: bool | None = None
    """Whether a script needs leave to publish those. None leaves that to `guard_publishing`."""
    remedy: str = ""
    """How to do without publishing them."""
    erased: Collection[str] = ()
    reinstated: Collection[str] = ()
    past: Rewritten | None = None
    settings: Mapping[str, Any] | None = None
    """All that settings.toml is to state."""
    afresh: bool = False
    """Whether the views are to be written from nothing, though no record changes."""
