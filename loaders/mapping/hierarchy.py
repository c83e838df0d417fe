"""Numbered hierarchies: joined numbers, and the levels above that a flat table carries."""

import re

from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.records import Form, Origin, Record
from kb.model.schema.profile import Profile
from kb.model.values.model import Remark

_ABSENT = "00"


def expand_joined_number(record: Record, origin: Origin, profile: Profile) -> None:
    """Fills 全宗號 to 件號 from 002-050115-00002-022, where they have no columns of their own."""
    for field in profile.fields.values():
        for text in record.cells.get(field.path, ()) if field.split_pattern else ():
            match = re.fullmatch(field.split_pattern, "".join(narrow(text).split()))
            parts = dict(zip(field.split_into, match.groups(), strict=False)) if match else {}
            parts = {path: part for path, part in parts.items() if part}
            deeper = [part for path, part in parts.items() if path not in profile.fields]
            if not parts or set(deeper) - {_ABSENT}:
                if not all(path in record.cells for path in _required_numbers(profile)):
                    origin.remarks.append((field.path, _not_a_joined_number(), text))
                continue
            for path, part in parts.items():
                typed = record.cells.setdefault(path, [part]) if path in profile.fields else [part]
                if narrow(typed[0]).lstrip("0") != part.lstrip("0"):
                    message = worded(
                        "The joined number has {part} where its own column has {typed}.",
                        part=part,
                        typed=typed[0],
                    )
                    remark = Remark(
                        "error", "joined-number", message, worded("Make the two agree.")
                    )
                    origin.remarks.append((field.path, remark, text))
                elif len(typed[0]) < len(part):
                    # A spreadsheet drops the zeros of a number, but not those within a joined one.
                    record.cells[path] = [part, *typed[1:]]


def _required_numbers(profile: Profile) -> list[str]:
    return [path for path in profile.keys[-1] if profile.fields[path].required]


def _not_a_joined_number() -> Remark:
    message = worded("This is not a joined number of this level.")
    return Remark("error", "joined-number", message, worded("Write it as 002-050115-00002-022."))


class CarriedLevels:
    """One record for each level above, however many rows repeat it."""

    def __init__(self) -> None:
        self._records: dict[tuple[str, ...], Record] = {}

    @property
    def records(self) -> list[Record]:
        return list(self._records.values())

    def add(self, level: Profile, cells: dict[str, list[str]], row: Record, origin: Origin) -> None:
        numbers = {path: row.cells[path] for path in level.keys[-1] if path in row.cells}
        key = (level.id, *(narrow(numbers.get(path, [_ABSENT])[0]) for path in level.keys[-1]))
        first = self._records.setdefault(
            key,
            Record(
                level.id, numbers, form=Form.CARRIED, file=row.file, place=row.place, origin=origin
            ),
        )
        for path, texts in cells.items():
            if first.cells.setdefault(path, texts) != texts and row.origin:
                message = worded(
                    "{field} is {here} here, but {there} in {file}, {place}.",
                    field=level.fields[path].name,
                    here=" ; ".join(texts),
                    there=" ; ".join(first.cells[path]),
                    file=first.file,
                    place=first.place,
                )
                remedy = worded("Make the two agree.")
                remark = Remark("error", "carried-conflict", message, remedy)
                slot = origin.slot_of(path)
                row.origin.remarks.append((slot, remark, texts[0]))
