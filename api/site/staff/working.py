"""Work that may take long. It goes on without the browser, and has a page that says how far it is."""

import logging
import secrets
import threading
import time
from collections.abc import Callable

import anyio
from fastapi import APIRouter
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.refusals import NOT_FOUND
from api.site.staff.guard import Desk, needing
from kb.model.errors import OverloadError, VivavoceError, message_of
from kb.model.messages import worded
from kb.model.progress import Progress
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))
Ending = Callable[[Desk], Response]
"""Gives the page that some work ends on."""
PATIENCE_SECONDS, _MOST_KEPT = 4.0, 5


def _failed(status: int, message: str) -> Ending:
    return lambda desk: desk.page("error.html", status, code=status, message=message)


class Work(Progress):
    def __init__(self, title: str, task: Callable[[Progress], Ending]) -> None:
        self.title, self.began = title, time.monotonic()
        self.stage, self.done, self.total = "", 0, 0
        self.ending: Ending | None = None
        threading.Thread(target=self._run, args=[task], daemon=True).start()

    def update(self, stage: str, done: int = 0, total: int | None = None) -> None:
        self.stage, self.done, self.total = stage, done, total or 0

    def _run(self, task: Callable[[Progress], Ending]) -> None:
        try:
            self.ending = task(self)
        except HTTPException as error:
            self.ending = _failed(error.status_code, error.detail)
        except VivavoceError as error:
            self.ending = _failed(409, message_of(error))
        except Exception:
            logging.getLogger("vivavoce").exception("Work on the site failed.")
            self.ending = _failed(500, worded("This failed. The server's log says why."))


async def work(desk: Desk, title: str, task: Callable[[Progress], Ending]) -> Response:
    works = desk.bench.works
    for name in [name for name, one in works.items() if one.ending][:-_MOST_KEPT]:
        del works[name]
    if sum(not one.ending for one in works.values()) >= _MOST_KEPT:
        raise OverloadError
    begun = works[name := secrets.token_hex(8)] = Work(title, task)
    while begun.ending is None:
        if time.monotonic() > begun.began + PATIENCE_SECONDS:
            return desk.go_to(f"staff/work/{name}")
        await anyio.sleep(0.01)
    works.pop(name, None)
    return await run_in_threadpool(begun.ending, desk)


@router.api_route("/staff/work/{name}", methods=["GET", "HEAD"])
def show_work(request: Request, name: str) -> Response:
    desk = Desk(request)
    found: Work | None = desk.bench.works.get(name)
    if found is None:
        raise HTTPException(404, NOT_FOUND)
    if found.ending:
        return found.ending(desk)
    seconds = round(time.monotonic() - found.began)
    return desk.page("staff/working.html", 200, {"Refresh": "2"}, work=found, seconds=seconds)
