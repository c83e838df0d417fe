"""The commands as functions. Each returns what its command prints with --json."""

import json
import logging
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from api.operations import loading as operations
from api.operations.reading import reader_of
from kb.answers.query.jobs import Query
from kb.changes.permission import Permission
from kb.model.errors import NotFoundError
from kb.model.views import View
from kb.storage.directory import Directory
from loaders.mapping.batches import ReadOptions
from loaders.writing.exports import export_view

StrPath = str | PathLike[str]


def _paths(paths: StrPath | Iterable[StrPath]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | PathLike) else [Path(p) for p in paths]


def _view(name: str) -> View:
    if name not in tuple(View):
        raise NotFoundError(f"There is no view {name!r}. Use 'public', 'staff' or 'readers'.")
    return View(name)


def validate(
    paths: StrPath | Iterable[StrPath],
    *,
    kb: StrPath | None = None,
    column_map: StrPath | None = None,
    profile: str | None = None,
    encoding: str | None = None,
    open_by_default: bool = False,
    update: bool = False,
) -> dict[str, Any]:
    """Checks files or folders, together with the records in `kb` if given. Never writes."""
    options = ReadOptions(
        Path(column_map) if column_map else None, profile, encoding, open_by_default, update
    )
    directory = Directory(Path(kb)) if kb else None
    return operations.validate(operations.Job(_paths(paths), options), directory).as_json()


def load(
    paths: StrPath | Iterable[StrPath],
    *,
    kb: StrPath,
    open_by_default: bool = False,
    column_map: StrPath | None = None,
    profile: str | None = None,
    encoding: str | None = None,
    skip_invalid: bool = False,
    update: bool = False,
    allow_publishing: bool = False,
) -> dict[str, Any]:
    """Loads all or nothing. The report's "loaded" is None if nothing was stored."""
    options = ReadOptions(
        Path(column_map) if column_map else None, profile, encoding, open_by_default, update
    )
    return operations.load(
        operations.Job(_paths(paths), options),
        Directory(Path(kb)),
        skip_invalid,
        permission=Permission(allow_publishing),
    ).as_json()


def query(sparql: str, *, kb: StrPath, view: str = "public") -> Any:
    """SPARQL 1.1 JSON results for SELECT and ASK; expanded JSON-LD for CONSTRUCT and DESCRIBE."""
    asked = Query(sparql, graph_type="application/ld+json")
    answer = reader_of(Directory(Path(kb))).ask_once(_view(view), asked)
    for warning in answer.warnings:
        logging.getLogger("vivavoce").warning("%s", warning)
    return json.loads(answer.content)


def export(
    path: StrPath, *, kb: StrPath, format: str, view: str = "public", vocabulary: str | None = None
) -> list[str]:
    """Writes one view. Gives a sentence for each thing that the format could not hold."""
    return export_view(reader_of(Directory(Path(kb))), _view(view), format, Path(path), vocabulary)
