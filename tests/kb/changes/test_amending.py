"""After any run of writes, everything is as a rebuild from nothing would make it."""

import os
import shutil
from collections import Counter
from datetime import date, timedelta

import pytest

from api.operations.reading import reader_of
from kb.answers.browse.searching import criteria_of, facets_of
from kb.answers.browse.views import open_for_browsing
from kb.answers.doubts import groups, in_doubt
from kb.answers.explanation import explain
from kb.answers.history import history
from kb.changes.loading import load_batch, plan_load
from kb.changes.transaction import current_pointer
from kb.model.views import View
from kb.storage.comparison import differences
from kb.storage.directory import Directory
from kb.storage.stored import Stored, open_stored, reading
from tests.support.churn import OTHER_WRITES, TOPICS, Churn
from tests.support.programs import amendments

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
    for view in View:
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
    for step in range(36):
        before, kind = amendments(kb), churn.pick(*OTHER_WRITES) if step % 2 else "load"
        load_as_planned(churn) if kind == "load" else churn.write(kind)
        amended[kind] += amendments(kb) > before
        assert_as_derived(directory)
        if step % 12 == 11:
            assert_answers_as_from_every_record(directory, churn.random)
    assert_searches_as_rebuilt(kb)
    assert amended["load"] > 6
    for days in (2, 3, 4):
        current_pointer(directory, day := date.today() + timedelta(days))
        assert_as_derived(directory, day)
