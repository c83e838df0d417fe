"""The server's access copies. One that is not there yet is made in the background."""

import logging
import shutil
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import anyio
from starlette.exceptions import HTTPException

from kb.model.errors import MediaError, message_of
from kb.model.messages import worded
from kb.storage.directory import Directory
from kb.storage.media import Master
from loaders.writing.copies.making import AccessCopies, AccessCopy

T = TypeVar("T")
_WAIT_SECONDS = 20
_log = logging.getLogger("vivavoce")


class Copies:
    def __init__(self, directory: Directory, is_attached: Callable[[Master], bool]) -> None:
        self._directory, self._is_attached = directory, is_attached
        self._stopping = threading.Event()
        self._copies = AccessCopies(directory, self._stopping)
        # Or a page's thumbnails would wait for a film.
        self._for_pictures, self._for_recordings = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._under_way: dict[tuple[str, Master], Future[Any]] = {}

    def stop(self) -> None:
        self._stopping.set()
        for lane in (self._for_pictures, self._for_recordings):
            lane.shutdown(wait=False, cancel_futures=True)

    def fault(self, master: Master) -> str:
        """What is known to be wrong with it, for staff."""
        try:
            self._copies.find(master)
        except MediaError as error:
            return message_of(error)
        return ""

    async def copy(self, master: Master) -> AccessCopy:
        found = await anyio.to_thread.run_sync(self._copies.find, master)
        return found or await self._awaited(self._copies.make, master)

    async def verified(self, master: Master) -> Path:
        if await anyio.to_thread.run_sync(self._copies.is_verified, master):
            return master.path(self._directory)
        return await self._awaited(self._copies.verified, master)

    def _begin(self, work: Callable[[Master], T], master: Master) -> Future[T]:
        def task() -> T:
            try:
                return work(master)
            except MediaError as error:
                _log.warning("%s", error)
                raise
            finally:
                # It may have been erased meanwhile.
                if not self._is_attached(master):
                    shutil.rmtree(master.copies(self._directory), ignore_errors=True)

        key = (work.__name__, master)
        if not (begun := self._under_way.get(key)):
            lane = self._for_pictures if master.medium == "image" else self._for_recordings
            begun = self._under_way[key] = lane.submit(task)
            begun.add_done_callback(lambda _: self._under_way.pop(key, None))
        return begun

    async def _awaited(self, work: Callable[[Master], T], master: Master) -> T:
        begun, deadline = self._begin(work, master), time.monotonic() + _WAIT_SECONDS
        while not begun.done():
            if time.monotonic() > deadline:
                raise HTTPException(
                    503, worded("This file is being prepared. Try again in a while.")
                )
            await anyio.sleep(0.05)
        return begun.result()
