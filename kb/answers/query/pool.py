"""The query workers, their queue, and the watch on their time and memory."""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from kb.answers.query.jobs import Answer, Job, Limits, receive, send
from kb.answers.query.replica import is_for_replica
from kb.answers.query.tokens import tokens_of
from kb.model.errors import LimitError, OverloadError, QueryError
from kb.model.views import View
from kb.storage.replicas import replica_folder

_WATCH_SECONDS = 0.02
_PACKAGES = str(Path(__file__).resolve().parents[3])
_REPLICA_SHARE, _REPLICA_SECONDS = 3, 10.0


def python_running(module: str) -> list[str]:
    """The command that runs a module's `main`."""
    program = f"import sys; sys.path.append(sys.argv[1]); import {module} as m; m.main()"
    # -P: a folder called kb in the working directory must not be imported.
    return [sys.executable, "-P", "-c", program, _PACKAGES]


def _crash_in(query: str) -> QueryError:
    too_much = "The query is too deep or too long for the engine. Simplify it."
    # Oxigraph aborts where numbers, dates and texts have no one order among them.
    mixed = " Or ORDER BY met values of different kinds: sort by STR(?x), or FILTER for one kind."
    return QueryError(too_much + mixed * any(t[0].upper() == "ORDER" for t in tokens_of(query)))


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            python_running("kb.answers.query.worker"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={
                name: value
                for name, value in os.environ.items()
                if not name.lower().endswith("_proxy")
            },
        )
        if self._process.stdin is None or self._process.stdout is None:
            raise OSError("a query worker has no pipes")
        self._jobs, self._replies = self._process.stdin, self._process.stdout
        self._usage = psutil.Process(self._process.pid)
        self._ready = False
        self._running: tuple[Limits, float] | None = None
        self._stopped_for: LimitError | None = None
        self._lock = threading.Lock()

    @property
    def alive(self) -> bool:
        return self._stopped_for is None and self._process.poll() is None

    def run(self, job: Job, spent: float = 0) -> Answer:
        try:
            if not self._ready:
                receive(self._replies)
                self._ready = True
            self._running = (job.limits, time.monotonic() - spent)
            send(self._jobs, job)
            reply: Answer | Exception = receive(self._replies)
        except BaseException as error:
            self.stop()
            if not self._ready or not isinstance(error, EOFError | OSError | pickle.PickleError):
                raise
            raise self._stopped_for or _crash_in(job.query.text) from None
        finally:
            with self._lock:
                self._running = None
        if isinstance(reply, Exception):
            raise reply
        return reply

    def enforce_limits(self) -> None:
        with self._lock, suppress(psutil.Error):
            if self._running is None:
                return
            limits, started = self._running
            if limits.seconds and time.monotonic() - started > limits.seconds:
                self._stopped_for = LimitError(
                    f"The query timed out: it ran past the time limit of {limits.seconds:g} s. "
                    "Narrow it, or add a LIMIT."
                )
            elif limits.memory_mb and self._own_bytes() > limits.memory_mb << 20:
                self._stopped_for = LimitError(
                    f"The query needed more than the memory limit of {limits.memory_mb} MB. "
                    "Narrow it, or sort and group less."
                )
            if self._stopped_for:
                self._process.kill()

    def _own_bytes(self) -> int:
        """Without the files that it maps, such as a replica, where the system tells them apart."""
        memory = self._usage.memory_info()
        return int(memory.rss - getattr(memory, "shared", 0))

    def close_stores(self) -> None:
        # The pool may be closing meanwhile.
        with suppress(OSError, ValueError):
            send(self._jobs, None)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._jobs, self._replies):
            with suppress(OSError):
                pipe.close()


def _has_replica(job: Job) -> bool:
    query = job.query
    return (
        isinstance(job.source, Path)
        and replica_folder(job.source, View(job.view)).is_dir()
        and not (query.default_graphs or query.named_graphs)
        and is_for_replica(query.text)
    )


class Pool:
    def __init__(self, workers: int) -> None:
        self._workers = {_Worker() for _ in range(workers)}
        # Last in, first out: the worker with the warmest cache goes first.
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._busy: set[_Worker] = set()
        self._wake = threading.Event()
        self._closed = False
        threading.Thread(target=self._watch, daemon=True).start()

    def run(self, job: Job) -> Answer:
        try:
            worker = self._living(self._idle.get(timeout=job.limits.seconds))
        except queue.Empty:
            raise OverloadError from None
        started = time.monotonic()
        try:
            if _has_replica(job):
                # It can be far slower than Oxigraph too, so it gets only a share of the time.
                share = (job.limits.seconds or math.inf) / _REPLICA_SHARE
                limits = replace(job.limits, seconds=min(share, _REPLICA_SECONDS))
                with suppress(QueryError, OSError):
                    return self._watched(worker, replace(job, limits=limits, on_replica=True))
                worker = self._living(worker)
            return self._watched(worker, job, time.monotonic() - started)
        finally:
            self._idle.put(self._living(worker))

    def _watched(self, worker: _Worker, job: Job, spent: float = 0) -> Answer:
        self._busy.add(worker)
        self._wake.set()
        try:
            return worker.run(job, spent)
        finally:
            self._busy.discard(worker)

    def _living(self, worker: _Worker) -> _Worker:
        if worker.alive or self._closed:
            return worker
        worker.stop()
        try:
            replacement = _Worker()
        except OSError:
            # The dead one keeps its place, and the next query tries again.
            return worker
        self._workers.discard(worker)
        self._workers.add(replacement)
        return replacement

    def _watch(self) -> None:
        while self._wake.wait() and not self._closed:
            self._wake.clear()
            time.sleep(_WATCH_SECONDS)
            for worker in list(self._busy):
                worker.enforce_limits()
                self._wake.set()

    def close_stores(self) -> None:
        """Has idle workers let go of their generation, so that it can be deleted."""
        idle = []
        with suppress(queue.Empty):
            while True:
                idle.append(self._idle.get_nowait())
        for worker in idle:
            worker.close_stores()
            self._idle.put(worker)

    def close(self) -> None:
        self._closed = True
        self._wake.set()
        for worker in list(self._workers):
            worker.stop()
