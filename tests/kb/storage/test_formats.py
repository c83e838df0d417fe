"""What a release stored opens whole in this one. All that the fixtures hold is fiction."""

import json
import shutil

import pytest

from kb.changes.integrity import check
from kb.storage.directory import FORMAT, Directory
from tests.support.desk import Desk
from tests.support.programs import ROOT, dump, run, titles

FIXTURES = ROOT / "tests/fixtures"


def opened(kb, fixture, source):
    """What the first command says."""
    if source == "backup.zip":
        return run("restore", FIXTURES / fixture / source, "--kb", kb).stderr
    shutil.copytree(FIXTURES / fixture / source, kb)
    # Git does not keep a folder's mode.
    kb.chmod(0o700)
    return run("search", "quay", "--kb", kb).stderr


def stated(fixture, view):
    return set((FIXTURES / fixture / f"{view}.nt").read_text("utf-8").splitlines())


def about_things(kb, view):
    return {s for s in dump(kb, view) if "/id/" in s.split()[0] and "#asTyped" not in s}


def assert_whole(kb, actions):
    desk = Desk(kb)
    assert [change["action"] for change in desk.json("history")] == actions.split()
    assert "archivist" in desk("token list")
    assert check(Directory(kb)).faults == []
    assert Directory(kb).pointer().format == FORMAT


def test_format_1_opens_whole(kb):
    # Its summaries wait to be checked against its closed passage.
    assert "withholds more" in opened(kb, "format-1", "kb")
    desk = Desk(kb)
    desk(f"review --open {desk.json('review')['groups'][0]['id']}")
    for view in ("public", "staff"):
        assert stated("format-1", view) - set(dump(kb, view)) == set()
    assert titles(kb, "public") == ["开放的故事", "열린 이야기"]
    assert_whole(kb, "review undo remove load erase load")


@pytest.mark.parametrize("source", ["kb", "backup.zip"])
def test_an_upgrade_publishes_nothing_and_says_what_it_withholds(kb, source):
    fixture = "format-1-6c08b66"
    said = opened(kb, fixture, source)
    assert ("withholds more" in said, "vivavoce review" in said) == (True, True)
    assert about_things(kb, "public") < stated(fixture, "public")
    lost = stated(fixture, "staff") - about_things(kb, "staff")
    assert [line for line in lost if "#withheldBecause" not in line] == []
    assert Desk(kb).shows("SECRET", "1.mp3", "Flagged", "OPEN1") == ["OPEN1"]
    assert_whole(kb, "remove erase load load attach load")


@pytest.mark.parametrize("source", ["kb", "backup.zip"])
def test_format_2_opens_whole(kb, source):
    assert "withholds more" not in opened(kb, "format-2", source)
    for view in ("public", "staff"):
        assert about_things(kb, view) == stated("format-2", view)
    assert_whole(kb, "review load remove erase load load attach load")
    rows = [{"identifier": "K-6", "title": "Erased", "narrator": "Hal Hood", "collection": "Quay"}]
    assert "erased" in json.dumps(Desk(kb).load(rows, status=1)["problems"])
