"""What the routes share: the knowledge base, the query workers and the limits."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import anyio
from starlette.requests import HTTPConnection

from api.http.copies import Copies
from kb.answers.browse.views import OpenView
from kb.answers.query.jobs import Answer, Limits, Query
from kb.answers.query.pool import Pool
from kb.model.errors import OverloadError
from kb.model.rdf import VV
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.media import Master
from kb.storage.settings import Settings

T = TypeVar("T")
ON_THE_SITE = (
    "archive_name",
    "base_iri",
    "language",
    "contact_email",
    "licence",
    "needs_approval",
    "guard_publishing",
)
"""The settings that an admin can change without a restart."""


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


class Service(ABC):
    """The part that is the same wherever the data is."""

    def __init__(self, directory: Directory, settings: Settings, timeout: float | None) -> None:
        self.directory = directory
        self.settings = replace(settings, query_seconds=timeout or settings.query_seconds)
        """The limits are as they were at the start."""
        self._limits = Limits(
            settings.query_depth,
            self.settings.query_seconds,
            settings.query_memory_mb,
            settings.result_mb,
        )
        self._pool: Pool | None = None
        self._starting = threading.Lock()
        self._stopping = threading.Event()
        self.copies = Copies(directory, self._is_attached)
        admitted = settings.workers + settings.queue_length
        self._sparql, self._graphql = _Lane(admitted, admitted), _Lane(admitted, settings.workers)

    def reread_settings(self) -> None:
        now = self.directory.settings()
        self.settings = replace(self.settings, **{name: getattr(now, name) for name in ON_THE_SITE})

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
            self.copies.stop()
            self.copies = Copies(self.directory, self._is_attached)
            if self._pool:
                self._pool.close()
            self._pool = None

    def _is_attached(self, master: Master) -> bool:
        return bool(self.open(View.STAFF).statements.stating(VV.filePath, master.stored_as))

    @abstractmethod
    def _follow(self, pool: Pool) -> None:
        """Runs in the background until the server stops."""

    @abstractmethod
    def open(self, view: View) -> OpenView:
        """The view as it is now. It stays the same for as long as the caller holds it."""

    @abstractmethod
    def check(self) -> Settings:
        """The settings as they are now. An error if the data cannot be read."""

    @abstractmethod
    def _answer(self, pool: Pool, view: View, query: Query) -> Answer: ...

    async def ask(self, view: View, query: Query) -> Answer:
        return await self._sparql.run(lambda: self._answer(self.start(), view, query))

    async def work(self, task: Callable[[], T]) -> T:
        """For GraphQL and the like, which run in this process."""
        return await self._graphql.run(task)


def service_of(request: HTTPConnection) -> Service:
    service: Service = request.app.state.service
    return service
