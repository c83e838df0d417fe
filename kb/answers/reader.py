"""Reading a knowledge base that others may be writing to."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TypeVar

from kb.answers.query.jobs import Answer, Job, Limits, Query
from kb.answers.query.pool import Pool
from kb.model.errors import KnowledgeBaseError
from kb.model.views import View
from kb.storage.directory import Directory, Pointer
from kb.storage.settings import Settings

T = TypeVar("T")

_SECONDS_BETWEEN_REBUILDS = 1.0


@dataclass(frozen=True)
class Snapshot:
    """The generation to read now, and the settings that go with it."""

    generation: Path
    settings: Settings
    pointer: Pointer


class Reader:
    def __init__(self, directory: Directory, refresh: Callable[[date], Pointer]) -> None:
        """`refresh` brings the views up to a day, and gives the pointer to them."""
        self.directory = directory
        self._refresh = refresh
        self._rebuilding = threading.Lock()
        self._not_before = 0.0

    def snapshot(self) -> Snapshot:
        """Rebuilds the views first, if an embargo has ended or a rule has changed."""
        directory, today = self.directory, date.today()
        pointer, settings = directory.pointer(), directory.settings()
        outdated = directory.is_outdated(pointer, today, settings)
        # Past an embargo the old views only withhold too much, so they may serve meanwhile.
        due = today.isoformat() >= pointer.valid_until and time.monotonic() >= self._not_before
        if (outdated or due) and self._rebuilding.acquire(blocking=outdated):
            try:
                pointer = self._refresh(today)
            finally:
                self._not_before = time.monotonic() + _SECONDS_BETWEEN_REBUILDS
                self._rebuilding.release()
        return Snapshot(directory.generations / pointer.generation, settings, pointer)

    def read(self, use: Callable[[Snapshot], T], view: View = View.PUBLIC) -> T:
        """Tries again where a writer deleted the generation before it was opened."""
        snapshot = self.snapshot()
        while True:
            try:
                if view is View.READERS and not (snapshot.generation / view).is_dir():
                    from kb.storage.reading_room import write_reading_room

                    write_reading_room(self.directory, snapshot.pointer)
                return use(snapshot)
            except OSError as error:
                tried, snapshot = snapshot, self.snapshot()
                if snapshot.generation == tried.generation:
                    raise KnowledgeBaseError(
                        f"The views in {self.directory.path} cannot be read ({error}). Rebuild "
                        "them with: vivavoce check --repair"
                    ) from error

    def ask(self, pool: Pool, view: View, query: Query, limits: Limits) -> Answer:
        return self.read(
            lambda now: pool.run(Job(now.generation, view, now.settings.base_iri, query, limits)),
            view,
        )

    def ask_once(self, view: View, query: Query, seconds: float | None = None) -> Answer:
        """For the owner of the files: in a worker of its own, with no limit on memory or size."""
        limits = Limits(self.directory.settings().query_depth, seconds)
        pool = Pool(workers=1)
        try:
            return self.ask(pool, view, query, limits)
        finally:
            pool.close()
