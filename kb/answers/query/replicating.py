"""Builds read replicas in the background, one at a time."""

import logging
import subprocess
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from kb.answers.query.pool import python_running
from kb.model.views import View
from kb.storage.replicas import discard_draft, replica_folder


class _Build(NamedTuple):
    generation: Path
    view: View
    process: "subprocess.Popen[bytes]"


class Replicator:
    def __init__(self) -> None:
        self._build: _Build | None = None
        self._tried: set[tuple[Path, View]] = set()
        self._lock = threading.RLock()

    def keep_up(self, generation: Path, views: Iterable[View]) -> None:
        """Never waits. A build that fails is not tried again for its generation."""
        with self._lock:
            if build := self._build:
                status = build.process.poll()
                if build.generation == generation and status is None:
                    return
                if build.generation == generation and status:
                    logging.getLogger("vivavoce").warning(
                        "The %s replica could not be built. Oxigraph answers instead.", build.view
                    )
                self.stop()
            self._tried = {tried for tried in self._tried if tried[0] == generation}
            for view in views:
                if (generation, view) in self._tried or replica_folder(generation, view).is_dir():
                    continue
                self._tried.add((generation, view))
                command = [*python_running("kb.storage.replicas"), str(generation), view.value]
                process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
                self._build = _Build(generation, view, process)
                return

    def stop(self) -> None:
        with self._lock:
            if build := self._build:
                build.process.kill()
                build.process.wait()
                discard_draft(build.generation, build.view, build.process.pid)
            self._build = None
