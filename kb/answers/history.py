"""What changed, when, from which file and by whom."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from kb.derivation.catalogue import describe_stored
from kb.derivation.graph.writer import local_id
from kb.model.description import Description
from kb.model.errors import NotFoundError
from kb.model.folding import fold
from kb.model.records import Form
from kb.model.schema.schema import Schema
from kb.storage.ledger import Change, Ledger


@dataclass(frozen=True)
class FieldChange:
    field: str
    before: str
    after: str


@dataclass(frozen=True)
class RecordChange:
    what: str
    """added, changed or removed."""
    profile: str
    identifier: str
    label: str
    source: str
    fields: list[FieldChange]


@dataclass
class Entry:
    change: Change
    records: list[RecordChange] = field(default_factory=list)

    def count(self, what: str) -> int:
        return sum(record.what == what for record in self.records)


def history(ledger: Ledger, schema: Schema, name: str | None = None) -> list[Entry]:
    """Newest first. With a name, only the changes to the records that have ever had it."""
    entries = {change.number: Entry(change) for change in ledger.changes()}
    timelines: dict[str, dict[int, Description | None]] = defaultdict(dict)
    for version in ledger.versions():
        if version.record.form is not Form.HOLD:
            timeline = timelines[version.name]
            timeline[version.born] = describe_stored(version.name, version.record, schema)
            if version.retired:
                timeline[version.retired] = None
    for timeline in timelines.values():
        if name is None or any(d and _is_called(d, name) for d in timeline.values()):
            before = None
            for number, after in timeline.items():
                entries[number].records += _compare(before, after)
                before = after
    found = [entry for entry in reversed(entries.values()) if name is None or entry.records]
    if name is not None and not found:
        raise NotFoundError(f"No record was ever called {name!r}. Give its identifier or IRI.")
    return found


def _is_called(record: Description, name: str) -> bool:
    names = (record.number, record.own_label, local_id(record.key))
    return fold(name.rpartition("/id/")[2]) in map(fold, names)


def _compare(before: Description | None, after: Description | None) -> Iterator[RecordChange]:
    if latest := after or before:
        fields = []
        if before and after:
            old, new = _as_typed(before), _as_typed(after)
            differing = [name for name in new | old if old.get(name) != new.get(name)]
            fields = [FieldChange(name, old.get(name, ""), new.get(name, "")) for name in differing]
        what = "changed" if before and after else "added" if after else "removed"
        source = f"{latest.record.file}, {latest.record.place}"
        yield RecordChange(what, latest.profile.id, latest.number, latest.own_label, source, fields)


def _as_typed(description: Description) -> dict[str, str]:
    record, fields = description.record, description.profile.fields
    typed = {fields[path].full_name: " ; ".join(cells) for path, cells in record.cells.items()}
    return typed | dict(record.extras) | {"--open": "yes" if record.open_by_default else "no"}
