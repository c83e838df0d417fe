"""Reading files and then checking or loading them, for every way in."""

from collections.abc import Iterable
from pathlib import Path

from kb.intake import Batch
from kb.loading import Report, load_batch, validate_batch
from kb.progress import SILENT, Progress
from kb.schema.schema import load_schema
from kb.storage.directory import Directory
from kb.storage.transaction import without_cycle_collection
from kb.validation.engine import Engine
from loaders.files import BatchReader, ReadOptions


def batch_reader(directory: Directory | None, options: ReadOptions) -> BatchReader:
    if directory and directory.exists():
        # A newer format is refused before any file is read.
        directory.pointer()
    return BatchReader(directory.schema() if directory else load_schema(()), options)


def _read(
    paths: Iterable[Path], directory: Directory | None, options: ReadOptions, progress: Progress
) -> Batch:
    with without_cycle_collection():
        return batch_reader(directory, options).read_paths(paths, progress)


def validate(
    paths: Iterable[Path],
    directory: Directory | None,
    options: ReadOptions,
    engine: Engine = Engine.COMPILED,
    progress: Progress = SILENT,
) -> Report:
    return validate_batch(_read(paths, directory, options, progress), directory, engine, progress)


def load(
    paths: Iterable[Path],
    directory: Directory,
    options: ReadOptions,
    skip_invalid: bool = False,
    reinstate: bool = False,
    progress: Progress = SILENT,
) -> Report:
    batch = _read(paths, directory, options, progress)
    return load_batch(batch, directory, skip_invalid, reinstate, progress=progress)
