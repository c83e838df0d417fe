"""A laid-out sheet as records."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from kb.derivation.access.statements import is_silent
from kb.derivation.access.wording import read_column
from kb.model.messages import worded
from kb.model.problems import Problem, file_problem
from kb.model.records import Form, Origin, Record, Slot, Table
from kb.model.schema.profile import Field, Profile
from kb.model.values.model import Remark
from loaders.mapping import column_notes as columns
from loaders.mapping.column_map import ColumnMap
from loaders.mapping.headers import Header, Target
from loaders.mapping.hierarchy import CarriedLevels, expand_joined_number
from loaders.mapping.layouts import Block, Column, Layout
from loaders.mapping.recognition import Reading
from loaders.mapping.surroundings import Surroundings
from loaders.reading.export_headers import LOADED_AS, RESTRICTS, LoadedAs, without_mark
from loaders.reading.sheets import GARBLED, Sheet

_CODE_READERS = ("code", "identifier", "reference", "fileName")
_FORMS: dict[str, Form] = {LoadedAs.CARRIED: Form.CARRIED, LoadedAs.SKIPPED: Form.HOLD}
_UNKNOWN_MARK = Remark(
    "error",
    "loaded-as",
    worded("The column [loaded as] has a value that is not understood."),
    worded("Use one of: {names}.", names=" | ".join(LoadedAs)),
)
_SECTION = Remark("note", "section", worded("This row is a heading or a gap, and no record."), "")
_UNSEEN = Remark(
    "warning",
    "appearance",
    worded("Hidden rows, struck-out cells and comments could not be read in this workbook."),
    worded("If they mark restrictions, save it as XLSX first."),
)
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
        self,
        sheet: Sheet,
        reading: Reading,
        column_map: ColumnMap,
        carried: CarriedLevels,
        open_by_default: bool,
    ) -> None:
        self._sheet, self._lines, self._index = sheet, reading.lines, reading.index
        self._profile = reading.index.profile
        self._map, self._carried = column_map, carried
        self._open_by_default = open_by_default
        self._alone = lru_cache(maxsize=4096)(lambda text: [text])
        """Most cells repeat one above them. Their list is shared, and so is never changed."""
        self._padded = [field for field in self._profile.fields.values() if field.digits]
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
        self.problems += [
            file_problem(self._sheet.file, self._sheet.name, r)
            for r in (*self._sheet.notes, *remarks)
        ]
        if layout.title_rows:
            rows = ", ".join(str(row + 1) for row in layout.title_rows)
            message = worded(
                "What stands above the header (row {rows}) is taken for a title, and not stored.",
                rows=rows,
            )
            remark = Remark("note", "title", message, "")
            self.problems.append(file_problem(self._sheet.file, self._sheet.name, remark))
        if self._sheet.appearance.unread:
            self.problems.append(file_problem(self._sheet.file, self._sheet.name, _UNSEEN))
        around = Surroundings(self._sheet, layout, self._lines.transposed, self._index.words)
        for block in layout.blocks:
            yield from self._read_block(block, around)

    def _table(self, all_columns: list[Column], profile: Profile) -> Table:
        slots = [
            Slot(column.position, columns.header_text(column, self._lines.transposed), field.path)
            for column in all_columns
            for owner, field in column.targets
            if owner is profile or field.in_key
        ]
        sheet, lines = self._sheet, self._lines
        others = tuple(
            Slot(column.position, without_mark(columns.header_text(column, lines.transposed)), None)
            for column in all_columns
            if not column.targets
        )
        is_seen = sheet.name is not None and not sheet.appearance.unread
        return Table(
            sheet.file,
            sheet.name,
            lines.transposed,
            lines.last,
            tuple(slots),
            sheet.places,
            others,
            is_seen,
        )

    def _read_block(self, block: Block, around: Surroundings) -> Iterator[Record]:
        index = self._index
        widest = 0 if self._lines.transposed else max((len(c) for _, c in block.records), default=0)
        beyond = [Column(i, Header(""), []) for i in range(len(block.columns), widest)]
        unmatched = [column for column in (*block.columns, *beyond) if not column.targets]
        unknown = [c for c in unmatched if not columns.is_expected(c, index, self._map)]
        misspelt = [c for c in unknown if c.header.name and columns.misspells_access(c, index)]
        restricting = [c for c in unmatched if c.header.name.startswith(RESTRICTS)]
        marking = next((c for c in unmatched if c.header.name == LOADED_AS), None)
        kept = [
            (c, without_mark(columns.header_text(c, self._lines.transposed)))
            for c in unmatched
            if c is not marking
        ]
        counters = {c.position for c in unmatched if columns.is_counter(c, index)}
        levels = {self._profile, *(target.profile for target in index.targets)}
        tables = {level: self._table([*block.columns, *beyond], level) for level in levels}
        for column in unknown:
            filled = any(_at(cells, column) for _, cells in block.records)
            header = columns.header_text(column, self._lines.transposed)
            if (filled or column.header.name) and header not in self._reported:
                self._reported.add(header)
                self.problems.append(columns.unknown_column(column, tables[self._profile], index))
        matched = [(c, index.extension_name(c.header)) for c in block.columns if c.targets]
        fallbacks = [
            (target, column)
            for target, key in self._map.fallbacks.items()
            for column in block.columns
            if self._map.column(column.header) == key
        ]
        for line, cells in block.records:
            if counters and not any(
                _at(cells, c) for c in (*block.columns, *beyond) if c.position not in counters
            ):
                continue
            if self._profile.section_rows and _is_section(cells):
                self.problems.append(
                    file_problem(self._sheet.file, self._sheet.name, _SECTION, line + 1)
                )
                continue
            record = self._record(line, cells, matched, fallbacks, tables)
            record.extras = [(name, text) for column, name in kept if (text := _at(cells, column))]
            doubtful = [c for c in restricting if _at(cells, c)] + [
                c
                for c in misspelt
                if _at(cells, c) and read_column("access", _at(cells, c), index.words)
            ]
            record.doubt = without_mark(doubtful[0].header.name) if doubtful else ""
            around.add_to(record, line, block)
            self._note_how_loaded(record, _at(cells, marking) if marking else "")
            if record.origin and line in self._remarked:
                self._add_cell_remarks(record.origin, [*block.columns, *beyond])
            if record.origin and self._sheet.is_delimited and any(_at(cells, c) for c in beyond):
                record.origin.remarks.append((None, _SHIFTED, ""))
            yield record

    def _note_how_loaded(self, record: Record, mark: str) -> None:
        if mark and mark not in tuple(LoadedAs) and record.origin:
            record.origin.remarks.append((None, _UNKNOWN_MARK, mark))
        record.form = _FORMS.get(mark, Form.WHOLE)
        record.public_copy = mark == LoadedAs.PUBLIC_COPY
        asked = (self._open_by_default and mark != LoadedAs.CLOSED) or mark == LoadedAs.OPEN
        if record.origin:
            record.origin.asks_open, record.origin.unrestricted = (
                asked,
                mark == LoadedAs.UNRESTRICTED,
            )
        # Noted only where it decides anything, so that --open alone changes no other record.
        record.open_by_default = asked and is_silent(
            self._profile, record.cells, self._index.ontology
        )

    def _record(
        self,
        line: int,
        cells: list[str],
        matched: list[tuple[Column, str]],
        fallbacks: list[tuple[Target, Column]],
        tables: dict[Profile, Table],
    ) -> Record:
        column_map = self._map
        adapts = column_map.adapts
        filled: dict[Profile, dict[str, list[str]]] = defaultdict(dict)
        for column, extension in matched:
            if text := _at(cells, column):
                for target in column.targets:
                    texts = column_map.adapt(target, text) if adapts else self._alone(text)
                    if extension and target.field.reader == "extension":
                        texts = [f"{extension}：{piece}" for piece in texts]
                    if texts:
                        own = filled[target.profile]
                        earlier = own.get(target.field.path)
                        own[target.field.path] = earlier + texts if earlier else texts
        for target, column in fallbacks:
            if texts := column_map.adapt(target, _at(cells, column)):
                filled[target.profile].setdefault(target.field.path, texts)
        defaulted = tuple(f.path for p, f in column_map.defaults if f.path not in filled.get(p, ()))
        for (profile, field), texts in (column_map.defaults | column_map.constants).items():
            if texts:
                filled[profile].setdefault(field.path, list(texts))
        origin = Origin(tables[self._profile], line, cells, defaulted=defaulted)
        own = filled.pop(self._profile, {})
        file, place = self._sheet.sources.get(line) or (self._sheet.file, origin.describe())
        record = Record(self._profile.id, own, file=file, place=place, origin=origin)
        if self._profile.level:
            expand_joined_number(record, origin, self._profile)
        for field in self._padded:
            _restore_zeros(record, origin, field)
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
            text = _at(origin.cells, column)
            if remark is GARBLED and column.targets:
                # A map may say what to do with a character that was lost long ago.
                adapted = [
                    piece for target in column.targets for piece in self._map.adapt(target, text)
                ]
                remark = remark if "\ufffd" in "".join(adapted) else None
            if remark:
                slot = Slot(column.position, columns.header_text(column, transposed), None)
                origin.remarks.append((slot, remark, text))


def _restore_zeros(record: Record, origin: Origin, field: Field) -> None:
    texts = list(record.cells.get(field.path, ()))
    for position, text in enumerate(texts):
        if len(text) < field.digits and re.fullmatch("[1-9][0-9]*", text):
            padded = texts[position] = text.zfill(field.digits)
            record.cells[field.path] = texts
            message = worded(
                "This number has lost its zeros, and is read as {padded}.", padded=padded
            )
            remedy = worded("Format the column as text.")
            origin.remarks.append((field.path, Remark("warning", "zeros", message, remedy), text))


def _is_section(cells: list[str]) -> bool:
    """Dots, or a numbered heading such as 8.传承 with nothing beside it."""
    filled = [cell for cell in cells if cell.strip(".…．·")]
    return not filled or (filled == cells[:1] and re.match(r"\d+[.．、]", filled[0]) is not None)


def _at(cells: list[str], column: Column) -> str:
    return cells[column.position] if column.position < len(cells) else ""
