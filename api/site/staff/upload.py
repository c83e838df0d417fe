"""Checking and loading a file in the browser."""

import re
import secrets
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fastapi import APIRouter
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.requests import read_body
from api.operations.loading import batch_reader
from api.operations.saved_maps import save_map, saved_map
from api.site.staff.columns import columns_page, map_of
from api.site.staff.guard import FORGED, Desk, Form, needing
from api.site.staff.working import Ending, work
from kb.changes.batch import Batch
from kb.changes.loading import load_batch, validate_batch
from kb.changes.permission import digest_of
from kb.changes.report import WOULD_PUBLISH
from kb.model.messages import worded
from kb.model.progress import Progress
from kb.model.records import column_letters
from kb.storage.directory import Directory
from kb.storage.tokens import Role
from loaders.mapping.batches import ReadOptions
from loaders.mapping.proposals import columns_of
from loaders.mapping.recognition import Reading
from loaders.reading.sheets import Sheet
from loaders.writing.problem_grid import MarkedTable, mark

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_ROWS_SHOWN, _PROBLEMS_SHOWN, _MOST_COLUMNS = 150, 200, 500
_ENCODINGS = ("utf-8", "gb18030", "big5", "cp949", "cp1252")
_CELL = re.compile(r"cell:([0-9]{1,4}):([0-9]{1,8}):([0-9]{1,5})")


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    options: ReadOptions
    ticket: str = field(default_factory=secrets.token_urlsafe)
    """So that a button in an older tab cannot load a file that it never showed."""
    shown: str = ""
    """The digest of what the check said that loading it would publish."""
    corrections: dict[tuple[int, ...], str] = field(default_factory=dict)
    """By sheet, row and column."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    """Those of the sheet that a map would be for, with some of their values."""


class _Read:
    def __init__(self, directory: Directory, upload: Upload) -> None:
        self.sheets: list[Sheet] = []
        self.tables: list[tuple[Sheet, Reading]] = []
        self._corrections, reader = upload.corrections, batch_reader(directory, upload.options)
        reader.on_sheet, reader.on_table = self._correct, lambda *table: self.tables.append(table)
        reader.read(upload.content, upload.name)
        self.batch: Batch = reader.finish()
        readings = {id(sheet): reading for sheet, reading in self.tables}
        grids = [s for s in self.sheets if not s.profile and len(s.rows[0]) <= _MOST_COLUMNS]
        read = [sheet for sheet in grids if id(sheet) in readings]
        self.is_weak = bool(grids) and all(readings[id(sheet)].missing for sheet in read)
        """Whether no table has all the columns that its profile needs."""
        own = max(read or grids, key=lambda sheet: len(sheet.rows), default=None)
        is_plain = own and not (id(own) in readings and readings[id(own)].lines.transposed)
        self._mappable = own if is_plain else None

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        return columns_of(self._mappable) if self._mappable else {}

    def _correct(self, sheet: Sheet) -> None:
        for (number, row, column), text in self._corrections.items():
            if (
                number == len(self.sheets)
                and row < len(sheet.rows)
                and column < max(map(len, sheet.rows))
            ):
                sheet.correct((row, column), text)
        self.sheets.append(sheet)


def _form(desk: Desk, **context: Any) -> Response:
    blank = {"report": None, "upload": None}
    return desk.page(
        "staff/upload.html",
        profiles=desk.view.schema.profiles,
        encodings=_ENCODINGS,
        **blank | context,
    )


@router.api_route("/staff/upload", methods=["GET", "HEAD"])
def upload_form(request: Request) -> Response:
    return _form(Desk(request))


def _shown_rows(table: MarkedTable) -> list[int]:
    """The header, the rows with errors, those with warnings, and then any that fit."""
    faults = table.rows_at_fault
    filled = [row for row, cells in enumerate(table.sheet.rows) if any(cells)]

    def urgency(row: int) -> tuple[bool, bool, bool]:
        found = faults.get(row + 1, ())
        return (
            row not in table.header_rows,
            not any(p.severity == "error" for p in found),
            not found,
        )

    return sorted(sorted(filled, key=urgency)[: min(_ROWS_SHOWN, max(12, len(faults) + 2))])


def _check(desk: Desk, upload: Upload, progress: Progress) -> Ending:
    """Of a file that has just come: its map is looked for, or asked for."""
    read, chosen = _Read(desk.directory, upload), upload.options.profile
    upload, found = replace(upload, columns=read.columns), saved_map(desk.directory, read.columns)
    if found and not chosen:
        return _judge(desk, _mapped(upload, found), progress)
    if read.is_weak and read.columns:
        desk.bench.upload = upload
        return lambda later: columns_page(later, upload.ticket, upload.name, upload.columns, chosen)
    return _judge(desk, upload, progress, read)


def _mapped(upload: Upload, column_map: Path) -> Upload:
    return replace(upload, options=replace(upload.options, column_map=column_map, profile=None))


def _judge(
    desk: Desk, upload: Upload, progress: Progress, read: _Read | None = None, loads: bool = False
) -> Ending:
    read = read or _Read(desk.directory, upload)
    if loads:
        permission = desk.permission(upload.shown)
        report = load_batch(
            read.batch, desk.directory, progress=progress, user=desk.user, permission=permission
        )
    else:
        report = validate_batch(read.batch, desk.directory, progress=progress)
    # Where someone else has written since the check, the new plan is shown as a check is.
    report = replace(report, problems=[p for p in report.problems if p.code != WOULD_PUBLISH])
    shown = digest_of(report.plan.reopened) if report.plan else ""
    upload = replace(upload, shown=shown, ticket=secrets.token_urlsafe())
    desk.bench.upload = None if report.outcome else upload
    problems = sorted(report.problems, key=lambda p: ("error", "warning", "note").index(p.severity))
    numbers = {id(sheet): number for number, sheet in enumerate(read.sheets)}
    marked = [(mark(sheet, reading, report.problems), reading) for sheet, reading in read.tables]
    said = {
        "report": report,
        "upload": upload,
        "plan": report.outcome or report.plan,
        "notices": {
            code: [p for p in problems if p.code == code]
            for code in ("undoes-edit", "emptied", "kept")
        },
        "tally": Counter(problem.severity for problem in problems),
        "problems": problems[:_PROBLEMS_SHOWN],
        "tables": [
            (t, _shown_rows(t), reading, numbers.get(id(t.sheet)))
            for t, reading in marked
            if not report.outcome
        ],
        "letters": column_letters,
    }
    return lambda later: _form(later, **said)


@router.post("/staff/upload")
async def check(request: Request) -> Response:
    desk = Desk(request)
    body = await read_body(request, desk.service.settings.upload_mb << 20)

    async def replay() -> dict[str, Any]:
        return {"type": "http.request", "body": body}

    async with Request(request.scope, replay).form(max_files=1, max_fields=10) as form:
        if not desk.is_genuine(form.get("key")):
            raise HTTPException(403, FORGED)
        file = form.get("file")
        if not isinstance(file, UploadFile) or not file.filename:
            raise HTTPException(400, worded("Choose a file first."))
        profile, encoding = (str(form.get(name) or "") or None for name in ("profile", "encoding"))
        options = ReadOptions(
            None, profile, encoding, open_by_default="open" in form, update="update" in form
        )
        upload = Upload(file.filename, await file.read(), options)
    return await work(desk, upload.name, lambda progress: _check(desk, upload, progress))


async def _waiting(request: Request) -> tuple[Desk, Form, Upload]:
    desk = Desk(request)
    form, upload = await desk.form(), desk.bench.upload
    if upload is None or form.get("ticket") != upload.ticket:
        raise HTTPException(409, worded("That file is no longer waiting. Check it again."))
    return desk, form, upload


@router.post("/staff/columns")
async def map_columns(request: Request) -> Response:
    desk, form, upload = await _waiting(request)

    def task(progress: Progress) -> Ending:
        profile, fields = form.get("profile", ""), form.getlist("field")
        if "show" in form or profile != form.get("shown") or len(fields) != len(upload.columns):
            current = upload.options.column_map if "shown" not in form else None
            return lambda later: columns_page(
                later, upload.ticket, upload.name, upload.columns, profile, current
            )
        content = map_of(form, list(upload.columns))
        return _judge(
            desk, _mapped(upload, save_map(desk.directory, upload.columns, content)), progress
        )

    return await work(desk, upload.name, task)


@router.post("/staff/correct")
async def correct(request: Request) -> Response:
    desk, form, upload = await _waiting(request)
    typed = {
        tuple(map(int, at.groups())): text
        for name, text in form.items()
        if (at := _CELL.fullmatch(name))
    }
    upload = replace(upload, corrections=upload.corrections | typed)
    return await work(desk, upload.name, lambda progress: _judge(desk, upload, progress))


@router.post("/staff/load")
async def load(request: Request) -> Response:
    desk, _, upload = await _waiting(request)
    return await work(
        desk, upload.name, lambda progress: _judge(desk, upload, progress, loads=True)
    )
