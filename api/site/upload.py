"""Checking and loading a file in the browser."""

import secrets
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from fastapi import APIRouter
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.requests import read_body
from api.http.roles import needing
from api.http.sessions import Session
from api.operations.loading import batch_reader
from api.site.staff import check_form_key, permission_of, session_of, small_form
from api.site.visit import Visit
from kb.changes.loading import load_batch, validate_batch
from kb.changes.permission import digest_of
from kb.changes.report import WOULD_PUBLISH, Report
from kb.model.errors import KnowledgeBaseError, NotFoundError
from kb.model.messages import worded
from kb.model.records import column_letters
from kb.storage.tokens import Role
from loaders.mapping.batches import ReadOptions
from loaders.writing.problem_grid import MarkedTable, mark

router = APIRouter(dependencies=needing(Role.CATALOGUER))

_ROWS_SHOWN, _PROBLEMS_SHOWN = 150, 200
_ENCODINGS = ("utf-8", "gb18030", "big5", "cp949", "cp1252")


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    options: ReadOptions
    ticket: str = field(default_factory=secrets.token_urlsafe)
    """So that a button in an older tab cannot load a file that it never showed."""
    shown: str = ""
    """The digest of what the check said that loading it would publish."""


def _form(visit: Visit, **context: Any) -> Response:
    blank = {"report": None, "upload": None}
    return visit.page(
        "upload.html", profiles=visit.view.schema.profiles, encodings=_ENCODINGS, **blank | context
    )


@router.api_route("/staff/upload", methods=["GET", "HEAD"])
def upload_form(request: Request) -> Response:
    visit = Visit(request)
    return _form(visit)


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


def _check_or_load(visit: Visit, session: Session, upload: Upload, loading: bool) -> Response:
    directory, tables = visit.service.directory, []
    try:
        reader = batch_reader(directory, upload.options)
        reader.on_table = lambda *table: tables.append(table)
        reader.read(upload.content, upload.name)
        report: Report
        if loading:
            report = load_batch(
                reader.finish(),
                directory,
                user=f"token {session.token.name}",
                permission=permission_of(session, upload.shown),
            )
        else:
            report = validate_batch(reader.finish(), directory)
    except (KnowledgeBaseError, NotFoundError) as error:
        raise HTTPException(409, str(error)) from None
    # Where someone else has written since the check, the new plan is shown as a check is.
    report = replace(report, problems=[p for p in report.problems if p.code != WOULD_PUBLISH])
    if report.plan:
        upload = Upload(
            upload.name, upload.content, upload.options, shown=digest_of(report.plan.reopened)
        )
    session.upload = upload if report.plan else None
    marked = [mark(sheet, reading, report.problems) for sheet, reading in tables]
    problems = sorted(report.problems, key=lambda p: ("error", "warning", "note").index(p.severity))
    return _form(
        visit,
        report=report,
        upload=upload,
        plan=report.outcome or report.plan,
        notices={code: [p for p in problems if p.code == code] for code in ("emptied", "kept")},
        tally=Counter(problem.severity for problem in problems),
        problems=problems[:_PROBLEMS_SHOWN],
        tables=[(table, _shown_rows(table)) for table in marked],
        letters=column_letters,
    )


@router.post("/staff/upload")
async def check(request: Request) -> Response:
    visit, session = Visit(request), session_of(request)
    body = await read_body(request, visit.service.settings.upload_mb << 20)

    async def replay() -> dict[str, Any]:
        return {"type": "http.request", "body": body}

    async with Request(request.scope, replay).form(max_files=1, max_fields=10) as form:
        check_form_key(session, form.get("key"))
        file = form.get("file")
        if not isinstance(file, UploadFile) or not file.filename:
            raise HTTPException(400, worded("Choose a file first."))
        profile, encoding = (str(form.get(name) or "") or None for name in ("profile", "encoding"))
        options = ReadOptions(
            None, profile, encoding, open_by_default="open" in form, update="update" in form
        )
        upload = Upload(file.filename, await file.read(), options)
    return await run_in_threadpool(_check_or_load, visit, session, upload, False)


@router.post("/staff/load")
async def load(request: Request) -> Response:
    session, form = session_of(request), await small_form(request)
    check_form_key(session, form.get("key"))
    if session.upload is None or form.get("ticket") != session.upload.ticket:
        raise HTTPException(409, worded("That file is no longer waiting. Check it again."))
    return await run_in_threadpool(_check_or_load, Visit(request), session, session.upload, True)
