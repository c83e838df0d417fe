"""Reading files and then checking or loading them, for every way in."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from kb.changes.batch import Batch
from kb.changes.loading import load_batch, validate_batch
from kb.changes.permission import SCRIPT, Permission
from kb.changes.report import Report
from kb.checking.engine import Engine
from kb.model.memory import without_cycle_collection
from kb.model.progress import SILENT, Progress
from kb.storage.directory import Directory
from kb.storage.stored import rules_of
from loaders.mapping.batches import BatchReader, ReadOptions
from loaders.mapping.recognition import Reading
from loaders.reading.sheets import Sheet


@dataclass(frozen=True)
class Job:
    paths: list[Path]
    options: ReadOptions
    progress: Progress = SILENT
    report_file: Path | None = None
    language: str = "en"


def batch_reader(directory: Directory | None, options: ReadOptions) -> BatchReader:
    if directory and directory.exists():
        # A newer format is refused before any file is read.
        directory.pointer()
    return BatchReader(rules_of(directory), options)


def _run(job: Job, directory: Directory | None, judge: Callable[[Batch], Report]) -> Report:
    reader = batch_reader(directory, job.options)
    tables: list[tuple[Sheet, Reading]] = []
    if job.report_file:
        from loaders.writing.reports import check_report_path, write_report

        check_report_path(job.report_file, job.paths)
        reader.on_table = lambda sheet, reading: tables.append((sheet, reading))
    with without_cycle_collection():
        batch = reader.read_paths(job.paths, job.progress)
    report = judge(batch)
    if job.report_file:
        write_report(job.report_file, report, tables, rules_of(directory).schema, job.language)
    return report


def validate(job: Job, directory: Directory | None, engine: Engine = Engine.COMPILED) -> Report:
    return _run(
        job, directory, lambda batch: validate_batch(batch, directory, engine, job.progress)
    )


def load(
    job: Job,
    directory: Directory,
    skip_invalid: bool = False,
    reinstate: bool = False,
    permission: Permission = SCRIPT,
) -> Report:
    return _run(
        job,
        directory,
        lambda batch: load_batch(
            batch, directory, skip_invalid, reinstate, progress=job.progress, permission=permission
        ),
    )
