"""What a load needs to know of the history, besides the records that are stored now."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from kb.derivation.catalogue import entry_name
from kb.model.description import Key
from kb.model.messages import worded
from kb.model.records import Form, Record
from kb.model.schema.schema import Schema
from kb.storage.ledger import Change, Ledger


@dataclass(frozen=True)
class Past:
    erased: Collection[str]
    """Digests of erased records and names."""
    removed: Mapping[str, tuple[Record, Change]]
    """What `remove` took out, and has not come back."""

    @classmethod
    def of(cls, ledger: Ledger, reinstate: bool = False) -> "Past":
        return cls(() if reinstate else ledger.erased(), ledger.removed())


def _in_words(change: Change) -> str:
    return ", ".join([" ".join((change.action, *change.files[:3])), change.time[:10], change.user])


def when_removed(change: Change) -> str:
    return worded(
        "It was removed by change {number} ({change}).",
        number=change.number,
        change=_in_words(change),
    )


def when_closed(ledger: Ledger, schema: Schema, key: Key) -> str:
    """The change since which a record's access fields have been as they are."""
    versions = ledger.versions_of(entry_name(Form.WHOLE, key))
    if not versions:
        return ""
    paths = [one.path for one in schema.profile(versions[-1].record.profile).access_fields]
    stated = [[version.record.cells.get(path) for path in paths] for version in versions]
    first = len(versions) - 1
    while first and stated[first - 1] == stated[-1]:
        first -= 1
    change = ledger.change(versions[first].born)
    return worded(
        "Change {number} closed it ({change}).", number=change.number, change=_in_words(change)
    )
