"""A knowledge base opens as wholly before or wholly after, whatever stops a write."""

import json
import os
import random
import resource
import shutil
import signal
import stat
import subprocess
import sys
import time

import pytest

import api
from kb.changes.integrity import check
from kb.storage.directory import Directory
from tests.support.programs import COMMAND, ENVIRONMENT, run, titles
from tests.support.rows import row, write_csv

BEFORE, AFTER = ["old"], sorted(["new", *(f"t{n}" for n in range(40))])

# Imports once and forks for each trial, so that every kill lands in the load and not in start-up.
FORKING_LOADER = """
import os, sys, time, signal
from api.library import load, validate
validate(sys.argv[1])
for line in sys.stdin:
    kb, delay = line.rsplit(" ", 1)
    started = time.monotonic()
    if (child := os.fork()) == 0:
        load(sys.argv[1], kb=kb, open_by_default=True)
        os._exit(0)
    if float(delay):
        time.sleep(float(delay))
        os.kill(child, signal.SIGKILL)
    print(os.waitpid(child, 0)[1], time.monotonic() - started, flush=True)
"""


@pytest.fixture
def update(load, tmp_path):
    """A file that takes `kb` from BEFORE to AFTER."""
    load(a=[row("dc", identifier="1", title="old")])
    rows = [row("dc", identifier="1", title="new"), *(row("dc", title=f"t{n}") for n in range(40))]
    return write_csv(tmp_path / "update.csv", rows)


def state(kb):
    """The titles that both views and the ledger agree on."""
    assert check(Directory(kb)).faults == []
    with Directory(kb).ledger(Directory(kb).pointer()) as ledger:
        return sorted(
            r.cells["http://purl.org/dc/terms/title"][0] for r in ledger.records().values()
        )


def test_a_load_killed_at_50_random_points(kb, update, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": ENVIRONMENT}
    with subprocess.Popen([sys.executable, "-c", FORKING_LOADER, update], **pipes) as loader:

        def trial(delay):
            copy = tmp_path / "trial"
            shutil.rmtree(copy, ignore_errors=True)
            shutil.copytree(kb, copy)
            print(copy, delay, file=loader.stdin, flush=True)
            status, seconds = loader.stdout.readline().split()
            return copy, int(status), float(seconds)

        whole, points, killed = trial(0)[2], random.Random(3), 0
        while killed < 50:
            copy, status, _ = trial(points.uniform(0.001, whole))
            killed += status == signal.SIGKILL
            whole *= 1.01 if status else 0.95
            assert state(copy) in (BEFORE, AFTER)
            assert api.load(update, kb=copy, open_by_default=True)["loaded"]["public"] == len(AFTER)
            assert len(list((copy / "generations").iterdir())) == 1


@pytest.mark.parametrize(
    "step", ["kb.storage.directory.Directory.switch", "kb.changes.transaction.prune"]
)
def test_a_load_killed_on_either_side_of_the_pointer(step, kb, update):
    before_switch = step.endswith("switch")
    program = f"""
import os, sys, api
from unittest.mock import patch
calls = []
def die(*arguments, **options):
    calls.append(1)
    if {before_switch} or len(calls) == 2:
        os._exit(9)
with patch({step!r}, die):
    api.load(sys.argv[1], kb=sys.argv[2], open_by_default=True)
"""
    assert (
        subprocess.run([sys.executable, "-c", program, update, kb], env=ENVIRONMENT).returncode == 9
    )
    assert titles(kb) == state(kb) == (BEFORE if before_switch else AFTER)
    run("load", update, "--open", "--kb", kb)
    assert state(kb) == AFTER


@pytest.mark.parametrize("room", [0, 8_000, 30_000, 100_000])
def test_a_load_whose_files_cannot_grow(room, kb, update):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = run("load", update, "--open", "--kb", kb, status=2, preexec_fn=limit)
    assert "disk space" in done.stderr
    assert titles(kb) == state(kb) == BEFORE
    run("load", update, "--open", "--kb", kb)
    assert state(kb) == AFTER


def test_a_load_that_fills_the_disk(kb, update, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        small = shutil.copytree(kb, disk / "kb")
        for room in (0, 200_000, 900_000):
            (disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free - room))
            assert "disk space" in run("load", update, "--open", "--kb", small, status=2).stderr
            assert titles(small) == BEFORE
            (disk / "ballast").unlink()
        run("load", update, "--open", "--kb", small)
        assert state(small) == AFTER
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_second_writer_waits_or_is_told(kb, update):
    with Directory(kb).locked():
        (kb / "settings.toml").write_text("lock_seconds = 0.2")
        assert "Another process" in run("load", update, "--kb", kb, status=2).stderr
        (kb / "settings.toml").write_text("")
        line = [*COMMAND, "load", update, "--open", "--kb", kb]
        waiting = subprocess.Popen(line, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True)
        assert any("Waiting" in message for message in waiting.stderr)
        time.sleep(0.1)
        assert titles(kb) == BEFORE
    waiting.communicate(timeout=60)
    assert (waiting.returncode, state(kb)) == (0, AFTER)


def test_every_file_is_private_to_its_owner(kb, update):
    run("load", update, "--kb", kb, umask=0)
    run("token", "create", "someone", "--kb", kb, umask=0)
    run("config", "workers", "3", "--kb", kb, umask=0)
    assert [p for p in (kb, *kb.rglob("*")) if stat.S_IMODE(p.stat().st_mode) & 0o077] == []


@pytest.mark.parametrize(
    "command", ["load", "validate", "query", "serve", "check", "undo", "token", "config"]
)
def test_a_newer_format_is_refused_untouched(command, kb, update):
    pointer = json.loads((kb / "vivavoce.json").read_text())
    (kb / "vivavoce.json").write_text(json.dumps(pointer | {"format": 99, "novelty": 1}))
    before = {path: os.stat(path).st_mtime_ns for path in (kb, *kb.rglob("*"))}
    arguments = {
        "load": [update],
        "validate": [update],
        "query": ["ASK {}"],
        "token": ["create", "x"],
        "config": ["workers", "3"],
    }.get(command, [])
    assert "format 99" in run(command, *arguments, "--kb", kb, status=2).stderr
    assert {path: os.stat(path).st_mtime_ns for path in (kb, *kb.rglob("*"))} == before


def test_a_folder_with_other_things_in_it_is_not_taken_over(update, tmp_path):
    assert "not empty" in run("load", update, "--kb", tmp_path, status=2).stderr
