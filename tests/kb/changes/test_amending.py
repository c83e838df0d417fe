"""After any run of writes, everything is as a rebuild from nothing would make it."""

import os
import shutil
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import pytest

from api.operations.reading import reader_of
from kb.answers.browse.searching import criteria_of, facets_of
from kb.answers.browse.views import open_for_browsing
from kb.answers.doubts import groups, in_doubt
from kb.answers.explanation import explain
from kb.answers.history import history
from kb.changes.loading import load_batch, plan_load
from kb.changes.removal import plan_removal
from kb.changes.transaction import carry_out, current_pointer, writing
from kb.derivation.ties import Ties
from kb.model.errors import KnowledgeBaseError, NotFoundError
from kb.model.memory import without_cycle_collection
from kb.model.views import KEPT, View
from kb.storage.comparison import differences
from kb.storage.directory import Directory
from kb.storage.leases import index_folder
from kb.storage.search.building import IndexWriter
from kb.storage.stored import Stored, open_stored, reading
from tests.support.archives import read
from tests.support.churn import OTHER_WRITES, TOPICS, Churn
from tests.support.desk import Desk
from tests.support.programs import amendments, titles, values
from tests.support.rows import CLOSED, SCHEMA, field_of, interview, row, video

FAMILIES = [
    ("korean",),
    ("described",),
    ("finding_aid", "described"),
    ("photos", "heritage", "described"),
]
SEEDS = range(*map(int, os.environ.get("VIVAVOCE_SEEDS", "0 4").split()))


def assert_as_derived(directory, today=None):
    """The triples, the index entries and the workings."""
    with open_stored(directory, directory.pointer(), today) as stored:
        whole = Stored(stored.ledger, stored.rules).catalogue()
        assert list(differences(stored.derived.generation, stored.derived.workings, whole)) == []


def searches(kb, view):
    shown = open_for_browsing(reader_of(Directory(kb)).snapshot(), view, Directory(kb).schema())
    found = {}
    for text in ("", "talk", "홍길동", "张", "南京", *TOPICS):
        criteria = criteria_of(shown, text)
        found[text] = (
            shown.index.search(criteria, 1000),
            facets_of(shown, criteria, "en", 30),
            shown.index.suggest(text, 3),
            shown.index.named_like(criteria, 3),
        )
    return found


def assert_searches_as_rebuilt(kb):
    copy = kb.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(kb, copy, ignore=shutil.ignore_patterns("generations", "workings"))
    for view in KEPT:
        assert searches(kb, view) == searches(copy, view)


def assert_answers_as_from_every_record(directory, random):
    with reading(directory) as stored:
        whole = Stored(stored.ledger, stored.rules)
        catalogue = whole.catalogue()
        for decided in (False, True):
            assert groups(in_doubt(stored), decided) == groups(catalogue, decided)
        for record in random.sample(catalogue.entries, min(3, len(catalogue.entries))):
            if record.key in catalogue.records and record.number:
                assert explain(stored, record.number) == explain(whole, record.number)
                assert history(stored, record.number) == history(whole, record.number)
        for key in random.sample(sorted(catalogue.records), min(3, len(catalogue.records))):
            names, with_parts = [catalogue.staff.nodes[key]], random.random() < 0.5
            with suppress(NotFoundError):
                expected = plan_removal(whole, names, with_parts)
                found = plan_removal(stored, names, with_parts)
                assert found.outcome == expected.outcome
                assert found.revision.edit.keys == expected.revision.edit.keys


def load_as_planned(churn):
    """The plan is the same from a few records as from all."""
    batch = churn.batch()
    with reading(churn.directory) as stored:
        expected = plan_load(
            batch(), Stored(stored.ledger, stored.rules), skip_invalid=True
        ).outcome
    report = load_batch(batch(), churn.directory, skip_invalid=True)
    assert (report.outcome, report.problems) == (expected.plan, expected.problems)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_writes_give_what_a_rebuild_gives(kb, seed):
    directory = Directory(kb)
    churn, amended = Churn(seed, directory, FAMILIES[seed % len(FAMILIES)]), Counter()
    while not churn.load(16).outcome:
        pass
    for step in range(24):
        before, kind = amendments(kb), churn.pick(*OTHER_WRITES) if step % 2 else "load"
        load_as_planned(churn) if kind == "load" else churn.write(kind)
        amended[kind] += amendments(kb) > before
        assert_as_derived(directory)
        if step % 12 == 11:
            assert_answers_as_from_every_record(directory, churn.random)
    assert_searches_as_rebuilt(kb)
    with reading(directory) as stored:
        assert stored.derived.workings.size == len(stored.catalogue().ties.numbers)
    assert amended["load"] > 3
    for days in (2, 3, 4):
        current_pointer(directory, day := date.today() + timedelta(days))
        assert_as_derived(directory, day)


def derived_by(monkeypatch, write):
    """The most records that were derived together."""
    sizes, start = [], Ties.__init__

    def counting(ties, *arguments):
        start(ties, *arguments)
        sizes.append(len(ties.numbers))

    with monkeypatch.context() as patch:
        patch.setattr(Ties, "__init__", counting)
        write()
    return max(sizes)


def changed(profile, cells, **new):
    return cells | {field_of(profile, name).full_name: text for name, text in new.items()}


