"""A knowledge base opens as wholly before or wholly after, whatever stops a write."""

import errno
import json
import os
import resource
import shutil
import stat
import subprocess
import sys
import time
from importlib import metadata

import pytest

import api
from benchmarks.killing import kill_writes
from kb.changes.integrity import check
from kb.storage import directory
from kb.storage.directory import Directory
from tests.support.programs import COMMAND, ENVIRONMENT, run, run_json, titles
from tests.support.rows import row, write_csv

BEFORE, AFTER = ["old"], sorted(["new", *(f"t{n}" for n in range(40))])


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


def test_writes_of_every_kind_killed_at_random_points(tmp_path):
    assert kill_writes(tmp_path, 27).total() == 27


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


def test_a_file_system_without_links(kb, update, monkeypatch, tmp_path):
    def refuse(*_):
        raise PermissionError(errno.EPERM, "no links here")

    monkeypatch.setattr(os, "link", refuse)
    assert api.load(update, kb=kb, open_by_default=True)["loaded"]
    assert api.load(update, kb=tmp_path / "new", open_by_default=True)["loaded"]
    assert state(kb) == state(tmp_path / "new") == AFTER


@pytest.mark.parametrize("library", ["pyoxigraph", "tantivy", "opencc"])
def test_another_version_of_a_library_rebuilds_the_views(kb, update, monkeypatch, library):
    def version(name):
        return "99" if name == library else metadata.version(name)

    before = Directory(kb).pointer().generation
    monkeypatch.setattr(directory, "version", version)
    monkeypatch.setattr(directory, "_software_digest", directory._software_digest.__wrapped__)
    assert titles(kb) == BEFORE
    assert Directory(kb).pointer().generation != before


def test_a_knowledge_base_that_cannot_be_written_is_searched_and_explained(kb, update, tmp_path):
    locked = tmp_path / "locked"
    locked.mkdir()
    for lock in kb.rglob(".tantivy-*.lock"):
        lock.unlink()
    mount = ["mount", "--bind", "-o", "ro", kb, locked]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a read-only mount needs root")
    try:
        assert run_json("search", "old", "--kb", locked)["total"] == 1
        assert "Public" in run("explain", "1", "--kb", locked).stdout
    finally:
        subprocess.run(["umount", "--lazy", locked], check=True)


@pytest.mark.parametrize("damage", [b"", b"not a database" * 99])
def test_damaged_workings_are_found_and_do_not_stop_a_write(kb, update, damage):
    next((kb / "workings").iterdir()).write_bytes(damage)
    assert "workings" in check(Directory(kb)).faults[0]
    run("load", update, "--open", "--kb", kb)
    assert state(kb) == AFTER
