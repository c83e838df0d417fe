"""The reading room: what would be public if each record that is open to readers were open."""

from collections.abc import Mapping
from dataclasses import replace

from kb.derivation.access.statements import PARTLY_OPEN, READING_ROOM
from kb.model.description import Description
from kb.model.records import Form
from kb.model.values.model import Term, Value


def _as_open(value: Value) -> Value:
    # Beside this one, a reason for closing raises no doubt.
    is_for_readers = isinstance(value, Term) and value.concept == READING_ROOM
    return Term(value.text, PARTLY_OPEN, key=PARTLY_OPEN) if is_for_readers else value


def opened_to_readers(entries: Mapping[str, Description]) -> dict[str, Description]:
    """Those of them that differ there."""
    opened = {}
    for name, entry in entries.items():
        governing = (f.path for f in entry.profile.access_fields if f.governs == "record")
        stated = {path: entry.values[path] for path in governing if path in entry.values}
        values = {path: tuple(map(_as_open, found)) for path, found in stated.items()}
        if values != stated and entry.record.form is not Form.HOLD:
            opened[name] = replace(entry, values=entry.values | values)
    return opened
