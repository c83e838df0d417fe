"""Files and folders as one batch of records."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from kb.changes.batch import Batch
from kb.derivation.catalogue import Rules
from kb.model.errors import UnreadableFileError
from kb.model.folding import narrow
from kb.model.messages import joined, worded
from kb.model.problems import Problem, file_problem
from kb.model.progress import SILENT, Progress
from kb.model.rdf import Graph
from kb.model.schema.profile import Nature
from kb.model.values.model import Remark, Severity
from loaders.mapping import dspace
from loaders.mapping.column_map import ColumnMap, read_column_map
from loaders.mapping.formats import SUFFIXES, FormatReader, Found, NoCatalogueError
from loaders.mapping.headers import header_indexes
from loaders.mapping.hierarchy import CarriedLevels
from loaders.mapping.layouts import lay_out
from loaders.mapping.recognition import Reading, Recogniser
from loaders.mapping.rico import read_rico
from loaders.mapping.rows import TableReader
from loaders.mapping.same_agents import once_each
from loaders.reading.documents.dbase import COMPANIONS
from loaders.reading.folders import content_of, printable, walk
from loaders.reading.sheets import Sheet

_IF_A_CATALOGUE = worded("If it is a catalogue, name it on the command line.")


@dataclass(frozen=True)
class ReadOptions:
    column_map: Path | None = None
    profile: str | None = None
    encoding: str | None = None
    open_by_default: bool = False
    update: bool = False


class BatchReader:
    def __init__(self, rules: Rules, options: ReadOptions) -> None:
        self._schema, self._options, self._map = rules.schema, options, ColumnMap()
        if options.column_map:
            self._map = read_column_map(options.column_map, rules.schema, options.profile)
        self._recogniser = Recogniser(rules.schema, self._map, options.profile)
        self._formats = FormatReader(
            rules, self._recogniser, options.encoding or self._map.encoding
        )
        self._carried = CarriedLevels()
        self._rico: dict[str, Graph] = {}
        self._of_agents: set[str] = set()
        self._batch = Batch(update=options.update)
        self.on_table: Callable[[Sheet, Reading], None] = lambda *_: None
        """For those who show the user's own table back to them."""
        self.on_sheet: Callable[[Sheet], None] = lambda _: None
        """And for those who correct it first."""

    def read_paths(self, paths: Iterable[Path], progress: Progress = SILENT) -> Batch:
        paths = list(paths)
        found = {file.resolve(): (file, name) for path in paths for file, name in self._find(path)}
        names = Counter(name for _, name in found.values())
        for file, name in found.values():
            progress.update(f"Reading {name}")
            try:
                content = content_of(file)
            except UnreadableFileError as error:
                self._report(name, None, "error", "unreadable", error.args[0], "")
                continue
            # Two files of one name are told apart by their folders.
            self.read(
                content, name if names[name] == 1 else printable(str(file)), file, file in paths
            )
        return self.finish()

    def _find(self, path: Path) -> Iterator[tuple[Path, str]]:
        if not path.is_dir():
            yield path, printable(path.name)
            return
        files, catalogues = walk(path), 0
        items = {file.parent for file in files if file.name == dspace.DESCRIPTION}
        for file in files:
            name = printable(file.relative_to(path).as_posix())
            # An item's other files are its content, whatever their endings.
            if (
                file.parent in items and file.name != dspace.DESCRIPTION
            ) or file.suffix.lower() in COMPANIONS:
                continue
            if file.suffix.lower() in SUFFIXES:
                catalogues += 1
                yield file, name
            else:
                self._report(
                    name,
                    None,
                    "note",
                    "passed-over",
                    worded("This file was not read."),
                    _IF_A_CATALOGUE,
                )
        if not catalogues:
            message = worded("This folder holds no catalogue file.")
            self._report(
                printable(str(path)),
                None,
                "error",
                "unreadable",
                message,
                worded("Check the path."),
            )

    def read(self, content: bytes, name: str, path: Path | None = None, named: bool = True) -> None:
        self._batch.files.append(name)
        try:
            found = self._formats.read(content, name, path)
        except UnreadableFileError as error:
            aside = isinstance(error, NoCatalogueError) and not named
            self._report(
                name, None, "warning" if aside else "error", "unreadable", error.args[0], ""
            )
            return
        if found.rico is not None:
            self._rico[name] = found.rico
        else:
            self._read_found(found, name)

    def _read_together(self) -> None:
        if self._rico:
            self._read_found(Found(read_rico(self._rico), describes_agents=True), min(self._rico))
            self._batch.records = once_each(self._batch.records, self._of_agents)

    def _read_found(self, found: Found, name: str) -> None:
        self._batch.finding_aids.update(map(narrow, found.finding_aids))
        self._of_agents.update(sheet.file for sheet in found.sheets if found.describes_agents)
        sheets = [sheet for sheet in found.sheets if any(map(any, sheet.rows))]
        if not sheets:
            self._report(
                name,
                None,
                "error",
                "unreadable",
                worded("This file is empty."),
                worded("Check the path."),
            )
        for sheet in sheets if not found.from_dspace else ():
            self.on_sheet(sheet)
        recognisers = [self._recogniser_for(sheet, found.from_dspace) for sheet in sheets]
        readings = [r.best_readings(sheet) for r, sheet in zip(recognisers, sheets, strict=True)]
        any_table = any(best and best[0].convincing for best in readings)
        for sheet, recogniser, best in zip(sheets, recognisers, readings, strict=True):
            if len(best) == 1 and best[0].convincing:
                self._read_table(sheet, best[0], recogniser)
            else:
                # Workbooks often have a sheet of instructions or code lists beside their tables.
                aside = any_table and not (best and best[0].convincing)
                self._batch.problems.append(_unrecognised(sheet, best, aside))

    def read_sheet(self, sheet: Sheet) -> None:
        """For one that was made, not read, and so knows its profile."""
        self._batch.files.append(sheet.file)
        recogniser = self._recogniser_for(sheet, from_dspace=False)
        self._read_table(sheet, recogniser.best_readings(sheet)[0], recogniser)

    def _recogniser_for(self, sheet: Sheet, from_dspace: bool) -> Recogniser:
        asked = self._map.profile or self._options.profile
        if asked in (None, "dc") and (from_dspace or dspace.is_batch_table(sheet)):
            column_map = dspace.dspace_map(sheet, header_indexes(self._schema)["dc"], self._map)
            return Recogniser(self._schema, column_map, None)
        if sheet.profile is None:
            return self._recogniser
        if asked in (None, sheet.profile):
            return Recogniser(self._schema, self._map, sheet.profile)
        # Read without it, the records would lack whatever the map closes.
        message = worded(
            "This file holds records of the profile {own}, not {asked}.",
            own=sheet.profile,
            asked=asked,
        )
        self._report(
            sheet.file,
            None,
            "error",
            "unrecognised",
            message,
            worded("Load it without --map and --profile."),
        )
        return Recogniser(self._schema, ColumnMap(), sheet.profile)

    def _read_table(self, sheet: Sheet, reading: Reading, recogniser: Recogniser) -> None:
        reader = TableReader(
            sheet, reading, recogniser.column_map, self._carried, self._options.open_by_default
        )
        records = list(reader.records(lay_out(sheet, reading, recogniser)))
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
        self._read_together()
        self._batch.records += self._carried.records
        for record in self._batch.records:
            profile = self._schema.profiles[record.profile]
            if profile.nature is Nature.CONTAINER:
                record.shows_headings = any(profile.fields[p].is_heading for p in record.cells)
        return self._batch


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
