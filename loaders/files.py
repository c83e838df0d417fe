"""Files and folders as one batch of records."""

import os
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from kb.errors import UnreadableFileError
from kb.intake import Batch
from kb.problems import Problem, file_problem
from kb.progress import SILENT, Progress
from kb.schema.schema import Schema
from kb.values.model import Remark, Severity
from kb.wording import joined, worded
from loaders import limits
from loaders.column_map import ColumnMap, read_column_map
from loaders.delimited import read_delimited
from loaders.hierarchy import CarriedLevels
from loaders.layouts import lay_out
from loaders.recognition import Reading, Recogniser
from loaders.sheets import Sheet
from loaders.tables import TableReader
from loaders.workbooks import is_workbook, read_workbook

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TABLES = (".csv", ".tsv", ".tab", *_WORKBOOKS)


@dataclass(frozen=True)
class ReadOptions:
    column_map: Path | None = None
    profile: str | None = None
    encoding: str | None = None
    open_by_default: bool = False


class BatchReader:
    def __init__(self, schema: Schema, options: ReadOptions) -> None:
        column_map = ColumnMap()
        if options.column_map:
            column_map = read_column_map(options.column_map, schema, options.profile)
        self._recogniser = Recogniser(schema, column_map, options.profile)
        self._encoding = options.encoding or column_map.encoding
        self._open_by_default = options.open_by_default
        self._carried = CarriedLevels()
        self._batch = Batch()
        self.on_table: Callable[[Sheet, Reading], None] = lambda *_: None
        """For those who show the user's own table back to them."""

    def read_paths(self, paths: Iterable[Path], progress: Progress = SILENT) -> Batch:
        found = {file.resolve(): (file, name) for path in paths for file, name in self._find(path)}
        names = [name for _, name in found.values()]
        for file, name in found.values():
            progress.update(f"Reading {name}")
            # Two files of one name are told apart by their folders.
            self._read_file(file, name if names.count(name) == 1 else _printable(str(file)))
        return self.finish()

    def _find(self, path: Path) -> Iterator[tuple[Path, str]]:
        if not path.is_dir():
            yield path, _printable(path.name)
            return
        tables = 0
        for file in sorted(_walk(path)):
            name = _printable(file.relative_to(path).as_posix())
            if file.suffix.lower() in _TABLES:
                tables += 1
                yield file, name
            else:
                remedy = worded("If it is a catalogue, name it on the command line.")
                self._report(
                    name, None, "note", "passed-over", worded("This file was not read."), remedy
                )
        if not tables:
            message = worded("This folder holds no CSV, TSV, XLSX or XLS file.")
            self._report(
                _printable(str(path)),
                None,
                "error",
                "unreadable",
                message,
                worded("Check the path."),
            )

    def _read_file(self, path: Path, name: str) -> None:
        try:
            with path.open("rb") as file:
                too_large = os.fstat(file.fileno()).st_size > limits.FILE_BYTES
                content = b"" if too_large else file.read(limits.FILE_BYTES + 1)
        except OSError as error:
            message = worded(
                "{file} cannot be read: {reason}.",
                file=_printable(str(path)),
                reason=error.strerror,
            )
            self._report(name, None, "error", "unreadable", message, worded("Check the path."))
            return
        if too_large or len(content) > limits.FILE_BYTES:
            message = worded("This file is larger than {limit} GB.", limit=limits.FILE_BYTES >> 30)
            self._report(name, None, "error", "unreadable", message, worded("Split it."))
        else:
            self.read(content, name)

    def read(self, content: bytes, name: str) -> None:
        self._batch.files.append(name)
        try:
            sheets = [s for s in self._sheets(content, name) if any(map(any, s.rows))]
        except UnreadableFileError as error:
            self._report(name, None, "error", "unreadable", error.args[0], "")
            return
        if not sheets:
            self._report(
                name,
                None,
                "error",
                "unreadable",
                worded("This file is empty."),
                worded("Check the path."),
            )
        readings = [self._recogniser.best_readings(sheet) for sheet in sheets]
        any_table = any(found and found[0].convincing for found in readings)
        for sheet, found in zip(sheets, readings, strict=True):
            if len(found) == 1 and found[0].convincing:
                self._read_table(sheet, found[0])
            else:
                # Workbooks often have a sheet of instructions or code lists beside their tables.
                aside = any_table and not (found and found[0].convincing)
                self._batch.problems.append(_unrecognised(sheet, found, aside))

    def _sheets(self, content: bytes, name: str) -> Iterable[Sheet]:
        if is_workbook(content):
            return read_workbook(content, name)
        return [read_delimited(content, name, self._encoding, self._recogniser.count_fields)]

    def _read_table(self, sheet: Sheet, reading: Reading) -> None:
        reader = TableReader(sheet, reading, self._recogniser.column_map, self._carried)
        records = list(reader.records(lay_out(sheet, reading, self._recogniser)))
        self.on_table(sheet, reading)
        self._batch.records += records
        self._batch.problems += reader.problems
        if not records:
            self._report(
                sheet.file,
                sheet.name,
                "warning",
                "no-records",
                worded("This table has headers only."),
                "",
            )

    def _report(
        self, file: str, sheet: str | None, severity: Severity, code: str, message: str, remedy: str
    ) -> None:
        self._batch.problems.append(
            file_problem(file, sheet, Remark(severity, code, message, remedy))
        )

    def finish(self) -> Batch:
        for record in self._batch.records:
            record.open_by_default = self._open_by_default
        self._batch.records += self._carried.records
        return self._batch


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise UnreadableFileError(
            worded("{file} cannot be read: {reason}.", file=error.filename, reason=error.strerror)
        )

    # Office lock files and a Mac's resource forks have the endings of tables, but are not.
    hidden = (".", "~$", "__MACOSX")
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(hidden)]
        links = [name for name in folders if Path(parent, name).is_symlink()]
        yield from (Path(parent, name) for name in names + links if not name.startswith(hidden))


def _printable(name: str) -> str:
    """The same name on a Mac and elsewhere, and valid text even if its bytes are not."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode("utf-8", "backslashreplace"))


def _unrecognised(sheet: Sheet, readings: list[Reading], aside: bool) -> Problem:
    names = " / ".join(reading.index.profile.id for reading in readings[:4])
    if readings and readings[0].convincing:
        message = worded("These headers fit {names} equally well.", names=names)
    else:
        first = next(row for row in sheet.rows if any(row))
        start = ", ".join(cell[:30] for cell in first[:4] if cell)
        message = worded(
            "The headers ({start}, …) fit no profile, so this table was not read.", start=start
        )
        near = readings and readings[0].fields > 1
        message = joined(message, worded("The nearest is {names}.", names=names) if near else "")
    remedy = worded("Name its profile with --profile, or adapt its columns with --map.")
    remark = Remark("warning" if aside else "error", "unrecognised", message, remedy)
    return file_problem(sheet.file, sheet.name, remark)
