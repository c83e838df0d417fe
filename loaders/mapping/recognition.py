"""Where a sheet's headers stand, and which profile they belong to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

from kb.model.schema.schema import Schema
from loaders.mapping.column_map import ColumnMap
from loaders.mapping.headers import Header, HeaderIndex, Target, forms_of, header_indexes
from loaders.reading.export_headers import is_mark
from loaders.reading.sheets import Sheet

_LINES_ABOVE, _LINES_BESIDE, _SAMPLE_ROWS = 30, 4, 120


@dataclass(frozen=True)
class HeaderLines:
    """One or two rows of headers; or columns, where `transposed`."""

    transposed: bool
    first: int
    last: int

    def read(self, lines: Sequence[Sequence[str]]) -> list[Header]:
        if self.first == self.last:
            return [Header(name) for name in lines[self.last]]
        headers, group = [], ""
        for above, name in zip_longest(lines[self.first], lines[self.last], fillvalue=""):
            # A merged group is stored in its first cell only.
            group = (above or group) if name else ""
            headers.append(Header(name, group) if name else Header(above))
        return headers


@dataclass(frozen=True)
class Reading:
    """One way to read a sheet."""

    lines: HeaderLines
    index: HeaderIndex
    fields: int
    missing: int
    carried: int
    convincing: bool
    names_only: bool

    @property
    def rank(self) -> tuple[int, ...]:
        profile = self.index.profile
        return (
            self.fields,
            -self.missing,
            -self.carried,
            -len(profile.fields) * profile.whole_header,
        )


def transpose(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    return [list(column) for column in zip_longest(*rows, fillvalue="")]


class Recogniser:
    def __init__(self, schema: Schema, column_map: ColumnMap, profile: str | None) -> None:
        self.column_map, self._schema = column_map, schema
        self._chosen = column_map.profile or (profile and schema.profile(profile).id)
        indexes = header_indexes(schema)
        self._indexes = [indexes[self._chosen]] if self._chosen else list(indexes.values())

    def match(self, index: HeaderIndex, headers: Sequence[Header]) -> list[list[Target]]:
        """The fields that each column fills. A map's word comes before the header's own."""
        mapped = [self.column_map.column(header) for header in headers]
        left = (
            Header("") if k or is_mark(h.name) else h for h, k in zip(headers, mapped, strict=True)
        )
        own = index.match(list(left))
        return [
            self.column_map.columns[key] if key else targets if len(targets) == 1 else []
            for key, targets in zip(mapped, own, strict=True)
        ]

    def count_fields(self, sheet: Sheet) -> int:
        readings = self.best_readings(sheet)
        return readings[0].fields if readings else 0

    def best_readings(self, sheet: Sheet) -> list[Reading]:
        """The best place for the headers, read by each profile that fits them equally well."""
        if sheet.profile:
            lines = HeaderLines(False, 0, 0)
            return [Reading(lines, self._indexes[0], len(sheet.rows[0]), 0, 0, True, False)]
        plain = self._best(sheet, self._indexes)
        if self.column_map.profile or (plain and _is_complete(plain[0]) and not self._chosen):
            return plain
        # Labels are common words that many profiles share, so they only decide where names cannot.
        by_label = header_indexes(self._schema, with_labels=True)
        labelled = self._best(sheet, [by_label[index.profile.id] for index in self._indexes])
        return (
            labelled
            if self._chosen or (len(labelled) == 1 and _is_complete(labelled[0]))
            else plain
        )

    def _best(self, sheet: Sheet, among: list[HeaderIndex]) -> list[Reading]:
        best: list[Reading] = []
        for lines, headers in _candidates(sheet):
            filled = [header for header in headers if header.name]
            # Below a line of nothing but field names, there is no need to look for a better one.
            settled = best and best[0].names_only and not best[0].lines.transposed
            if settled and (lines.transposed or lines.first > best[0].lines.last + 1):
                continue
            if len(filled) < (best[0].fields if best else 1):
                continue
            forms = forms_of(filled)
            indexes = [index for index in among if self._chosen or index.knows_any(forms)]
            for index in indexes:
                reading = self._read(lines, index, filled)
                if not self._chosen and _lacks_most(reading):
                    continue
                if reading.fields > (best[0].fields if best else 0):
                    best = [reading]
                elif best and lines == best[0].lines and reading.rank >= best[0].rank:
                    best = [*best, reading] if reading.rank == best[0].rank else [reading]
        return best

    def _read(self, lines: HeaderLines, index: HeaderIndex, headers: list[Header]) -> Reading:
        matched = self.match(index, headers)
        targets = {target for found in matched for target in found}
        own = {t.field for t in targets if t.profile is index.profile}
        supplied = {path for field in own for path in (field.path, *field.split_into)}
        missing = sum(f.required and p not in supplied for p, f in index.profile.fields.items())
        columns = sum(map(bool, matched))
        convincing = len(targets) >= 2 and (3 * columns >= len(headers) or not missing)
        if self.column_map.headers:
            convincing = bool(self.column_map.present(headers) & self.column_map.headers.keys())
        elif self._chosen:
            convincing = len(targets) >= min(2, len(headers))
        carried, names_only = len(targets) - len(own), len(targets) == len(headers) > 3
        return Reading(lines, index, len(targets), missing, carried, convincing, names_only)


def _is_complete(reading: Reading) -> bool:
    return reading.convincing and not reading.missing


def _lacks_most(reading: Reading) -> bool:
    profile = reading.index.profile
    if profile.joins_by_name:
        # Without a name, its columns are those of any table.
        return reading.missing > 0
    return profile.whole_header and 3 * reading.fields < 2 * len(profile.fields)


def _candidates(sheet: Sheet) -> Iterator[tuple[HeaderLines, list[Header]]]:
    """The plainest layouts first, since a later one must do better to win."""
    filled = list(islice((i for i, row in enumerate(sheet.rows) if any(row)), _LINES_ABOVE))
    if not filled:
        return
    columns = transpose(sheet.rows[filled[0] : filled[0] + _SAMPLE_ROWS])
    beside = list(islice((i for i, column in enumerate(columns) if any(column)), _LINES_BESIDE))
    for height in (0, 1):
        for transposed, grid, starts in ((False, sheet.rows, filled), (True, columns, beside)):
            for first in starts:
                if first + height in starts:
                    lines = HeaderLines(transposed, first, first + height)
                    yield lines, lines.read(grid)
