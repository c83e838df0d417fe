"""A catalogue before and after an edit, with no more records in it than the edit can affect."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from kb.derivation.catalogue import Catalogue, Rules, entry_key
from kb.derivation.ties import Tally, Topic
from kb.model.description import Description, Key
from kb.model.progress import SILENT, Progress


class Source(Protocol):
    """The stored records, and the workings from which their views were derived."""

    rules: Rules

    def everything(self) -> Mapping[str, Description]:
        """By their names in the ledger."""

    def entries(self, keys: Iterable[Key]) -> Mapping[str, Description]:
        """Those with these keys, in every form."""

    def tied(self, topics: Iterable[int], role: int) -> set[Key]: ...

    def tally(self, topic: Topic) -> Tally: ...

    def referrers(self, nodes: Iterable[str]) -> set[str]:
        """The nodes that have one of these as a value, in either view."""


@dataclass(frozen=True)
class Edit:
    """Rows of the ledger, by their names."""

    written: Mapping[str, Description] = field(default_factory=dict)
    removed: Collection[str] = ()
    unchanged: Mapping[str, Description] = field(default_factory=dict)
    """Rows that say what is stored. They stand in for it, so that problems can name their cells."""

    def __bool__(self) -> bool:
        return bool(self.written or self.removed)

    @property
    def keys(self) -> set[Key]:
        return {*(entry.key for entry in self.written.values()), *map(entry_key, self.removed)}

    def made_to(self, entries: Mapping[str, Description]) -> Iterable[Description]:
        kept = {name: entry for name, entry in entries.items() if name not in self.removed}
        return {**kept, **self.unchanged, **self.written}.values()


class Revision:
    """With every record. kb.derivation.neighbourhood makes one with fewer."""

    def __init__(
        self, source: Source, edit: Edit, rules: Rules, progress: Progress = SILENT
    ) -> None:
        self.source, self.edit, self.rules, self._progress = source, edit, rules, progress

    @cached_property
    def before(self) -> Catalogue:
        return Catalogue(self.source.everything().values(), self.source.rules, self._progress)

    @cached_property
    def after(self) -> Catalogue:
        return Catalogue(self.edit.made_to(self.source.everything()), self.rules, self._progress)

    @property
    def made_public(self) -> set[Key]:
        return self.after.public_records() - self.before.public_records()

    @property
    def withdrawn(self) -> set[Key]:
        return self.before.public_records() - self.after.public_records()
