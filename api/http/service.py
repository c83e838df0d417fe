"""What the routes share: the knowledge base, the query workers and the limits."""

import logging
import threading
from dataclasses import replace
from pathlib import Path

import anyio
from starlette.requests import HTTPConnection

from kb.errors import OverloadError
from kb.query.jobs import Answer, Limits, Query
from kb.query.pool import Pool
from kb.reading import Reader
from kb.storage.directory import Directory
from kb.storage.leases import View

_log = logging.getLogger("vivavoce")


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
        self._stopping = threading.Event()
        # Waiting queries have threads of their own, so that they cannot starve the other routes.
        self._query_threads = anyio.CapacityLimiter(settings.workers + settings.queue_length)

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
            generation, complaint = latest, ""

    async def ask(self, view: View, query: Query) -> Answer:
        if not self._query_threads.available_tokens:
            raise OverloadError
        async with self._query_threads:
            return await anyio.to_thread.run_sync(
                lambda: self.reader.ask(self.start(), view, query, self._limits),
                limiter=anyio.CapacityLimiter(1),
            )


def service_of(request: HTTPConnection) -> Service:
    service: Service = request.app.state.service
    return service
