"""What changed, when, from which file and by whom."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

from kb.derivation.access.doubts import Cause, Doubt, Mark
from kb.derivation.access.rulings import Verdict, ruling_keys, verdict_on
from kb.derivation.catalogue import describe_stored, entry_name
from kb.derivation.joins.signs import code_topic, id_topic, title_topic
from kb.model.description import Description, local_id
from kb.model.errors import NotFoundError
from kb.model.folding import fold
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Form, Record
from kb.model.schema.schema import Schema
from kb.storage.ledger import Change
from kb.storage.stored import Stored

_NUMBERING = (DCTERMS.identifier, VV.fileName, VV.narratorIdentifier, VV.interviewerIdentifier)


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
    counts: Counter[str] = field(default_factory=Counter)
    """Of the records that were added, changed and removed."""
    records: list[RecordChange] = field(default_factory=list)


def history(stored: Stored, name: str | None = None, number: int | None = None) -> list[Entry]:
    """Newest first. It lists the records of one change, or those that have ever had a name."""
    ledger, schema = stored.ledger, stored.rules.schema
    entries = {c.number: Entry(c) for c in reversed(ledger.changes()) if number in (None, c.number)}
    if not entries and number is not None:
        raise NotFoundError(f"There is no change {number}. See: vivavoce history")
    if name is None and number is None:
        for (change, what), count in ledger.counts().items():
            if change in entries:
                entries[change].counts[what] = count
        return list(entries.values())
    for filed_as in sorted(
        ledger.touched_by(number or 0) if name is None else _ever_called(stored, name)
    ):
        timeline: dict[int, Description | None] = {}
        for version in ledger.versions_of(filed_as):
            if version.record.form is not Form.HOLD:
                timeline[version.born] = describe_stored(filed_as, version.record, schema)
                timeline |= {version.retired: None} if version.retired else {}
        for before, (change, after) in zip(
            (None, *timeline.values()), timeline.items(), strict=False
        ):
            for record in _compare(before, after) if change in entries else ():
                entries[change].records.append(record)
                entries[change].counts[record.what] += 1
    found = [entry for entry in entries.values() if name is None or entry.records]
    if not found:
        raise NotFoundError(f"No record was ever called {name!r}. Give its identifier or IRI.")
    return found


def _ever_called(stored: Stored, name: str) -> set[str]:
    own, schema = name.rpartition("/id/")[2], stored.rules.schema
    now = stored.near([code_topic(own), title_topic(own), id_topic(fold(own))]).items()
    past = ((n, describe_stored(n, _naming(r, schema), schema)) for n, r in stored.ledger.retired())
    return {filed_as for filed_as, record in chain(now, past) if _is_called(record, name)}


def _naming(record: Record, schema: Schema) -> Record:
    """Only the cells that its number and label come from, which are much quicker to read."""
    profile = schema.profile(record.profile)
    paths = (*_NUMBERING, *profile.label_from, *chain(*profile.keys))
    return replace(
        record, cells={path: record.cells[path] for path in paths if path in record.cells}
    )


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


def stages(stored: Stored, record: Description) -> dict[str, Change]:
    """The changes in which it was catalogued, approved and last changed."""
    ledger = stored.ledger
    versions = ledger.versions_of(entry_name(record.record.form, record.key))
    waited = dict(versions[0].record.extras).get(Mark.NEW.header(), "")
    ruling = ruling_keys(Doubt(record.key, Cause.NEW, waited))[0]
    verdict = verdict_on(Doubt(record.key, Cause.NEW, waited), stored.record) if waited else None
    numbers = {
        "catalogued": versions[0].born,
        "approved": verdict not in (None, Verdict.CLOSED)
        and ledger.born(entry_name(Form.WHOLE, ruling)),
        "changed": len(versions) > 1 and versions[-1].born,
    }
    return {stage: ledger.change(number) for stage, number in numbers.items() if number}
