"""A record as it was typed, and where it was typed. The ledger stores these; all else is derived."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from sys import intern
from typing import NamedTuple, Self

from kb.model.values.model import Remark

TYPED_IN = "(form)"
"""Stands for the file of a version that was typed on the site."""
_as_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    letters = ""
    index += 1
    while index:
        index, last = divmod(index - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


class Slot(NamedTuple):
    """One headed column of a table, or one headed row where records run down the columns."""

    index_: int
    header: str
    path: str | None


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    sheet: str | None
    transposed: bool
    header_line: int
    slots: tuple[Slot, ...]
    places: Sequence[int | str] = ()
    """Where the file is no grid: for each line, its record's line number or IRI."""
    others: tuple[Slot, ...] = ()
    """The columns that fill no field."""
    shows_appearance: bool = False
    """Whether hidden and struck-out rows would have been noticed."""

    def spot(self, line: int, slot: Slot | None) -> tuple[int | None, str | None]:
        """The row number and cell name that a spreadsheet would show."""
        if self.places:
            place = self.places[line]
            return (place if isinstance(place, int) else None), None
        if slot is None:
            return (None if self.transposed else line + 1), None
        row, column = (slot.index_, line) if self.transposed else (line, slot.index_)
        return row + 1, f"{column_letters(column)}{row + 1}"


@dataclass(slots=True)
class Origin:
    """Where a record stands in a file that is being read now."""

    table: Table
    line: int
    cells: list[str]
    remarks: list[tuple[str | Slot | None, Remark, str]] = field(default_factory=list)
    """(field or cell, remark, value) for faults that only the table shows."""
    defaulted: tuple[str, ...] = ()
    """The fields that a column map's defaults have filled."""
    asks_open: bool = False
    """Whether it is loaded with --open."""
    unrestricted: bool = False
    """Whether its format says outright that it is not closed, which opens nothing by itself."""

    succeeds: tuple[str, ...] = ()
    """The key of the stored record that it is a new version of, where a form says so."""

    def slot_of(self, path: str, value: str = "") -> Slot | None:
        slots = [slot for slot in self.table.slots if slot.path == path]
        filled = [slot for slot in slots if self.text_at(slot)]
        holding = [slot for slot in filled if value and value in self.text_at(slot)]
        # Of several cells for a field that takes one, the last is the one too many.
        return holding[0] if holding else filled[-1] if filled else next(iter(slots), None)

    def slot_for(self, source: str) -> Slot | None:
        """`source` is a field's property, or the header of a column that fills none."""
        others = (slot for slot in self.table.others if slot.header == source)
        return self.slot_of(source) or next(others, None)

    def text_at(self, slot: Slot) -> str:
        return self.cells[slot.index_] if slot.index_ < len(self.cells) else ""

    def describe(self) -> str:
        table = self.table
        if table.places:
            given = table.places[self.line]
            return f"line {given}" if isinstance(given, int) else given
        place = (
            f"column {column_letters(self.line)}" if table.transposed else f"row {self.line + 1}"
        )
        if table.transposed and table.slots:
            place += f" from row {table.slots[0].index_ + 1}"
        return f"{table.sheet}, {place}" if table.sheet else place


class Form(StrEnum):
    WHOLE = "whole"
    CARRIED = "carried"
    """What the rows of a flat table say about a level above them."""
    HOLD = "hold"
    """A skipped row that restricts access. It is in no view, but what it closes stays closed."""


@dataclass(slots=True)
class Record:
    profile: str
    cells: dict[str, list[str]]
    """The text of each field, by the IRI of the field's property."""
    extras: list[tuple[str, str]] = field(default_factory=list)
    open_by_default: bool = False
    doubt: str = ""
    """The header of a column that restricts it, whatever the column says."""
    form: Form = Form.WHOLE
    file: str = ""
    place: str = ""
    origin: Origin | None = None
    public_copy: bool = False
    """Whether it holds only what the public may see of a record. Never stored."""
    spots: dict[str, str] = field(default_factory=dict)
    """The cell of each field or column that raised a doubt."""
    shows_headings: bool = False
    """Of a fonds or collection: whether its creator and subjects go public with it.

    Never of one that was stored before they did, since an upgrade publishes nothing.
    """

    @property
    def read_from(self) -> str:
        return self.origin.table.file if self.origin else self.file

    def says_the_same_as(self, other: Self) -> bool:
        return (
            self.profile,
            self.cells,
            sorted(self.extras),
            self.open_by_default,
            self.doubt,
            self.shows_headings,
        ) == (
            other.profile,
            other.cells,
            sorted(other.extras),
            other.open_by_default,
            other.doubt,
            other.shows_headings,
        )

    def to_json(self) -> str:
        stored = {
            "profile": self.profile,
            "cells": self.cells,
            "extras": self.extras,
            "open": self.open_by_default,
            "doubt": self.doubt,
            "form": self.form,
            "file": self.file,
            "place": self.place,
        }
        optional = {"spots": self.spots, "headings": self.shows_headings}
        return _as_json(stored | {name: said for name, said in optional.items() if said})

    @classmethod
    def from_json(cls, text: str) -> Self:
        stored = json.loads(text)
        return cls(
            profile=stored["profile"],
            cells={intern(path): list(map(intern, cell)) for path, cell in stored["cells"].items()},
            extras=[(header, value) for header, value in stored["extras"]],
            open_by_default=stored["open"],
            doubt=stored["doubt"],
            form=Form(stored["form"]),
            file=stored["file"],
            place=stored["place"],
            spots=dict(stored.get("spots", ())),
            shows_headings=stored.get("headings", False),
        )
