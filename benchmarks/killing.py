"""Kills writes of every kind at random points, and sees that each leaves all or nothing."""

import shutil
import signal
import time
from collections import Counter
from pathlib import Path
from random import Random

from api.operations.reading import reader_of
from benchmarks.catalogue import write_table
from benchmarks.launching import launch
from kb.changes.integrity import check
from kb.model.views import KEPT
from kb.storage.directory import Directory
from kb.storage.leases import index_folder, open_view
from kb.storage.search.index import Index

WRITES = {
    "add": "load {work}/more.csv --open",
    "close": "load {work}/close.csv",
    "remove": "remove OH-1",
    "undo": "undo",
    "erase": "erase OH-2 --yes",
    "review": "review --open OH-3",
    "match": "link join Ann Anne",
    "attach": "attach {work}/OH-1.srt",
    "setting": "config staff_only_fields dc:subject",
}


def _record(number: int, **cells: str) -> dict[str, str]:
    own = {"identifier": f"OH-{number}", "title": f"Tape {number}", "subject": "Ferries"}
    return own | {"narrator": ("Ann", "Anne")[number % 2], "rights": "", "access": ""} | cells


def _run(work: Path, line: str, kb: Path, delay: float | None = None) -> tuple[int | None, float]:
    arguments = [word.format(work=work) for word in line.split()]
    process = launch([*arguments, "--kb", kb], work / "log", work / "log")
    started = time.monotonic()
    process.join(delay)
    process.kill()
    process.join()
    return process.exitcode, time.monotonic() - started


def _prepare(work: Path) -> None:
    write_table(work / "first.csv", [_record(1), _record(2), _record(3, rights="Ask the family")])
    write_table(work / "second.csv", [_record(4)])
    write_table(work / "more.csv", [_record(1, title="New"), *map(_record, range(5, 45))])
    write_table(work / "close.csv", [_record(1, access="closed")])
    (work / "OH-1.srt").write_text("1\n00:00:01,000 --> 00:00:03,000\nThe ferry came at six.\n")
    for table in ("first", "second"):
        _run(work, f"load {{work}}/{table}.csv --open", work / "start")


def _state(kb: Path) -> object:
    """As the next reader finds it."""
    now = reader_of(Directory(kb)).snapshot()
    seen: list[object] = [now.pointer.change, now.settings]
    for view in KEPT:
        with open_view(now.generation, view) as store:
            seen.append({str(q) for q in store if "/id/" in str(q.subject)})
        seen.append(set(Index(index_folder(now.generation, view), "").digests()))
    return seen


def kill_writes(work: Path, kills: int, seed: int = 3) -> Counter[str]:
    """How many were left as before and as after. AssertionError for one that was neither."""
    work.mkdir(exist_ok=True)
    _prepare(work)
    kb, random, found = work / "kb", Random(seed), Counter[str]()

    def trial(line: str, delay: float | None = None) -> tuple[int | None, float]:
        # An index that this process has just opened may put its lock file back.
        while kb.exists():
            shutil.rmtree(kb, ignore_errors=True)
        shutil.copytree(work / "start", kb)
        return _run(work, line, kb, delay)

    before = _state(work / "start")
    for number, (kind, line) in enumerate(WRITES.items()):
        (status, seconds), after = trial(line), _state(kb)
        assert status == 0, (work / "log").read_text()
        assert after != before, kind
        while found.total() < kills * (number + 1) // len(WRITES):
            # The first part of a command only reads.
            is_killed = trial(line, random.uniform(0.25, 1) * seconds)[0] == -signal.SIGKILL
            seconds *= 1.01 if is_killed else 0.95
            if is_killed:
                state = _state(kb)
                assert state in (before, after), kind
                assert check(Directory(kb)).faults == [], kind
                found["before" if state == before else "after"] += 1
                if state == before:
                    assert (_run(work, line, kb)[0], _state(kb)) == (0, after), kind
                for folder in ("generations", "workings"):
                    assert len(list((kb / folder).iterdir())) == 1, kind
    return found