def test_a_small_change_derives_only_its_neighbours(kb, load, monkeypatch):
    people = [(f"구술{chr(0xAC00 + 588 * n)}", f"N{n}") for n in range(15)]
    interviews = [interview(*person) for person in people]
    videos = [video("영상", *person) for person in people for _ in range(3)]
    narrators = [row("nlk-narrator", 한글=name, 식별기호=number) for name, number in people]
    narrators[0]["가명"] = "가명자"
    collection = row("nlk-collection", 구술자=" ; ".join(name for name, _ in people))
    load(i=interviews, v=videos, n=narrators, c=[collection], p=[row("nlk-project")])
    desk, number = Desk(kb), videos[4][field_of("nlk-video", "동영상 관리번호").full_name]
    writes = [
        lambda: load(v=[changed("nlk-video", videos[0], **CLOSED)]),
        lambda: load(v=[video("새 영상", *people[0])]),
        lambda: load(i=[changed("nlk-interview", interviews[2], 공개서비스="비공개")]),
        lambda: load(n=[changed("nlk-narrator", narrators[3], 직업="어업")]),
        lambda: load(
            c=[collection | {field_of("nlk-collection", "내용 요약").full_name: "새 요약"}]
        ),
        lambda: desk(f"explain {number}"),
        lambda: desk(f"remove {number}"),
        lambda: desk("undo"),
    ]
    assert max(derived_by(monkeypatch, write) for write in writes) < 12
    assert amendments(kb) == 7
    assert_as_derived(Directory(kb))


def test_a_change_that_reaches_far_is_written_whole(kb, load, monkeypatch):
    monkeypatch.setattr("kb.storage.stored._ALWAYS_FEW", 4)
    rows = [row("dc", identifier=f"P{n}", title=f"Part {n}", isPartOf="W") for n in range(9)]
    load(dc=[row("dc", identifier="W", title="Whole"), *rows, row("dc", identifier="X", title="X")])
    load(dc=[row("dc", identifier="W", title="Whole", access="closed")])
    assert (titles(kb, "public"), amendments(kb)) == (["X"], 0)


def test_a_long_table_with_one_changed_row_is_stored_as_a_small_change(kb, load, monkeypatch):
    monkeypatch.setattr("kb.storage.stored._ALWAYS_FEW", 4)
    rows = [row("dc", identifier=f"P{n}", title=f"Part {n}") for n in range(9)]
    load(dc=rows)
    assert load(dc=[*rows[1:], rows[0] | {"title": "New"}])["loaded"]["changed"] == 1
    assert amendments(kb) == 1
    assert_as_derived(Directory(kb))


def test_closed_and_removed_text_does_not_sway_the_public_order(kb, load, tmp_path):
    def hits(kb):
        shown = open_for_browsing(reader_of(Directory(kb)).snapshot(), View.PUBLIC, SCHEMA)
        return shown.index.search(criteria_of(shown, "ferry mill"), 9)

    texts = ("ferry ferry ferry mill", "ferry mill mill mill", "mill ferry", "ferry mill")
    shown = [row("dc", identifier=f"S{n}", title="T", description=t) for n, t in enumerate(texts)]
    gone = [row("dc", identifier=f"G{n}", title="G", description="ferry " * 9) for n in range(9)]
    load(dc=gone + shown)
    load(dc=[cells | {"access": "closed"} for cells in gone[1:]])
    Desk(kb)("remove G0")
    Desk(tmp_path / "never").load(shown[::-1], "--open")
    assert amendments(kb) == 2
    assert hits(kb) == hits(tmp_path / "never")
    assert hits(kb)[0] == 4


def test_a_plan_made_before_another_write_is_made_again(kb, load):
    load(dc=[row("dc", identifier="A", title="Old")])
    directory = Directory(kb)

    def planner(stored):
        return plan_load(
            read([row("dc", identifier="A", title="New")], open_by_default=True), stored
        )

    with reading(directory) as stored:
        early = planner(stored)
    load(dc=[row("dc", identifier="A", title="Old", access="closed")])
    with writing(directory) as write, pytest.raises(KnowledgeBaseError, match="has changed"):
        write.apply(early)
    assert (early.outcome.plan.public, carry_out(directory, planner, made=early).plan.public) == (
        1,
        0,
    )
    assert (titles(kb), titles(kb, "public")) == (["New"], [])


def test_scattered_stores_are_compacted_after_the_change(kb, load, monkeypatch):
    load(dc=[row("dc", title="One")])
    monkeypatch.setattr("kb.storage.generations._MOST_SMALL_FILES", 0)
    load(dc=[row("dc", title="Two")])
    assert (amendments(kb), titles(kb, "public")) == (2, ["One", "Two"])
    assert_as_derived(Directory(kb))


def test_check_finds_an_index_entry_that_the_ledger_does_not_give(kb, load):
    load(dc=[row("dc", title="One")])
    directory = Directory(kb)
    index = IndexWriter(
        index_folder(directory.generations / directory.pointer().generation, View.PUBLIC)
    )
    index.delete(values(kb, "?x a vv:Item")[0][-20:])
    index.finish()
    assert "public index has a wrong entry" in Desk(kb)("check", status=1)
    assert "repaired" in Desk(kb)("check --repair")
    assert_as_derived(directory)


def test_a_write_leaves_no_store_open(kb, load):
    load(dc=[row("dc", title="One")])
    with without_cycle_collection():
        load(dc=[row("dc", title="Two")])
        files = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]
    assert [file for file in files if str(kb) in file] == []
