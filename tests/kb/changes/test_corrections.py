"""Correcting a few items in place gives what building everything again gives."""

import shutil
from random import Random

import pytest

import api
from api.operations.reading import reader_of
from kb.answers.browse.searching import criteria_of, facets_of
from kb.answers.browse.views import open_for_browsing
from kb.changes.patching.corrections import _only_describes
from kb.changes.removal import undo
from kb.changes.transaction import Transaction, writing
from kb.model.rdf import VV
from kb.storage.directory import Directory
from kb.storage.leases import View
from tests.support.programs import dump, titles
from tests.support.rows import SCHEMA, row, sample, write_csv
from tests.support.worlds import TOPICS, World


@pytest.fixture
def rebuilds(monkeypatch):
    calls, build = [], Transaction.build
    monkeypatch.setattr(Transaction, "build", lambda *a, **k: calls.append(1) or build(*a, **k))
    return calls


def opened(kb, view):
    return open_for_browsing(reader_of(Directory(kb)).snapshot(), view, Directory(kb).schema())


def index_of(kb, view):
    """Every entry as a search shows it, and each thing's own facets."""
    shown, found = opened(kb, view), {}
    for text in ("", "公", "새", *TOPICS):
        for hit in shown.index.search(criteria_of(shown, text), 1000)[1]:
            found[text, hit.thing.iri] = (hit.thing, hit.snippet, hit.segments)
            if not text:
                itself = criteria_of(shown, filters=[("id", hit.thing.iri)])
                found[hit.thing.iri] = facets_of(shown, itself, "en", 30)
    return found


def correct(random, profile, cells):
    fields = [f for f in profile.fields.values() if _only_describes(f, profile)]
    subjects = [field for field in fields if field.reader == "subject"]
    for field in random.sample(fields, 3) + subjects[:1]:
        if field.reader == "subject":
            cells[field.full_name] = " ; ".join(
                random.sample([*TOPICS[2:], "새1", "새2", "새3"], 2)
            )
        else:
            cells[field.full_name] = sample(field, random.randrange(2))


@pytest.mark.parametrize("seed", range(3))
def test_corrections_give_the_same_views_as_a_rebuild(kb, load, tmp_path, rebuilds, seed):
    random, tables = Random(seed), World(seed, seed).tables
    del tables["dc"]
    load(**tables)
    in_place = 0
    for name in [name for name in tables if SCHEMA.profiles[name].is_a(VV.Item)] * 3:
        cells, before = random.choice(tables[name]), len(rebuilds)
        correct(random, SCHEMA.profiles[name], cells)
        file = write_csv(tmp_path / "in" / f"{name}.csv", [cells])
        report = api.load(file, kb=kb, open_by_default=True)
        in_place += bool(report["loaded"]) and len(rebuilds) == before
        if len(rebuilds) == before and report["loaded"] and in_place % 4 == 0:
            assert_as_rebuilt(kb, tmp_path / "copy")
    assert in_place >= 6
    assert_as_rebuilt(kb, tmp_path / "copy")


def assert_as_rebuilt(kb, copy):
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(kb, copy, ignore=shutil.ignore_patterns("generations"))
    for view in View:
        assert dump(kb, view) == dump(copy, view)
        assert index_of(kb, view) == index_of(copy, view)


def test_the_report_is_that_of_a_full_check(kb, load, tmp_path, rebuilds, monkeypatch):
    tables = World(4, 4).tables
    del tables["dc"]
    load(**tables)
    for name in ("nlk-video", "wht99", "photo-item", "dat59"):
        file = write_csv(tmp_path / "in" / f"{name}.csv", tables[name][1:])
        with monkeypatch.context() as patch:
            patch.setattr("kb.changes.loading.check_corrections", lambda *_: None)
            full = api.validate(file, kb=kb)
        loaded = api.load(file, kb=kb, open_by_default=True)
        assert full["problems"] == loaded["problems"]
        assert "not-in-file" in {problem["code"] for problem in loaded["problems"]}
    assert len(rebuilds) == 1


@pytest.mark.parametrize(
    "change", [{"access": "closed"}, {"isPartOf": "B"}, {"creator": "张三"}, {"subject": "臺灣"}]
)
def test_what_reaches_further_rebuilds(load, rebuilds, change):
    load(dc=[row("dc", identifier="A", title="甲"), row("dc", identifier="B", subject="台湾")])
    load(one=[row("dc", identifier="A", title="甲", **change)])
    assert len(rebuilds) == 2


def test_withheld_changes_do_not_move_public_scores(kb, load, rebuilds):
    def scores():
        shown = opened(kb, View.PUBLIC)
        return [
            (h.thing.label, h.score) for h in shown.index.search(criteria_of(shown, "河"), 9)[1]
        ]

    load(dc=[row("dc", identifier=str(n), title="青河" * n) for n in (1, 2, 3)])
    load(one=[row("dc", identifier="1", title="大水")])
    before = scores()
    load(closed=[row("dc", identifier="4", title="河", access="closed")])
    load(closed=[row("dc", identifier="4", title="河河", access="closed")])
    assert (len(rebuilds), scores()) == (2, before)


def test_a_correction_can_be_undone(kb, load):
    for title in ("旧", "新"):
        load(dc=[row("dc", identifier="A", title=title)])
    assert titles(kb, "public") == ["新"]
    with writing(Directory(kb)) as write:
        undo(write)
    assert titles(kb, "public") == ["旧"]
