"""A laid-out sheet as records."""

from collections import defaultdict
from collections.abc import Iterator

from kb.problems import Problem, file_problem
from kb.records import Origin, Record, Slot, Table
from kb.schema.profile import Profile
from kb.values.model import Remark
from kb.wording import worded
from loaders import columns
from loaders.column_map import ColumnMap
from loaders.headers import Header
from loaders.hierarchy import CarriedLevels, expand_joined_number
from loaders.layouts import Block, Column, Layout
from loaders.recognition import Reading
from loaders.sheets import Sheet

_CODE_READERS = ("code", "reference", "fileName")
_SHIFTED = Remark(
    "error",
    "extra-cells",
    worded(
        "This row has more cells than the header, so its values may stand under the wrong fields."
    ),
    worded("Put quotation marks round any value that holds the separator."),
)


class TableReader:
    def __init__(
        self, sheet: Sheet, reading: Reading, column_map: ColumnMap, carried: CarriedLevels
    ) -> None:
        self._sheet, self._lines, self._index = sheet, reading.lines, reading.index
        self._profile = reading.index.profile
        self._map, self._carried = column_map, carried
        self._reported: set[str] = set()
        self._remarked = {
            spot[self._lines.transposed] for spot in (*sheet.remarks, *sheet.not_codes)
        }
        self.problems: list[Problem] = []

    def records(self, layout: Layout) -> Iterator[Record]:
        remarks = dict.fromkeys(
            remark
            for block in layout.blocks
            for remark in columns.map_remarks(block.columns, self._map)
        )
        self.problems += [file_problem(self._sheet.file, self._sheet.name, r) for r in remarks]
        if layout.title_rows:
            rows = ", ".join(str(row + 1) for row in layout.title_rows)
            message = worded(
                "What stands above the header (row {rows}) is taken for a title, and not stored.",
                rows=rows,
            )
            remark = Remark("note", "title", message, "")
            self.problems.append(file_problem(self._sheet.file, self._sheet.name, remark))
        for block in layout.blocks:
            yield from self._read_block(block)

    def _table(self, all_columns: list[Column], profile: Profile) -> Table:
        slots = [
            Slot(column.position, columns.header_text(column, self._lines.transposed), field.path)
            for column in all_columns
            for owner, field in column.targets
            if owner is profile or field.in_key
        ]
        sheet, lines = self._sheet, self._lines
        return Table(sheet.file, sheet.name, lines.transposed, lines.last, tuple(slots))

    def _read_block(self, block: Block) -> Iterator[Record]:
        index = self._index
        widest = 0 if self._lines.transposed else max((len(c) for _, c in block.records), default=0)
        beyond = [Column(i, Header(""), []) for i in range(len(block.columns), widest)]
        unmatched = [column for column in (*block.columns, *beyond) if not column.targets]
        unknown = [c for c in unmatched if not columns.is_expected(c, index, self._map)]
        doubtful = [c for c in unknown if c.header.name and columns.seems_to_restrict(c, index)]
        counters = {c.position for c in unmatched if columns.is_counter(c, index)}
        levels = {self._profile, *(target.profile for target in index.targets)}
        tables = {level: self._table(block.columns, level) for level in levels}
        for column in unknown:
            filled = any(_at(cells, column) for _, cells in block.records)
            header = columns.header_text(column, self._lines.transposed)
            if (filled or column.header.name) and header not in self._reported:
                self._reported.add(header)
                self.problems.append(columns.unknown_column(column, tables[self._profile], index))
        matched = [(c, index.extension_name(c.header)) for c in block.columns if c.targets]
        for line, cells in block.records:
            if counters and not any(
                _at(cells, c) for c in (*block.columns, *beyond) if c.position not in counters
            ):
                continue
            record = self._record(line, cells, matched, tables)
            record.extras = [
                (columns.header_text(column, self._lines.transposed), text)
                for column in unmatched
                if (text := _at(cells, column))
            ]
            record.doubt = next((c.header.name for c in doubtful if _at(cells, c)), "")
            if record.origin and line in self._remarked:
                self._add_cell_remarks(record.origin, [*block.columns, *beyond])
            if record.origin and self._sheet.is_delimited and any(_at(cells, c) for c in beyond):
                record.origin.remarks.append((None, _SHIFTED, ""))
            yield record

    def _record(
        self,
        line: int,
        cells: list[str],
        matched: list[tuple[Column, str]],
        tables: dict[Profile, Table],
    ) -> Record:
        column_map = self._map
        adapts = column_map.separators or column_map.values
        filled: dict[Profile, dict[str, list[str]]] = defaultdict(dict)
        for column, extension in matched:
            if text := _at(cells, column):
                for target in column.targets:
                    texts = column_map.adapt(target, text) if adapts else [text]
                    if extension and target.field.reader == "extension":
                        texts = [f"{extension}：{piece}" for piece in texts]
                    if texts:
                        own = filled[target.profile]
                        earlier = own.get(target.field.path)
                        own[target.field.path] = earlier + texts if earlier else texts
        for (profile, field), texts in (column_map.defaults | column_map.constants).items():
            if texts:
                filled[profile].setdefault(field.path, list(texts))
        origin = Origin(tables[self._profile], line, cells)
        own = filled.pop(self._profile, {})
        record = Record(
            self._profile.id, own, file=self._sheet.file, place=origin.describe(), origin=origin
        )
        if self._profile.level:
            expand_joined_number(record, origin, self._profile)
        for level, carried in filled.items():
            self._carried.add(level, carried, record, Origin(tables[level], line, cells))
        return record

    def _add_cell_remarks(self, origin: Origin, all_columns: list[Column]) -> None:
        for column in all_columns:
            transposed = self._lines.transposed
            spot = (column.position, origin.line) if transposed else (origin.line, column.position)
            remark = self._sheet.remarks.get(spot)
            if any(field.reader in _CODE_READERS for _, field in column.targets):
                remark = remark or self._sheet.not_codes.get(spot)
            if remark:
                slot = Slot(column.position, columns.header_text(column, transposed), None)
                origin.remarks.append((slot, remark, _at(origin.cells, column)))


def _at(cells: list[str], column: Column) -> str:
    return cells[column.position] if column.position < len(cells) else ""
