"""What the routes share: the knowledge base, the query workers and the limits."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import anyio
from starlette.requests import HTTPConnection

from kb.browse.views import OpenView, open_for_browsing
from kb.errors import OverloadError
from kb.query.jobs import Answer, Limits, Query
from kb.query.pool import Pool
from kb.reading import Reader, Snapshot
from kb.storage.directory import Directory
from kb.storage.leases import View

T = TypeVar("T")
_log = logging.getLogger("vivavoce")


class _Lane:
    """Threads for one kind of work, so that it cannot starve the others, and a bounded queue."""

    def __init__(self, admitted: int, at_once: int) -> None:
        self._places = admitted
        self._threads = anyio.CapacityLimiter(at_once)

    async def run(self, task: Callable[[], T]) -> T:
        if not self._places:
            raise OverloadError
        self._places -= 1
        try:
            return await anyio.to_thread.run_sync(task, limiter=self._threads)
        finally:
            self._places += 1


class Service:
    def __init__(self, path: Path, timeout: float | None) -> None:
        self.directory = Directory(path)
        self.reader = Reader(self.directory)
        settings = self.reader.snapshot().settings
        self.settings = replace(settings, query_seconds=timeout or settings.query_seconds)
        """As they were at the start. The base IRI and the staff-only fields are read afresh."""
        self._limits = Limits(
            settings.query_depth,
            self.settings.query_seconds,
            settings.query_memory_mb,
            settings.result_mb,
        )
        self._pool: Pool | None = None
        self._starting = threading.Lock()
        self._views: dict[tuple[Path, View], OpenView] = {}
        self._stopping = threading.Event()
        admitted = settings.workers + settings.queue_length
        self._sparql, self._graphql = _Lane(admitted, admitted), _Lane(admitted, settings.workers)

    def start(self) -> Pool:
        with self._starting:
            if self._pool is None:
                self._pool = Pool(self.settings.workers)
                self._stopping = threading.Event()
                threading.Thread(target=self._follow, args=[self._pool], daemon=True).start()
            return self._pool

    def stop(self) -> None:
        with self._starting:
            self._stopping.set()
            if self._pool:
                self._pool.close()
            self._pool = None

    def _follow(self, pool: Pool) -> None:
        """Ends embargoes and lets go of old generations, even when nobody is asking."""
        generation, complaint, stopping = None, "", self._stopping
        while not stopping.wait(1):
            try:
                latest = self.reader.snapshot().generation
            except Exception as error:
                if complaint != (complaint := str(error)):
                    _log.error("The knowledge base cannot be read: %s", error)
                continue
            if generation not in (None, latest):
                pool.close_stores()
                self._forget_all_but(latest)
            generation, complaint = latest, ""

    def _forget_all_but(self, generation: Path) -> None:
        self._views = {key: view for key, view in list(self._views.items()) if key[0] == generation}

    def open(self, view: View) -> OpenView:
        """The view as it is now. It stays the same for as long as the caller holds it."""

        def opened(snapshot: Snapshot) -> OpenView:
            found = self._views.get((snapshot.generation, view))
            if found is None:
                self._forget_all_but(snapshot.generation)
                found = open_for_browsing(snapshot, view, self.directory.schema())
                self._views[snapshot.generation, view] = found
            return found

        return self.reader.read(opened)

    async def ask(self, view: View, query: Query) -> Answer:
        return await self._sparql.run(
            lambda: self.reader.ask(self.start(), view, query, self._limits)
        )

    async def work(self, task: Callable[[], T]) -> T:
        """For GraphQL, which runs in this process."""
        return await self._graphql.run(task)


def service_of(request: HTTPConnection) -> Service:
    service: Service = request.app.state.service
    return service
