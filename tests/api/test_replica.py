"""The read replica gives Oxigraph's answers, is never stale, and goes with an erasure."""

import json
import shutil
from collections import Counter
from dataclasses import replace

import pytest
from pyoxigraph import Store

from api.site.console import examples
from kb.answers.query.jobs import RESULT_TYPES, Job, Limits, Query
from kb.answers.query.pool import Pool
from kb.answers.query.replica import is_for_replica
from kb.answers.query.worker import Stores, answer
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.replicas import build_replica, replica_folder
from tests.support.desk import Desk
from tests.support.programs import eventually, replica_of, serving
from tests.support.random_queries import random_query
from tests.support.rows import row


@pytest.fixture(scope="module")
def generation(demo, tmp_path_factory):
    directory, copy = Directory(demo), tmp_path_factory.mktemp("replica") / "generation"
    shutil.copytree(directory.generations / directory.pointer().generation, copy)
    build_replica(copy, View.PUBLIC)
    return copy


def job(generation, text, seconds=None):
    query = Query(text, RESULT_TYPES["tsv"])
    return Job(generation, "public", "http://localhost:8000/", query, Limits(64, seconds))


def test_it_agrees_with_oxigraph_on_the_examples_and_on_random_queries(generation):
    stores, seen = Stores(), Counter()
    whole_archive = [example.text for example in examples("sparql") if example.name[:2] == "0-"]
    assert all(map(is_for_replica, whole_archive))
    queries = [example.text for example in examples("sparql")] + list(map(random_query, range(400)))
    for text in filter(is_for_replica, queries):
        theirs, ours = (
            answer(stores, replace(job(generation, text), on_replica=on)).content.split(b"\n")
            for on in (False, True)
        )
        # SPARQL gives text in different languages no order.
        is_ordered = "ORDER BY" in text and not any(b'"@' in line for line in theirs)
        assert (ours == theirs) if is_ordered else (sorted(ours) == sorted(theirs)), text
        seen[len(ours) > 2] += 1
    stores.close()
    assert seen[True] > 80


@pytest.mark.parametrize(
    "text",
    [
        "SELECT (SUM(?n) AS ?all) { ?i a vv:Item OPTIONAL { ?i vv:count ?n } }",
        "SELECT * { ?i vv:count ?n FILTER (?n != true) }",
        "SELECT * { ?i vv:count ?n FILTER (!(?n = true)) }",
        "SELECT * { ?i vv:count ?n BIND (?n = true AS ?same) }",
        "SELECT * { ?i a vv:Item } LIMIT 5 OFFSET 5",
        "SELECT * { SERVICE <urn:x> { ?s ?p ?o } }",
        "SELECT * FROM <urn:x> { ?s ?p ?o }",
        "CONSTRUCT WHERE { ?s ?p ?o }",
    ],
)
def test_what_they_might_answer_differently_goes_to_oxigraph(text):
    assert not is_for_replica(text)


def test_it_is_asked_and_is_passed_over_when_it_is_damaged(generation, tmp_path):
    shutil.copytree(generation, copy := tmp_path / "generation")
    shutil.rmtree(copy / "public")
    Store(copy / "public").flush()
    counting = job(copy, "SELECT (COUNT(*) AS ?n) { ?i a vv:Collection }", 60)

    def count():
        pool = Pool(1)
        try:
            return json.loads(pool.run(counting).content.split()[1])
        finally:
            pool.close()

    assert count() == 8
    (replica_folder(copy, View.PUBLIC) / "dict-meta.bin").write_bytes(b"damaged")
    assert count() == 0


def test_a_server_builds_it_and_no_change_leaves_it_stale(kb):
    desk = Desk(kb)
    people = {"1": "Ann Quay", "2": "Bea Wharf", "3": "Cy Pier"}
    rows = {
        n: row("dc", identifier=n, title=f"Tape {n}", narrator=who) for n, who in people.items()
    }
    desk.load(list(rows.values()), "--open")
    desk("config replica_from 1")
    with serving(kb) as server:
        eventually(lambda: replica_of(kb).is_dir())
        assert server.titles() == ["Tape 1", "Tape 2", "Tape 3"]
        desk.load([rows["1"] | {"access": "closed"}], name="closing.csv")
        assert server.titles() == ["Tape 2", "Tape 3"]
        eventually(lambda: replica_of(kb).is_dir())
        built = (replica_of(kb) / "perm0.bin").stat().st_ino
        desk.load([rows["1"] | {"access": "closed", "title": "Retitled"}], name="closing.csv")
        assert (replica_of(kb) / "perm0.bin").stat().st_ino == built
        assert b"Bea Wharf" in (replica_of(kb) / "dict-terms.bin").read_bytes()
        desk("erase 'Bea Wharf' --yes")
        assert server.titles() == ["Tape 3"]
        eventually(lambda: replica_of(kb).is_dir())
    assert [f for f in kb.rglob("*") if f.is_file() and b"Bea Wharf" in f.read_bytes()] == []
