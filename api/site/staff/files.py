"""Adding, publishing and removing an item's files, and the scan of a consent form."""

import shutil
from pathlib import Path

from fastapi import APIRouter
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.media import download_of
from api.http.refusals import NOT_FOUND
from api.operations import media, upkeep
from api.operations.editing import RejectedError, save
from api.site.staff.confirming import act_or_ask
from api.site.staff.guard import Desk, Form, needing
from api.site.staff.receiving import receive
from api.site.staff.records import record_or_404
from api.site.staff.working import Ending, work
from kb.answers.browse.files import file_called
from kb.answers.collecting.fixity import checksum
from kb.answers.collecting.rules import Making, check_facts
from kb.answers.drafts import draft_of
from kb.changes.permission import Permission, WouldPublishError
from kb.changes.report import WOULD_PUBLISH
from kb.model.description import Description
from kb.model.errors import RefusedError
from kb.model.kinds import short_id
from kb.model.messages import joined, worded
from kb.model.problems import Problem
from kb.model.progress import Progress
from kb.model.rdf import VV
from kb.storage.media import Master, as_stored
from kb.storage.stored import reading
from kb.storage.tokens import Role
from loaders.mapping.attaching import Wishes
from loaders.reading.media import probe_all

router = APIRouter(dependencies=needing(Role.CATALOGUER))


def _record(desk: Desk, short: str) -> Description:
    with reading(desk.directory) as stored:
        return record_or_404(desk, stored, short)


def _tell_of(desk: Desk, problems: list[Problem]) -> None:
    said = (p for p in problems if p.code != "text-for-staff")
    desk.tell(
        "warning", *(joined(f"{Path(p.file).name}:", p.message, p.remedy, p.clause) for p in said)
    )


def _attach(
    desk: Desk,
    paths: list[Path],
    item: str,
    wishes: Wishes,
    permission: Permission,
    progress: Progress,
) -> list[Master]:
    report, masters = media.attach(
        paths, desk.directory, item, wishes, progress, permission, desk.user
    )
    if report.plan and any(problem.code == WOULD_PUBLISH for problem in report.problems):
        raise WouldPublishError(report.plan.reopened)
    if report.outcome is None:
        raise RejectedError(report.problems)
    _tell_of(desk, report.problems)
    return masters


def _add_scan(desk: Desk, files: list[Path], short: str) -> None:
    if len(files) > 1:
        raise RefusedError(worded("A consent form takes one scan. Put its pages in one file."))
    cells = {
        VV.filePath: [as_stored(files[0], desk.directory)],
        VV.sha256: [checksum(files[0])],
        VV.byteSize: [str(files[0].stat().st_size)],
    }
    save(
        desk.directory,
        lambda s: [draft_of(s, record_or_404(desk, s, short)).with_cells(cells)],
        desk.user,
        desk.permission(""),
    )


@router.post("/staff/files/{short}")
async def add_files(request: Request, short: str) -> Response:
    """They are for staff until someone has seen what the checks say, and publishes them."""
    desk = Desk(request)
    record = await run_in_threadpool(_record, desk, short)
    folder = await receive(desk)

    def task(progress: Progress) -> Ending:
        files = sorted(folder.iterdir())
        try:
            if record.profile.is_a(VV.Consent):
                _add_scan(desk, files, short)
            else:
                _attach(desk, files, short, Wishes(publish=False), desk.permission(""), progress)
        except BaseException:
            shutil.rmtree(folder)
            raise
        desk.tell("good", worded("Added. Only staff can see it so far."))
        probed = probe_all(files, None, progress)[0] if record.profile.is_a(VV.Item) else []
        _tell_of(
            desk,
            [p for file in probed for p in check_facts(file, record.profile.standard, Making())],
        )
        return lambda later: later.go_to(f"id/{short}")

    return await work(desk, record.own_label, task)


@router.post("/staff/file/{short}")
async def change_file(request: Request, short: str) -> Response:
    file = await run_in_threadpool(lambda: file_called(Desk(request).view, short, VV.carrier))
    if file is None:
        raise HTTPException(404, NOT_FOUND)

    def act(desk: Desk, form: Form, permission: Permission, progress: Progress) -> None:
        if form.get("do") == "remove":
            upkeep.remove(desk.directory, [short], False, permission, progress, desk.user)
        else:
            wishes, paths = Wishes(form.get("do") == "publish"), [file.master.path(desk.directory)]
            published = _attach(desk, paths, short_id(file.item), wishes, permission, progress)
            _tell_of(desk, media.make_copies(desk.directory, published, progress))
        desk.tell("good", worded("Saved."))

    return await act_or_ask(request, f"id/{short_id(file.item)}", act)


@router.api_route("/staff/scan/{short}", methods=["GET", "HEAD"])
async def scan(request: Request, short: str) -> Response:
    consent = await run_in_threadpool(_record, Desk(request), short)
    if not (consent.profile.is_a(VV.Consent) and VV.filePath in consent.values):
        raise HTTPException(404, NOT_FOUND)
    master = Master.of(consent.record)
    return await download_of(request, master._replace(name=Path(master.stored_as).name))
