"""What a release stored opens whole in this one. All that the fixtures hold is fiction."""

import json
import re
import shutil
from dataclasses import replace

import pytest

from kb.changes.integrity import check
from kb.storage.directory import FORMAT, Directory
from tests.support.desk import Desk
from tests.support.programs import ROOT, dump, run, serving, titles, values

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


def assert_nothing_lost(kb, fixture, view, unless="\0"):
    """What has a new IRI is still reached by the old, and has all that it had."""
    now = set(dump(kb, view))
    moved = {s.split('"')[1]: s.split()[0][-21:-1] for s in now if '#formerId> "' in s}
    for line in stated(fixture, view) - now:
        followed = re.sub("(?<=/id/)[0-9a-f]{20}", lambda id: moved.get(id[0], id[0]), line)
        assert followed in now or unless in line


def records(lines):
    return {line for line in lines if "/conformsTo>" in line}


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
        assert_nothing_lost(kb, "format-1", view)
    assert titles(kb, "public") == ["开放的故事", "열린 이야기"]
    assert_whole(kb, "review undo remove load erase load")


@pytest.mark.parametrize("source", ["kb", "backup.zip"])
def test_an_upgrade_publishes_nothing_and_says_what_it_withholds(kb, source):
    fixture = "format-1-6c08b66"
    said = opened(kb, fixture, source)
    assert ("withholds more" in said, "vivavoce review" in said) == (True, True)
    assert records(about_things(kb, "public")) < records(stated(fixture, "public"))
    assert_nothing_lost(kb, fixture, "staff", unless="#withheldBecause")
    assert Desk(kb).shows("SECRET", "1.mp3", "Flagged", "OPEN1") == ["OPEN1"]
    assert_whole(kb, "remove erase load load attach load")


@pytest.mark.parametrize("source", ["kb", "backup.zip"])
def test_format_2_opens_whole(kb, source):
    assert "withholds more" not in opened(kb, "format-2", source)
    for view in ("public", "staff"):
        assert_nothing_lost(kb, "format-2", view)
        assert records(about_things(kb, view)) == records(stated("format-2", view))
    assert_whole(kb, "review load remove erase load load attach load")
    rows = [{"identifier": "K-6", "title": "Erased", "narrator": "Hal Hood", "collection": "Quay"}]
    assert "erased" in json.dumps(Desk(kb).load(rows, status=1)["problems"])


def test_every_iri_that_was_public_answers_though_things_merge_and_split(kb):
    opened(kb, "moved-6c08b66", "backup.zip")
    lines = (FIXTURES / "moved-6c08b66/public.tsv").read_text("utf-8").splitlines()
    with serving(kb) as server:
        replies = {line: server.get(f"/id/{line[:20]}", follow_redirects=True) for line in lines}
    assert [line for line, reply in replies.items() if reply.status_code != 200] == []
    led_to = {line[21:]: reply.url.path for line, reply in replies.items() if reply.history}
    assert led_to["南京"] == led_to["江苏南京"]
    assert {"茅维桥院士", "教育部", "本人", "昭和15年", "철원군"} <= led_to.keys()


def test_a_stored_finding_aid_keeps_its_iris_and_shows_its_creator_once_loaded_again(kb):
    opened(kb, "finding-aid-6c08b66", "backup.zip")
    desk, units = Desk(kb, FIXTURES / "finding-aid-6c08b66"), values(kb, "?x vv:findingAid []")
    assert desk.shows("Letters", "Oake", "SECRET") == ["Letters"]
    desk("load aid.xml --open")
    assert desk.shows("Letters", "Oake", "SECRET") == ["Letters", "Oake"]
    assert values(kb, "?x vv:findingAid []") == units


def test_a_rebuild_names_what_an_earlier_release_had_left_public(kb, tmp_path):
    def public_store():
        return Directory(kb).generations / Directory(kb).pointer().generation / "public"

    desk, rows = Desk(kb), [{"identifier": n, "title": n, "access": "open"} for n in ("A1", "A2")]
    desk.load(rows)
    shutil.copytree(public_store(), tmp_path / "laxer")
    desk.load([rows[0] | {"access": "closed"}])
    shutil.rmtree(public_store())
    shutil.copytree(tmp_path / "laxer", public_store())
    Directory(kb).switch(replace(Directory(kb).pointer(), built_with="an earlier release"))
    said = run("search", "A2", "--kb", kb).stderr
    assert "1 public item(s)" in said
    assert "A1" in desk(f"explain {re.search('The first: ([0-9a-f]+)', said)[1]}")
    assert "rebuilt" not in run("search", "A2", "--kb", kb).stderr
