"""The store named in the settings follows each write."""

from contextlib import closing

import pytest

from benchmarks import stores
from benchmarks.processes import free_port
from kb.answers.external.client import Store, connect
from kb.model.errors import RemoteError
from tests.support.desk import Desk
from tests.support.programs import dump, run, run_json
from tests.support.rows import row, write_csv

ONE, TWO = (row("dc", identifier=n, title=f"Tape {n}", narrator=f"Teller {n}") for n in "AB")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with stores.oxigraph(tmp_path_factory.mktemp("oxigraph") / "data") as url:
        yield url


@pytest.fixture
def held(address, kb, load):
    """Sets the store, and gives a way to read it."""
    load(dc=[ONE, TWO])
    Desk(kb)(f"config external_graph {(graph := f'urn:test:{kb.parent.name}')}")
    Desk(kb)(f"config external_store {address}")

    def triples():
        with closing(connect(address, graph=graph)) as store:
            return sorted(f"{triple} ." for triple in store.triples())

    return triples


def test_each_write_sends_its_difference_with_withdrawals_first(held, kb, load, monkeypatch):
    assert held() == dump(kb, "public")
    sent, update = [], Store.update
    with monkeypatch.context() as patch:
        patch.setattr(Store, "update", lambda store, text: sent.append(text) or update(store, text))
        patch.setattr(Store, "triples", lambda _: pytest.fail("the whole graph was read"))
        load(dc=[ONE | {"access": "closed"}, TWO | {"title": "Renamed"}])
    assert [text[:11] for text in sent if "Tape" in text or "Renamed" in text] == [
        "DELETE DATA",
        "INSERT DATA",
    ]
    assert held() == dump(kb, "public")
    for line in ("undo", "remove A", "erase B --yes", "config archive_name Harbour"):
        Desk(kb)(line)
        assert held() == dump(kb, "public"), line
        assert "external_store" not in Desk(kb).json("status")
    assert Desk(kb).json("publish")["added"] == 0


def test_a_store_that_missed_a_write_is_reported_until_it_is_mended(held, kb, load, monkeypatch):
    def unreachable(*_):
        raise RemoteError("It is down.")

    with monkeypatch.context() as patch:
        patch.setattr(Store, "_post", unreachable)
        report = load(dc=[ONE | {"access": "closed"}])
    assert report["loaded"]["withdrawn"] == 1
    assert "STILL PUBLIC" in report["problems"][-1]["message"]
    assert "Tape A" in "".join(held())
    assert "It is down" in Desk(kb)("status")
    load(dc=[TWO | {"title": "Renamed"}])
    assert held() == dump(kb, "public")
    assert "STILL PUBLIC" not in Desk(kb)("status")


def test_the_command_says_loudly_that_the_store_cannot_be_reached(kb, load, tmp_path):
    load(dc=[ONE, TWO])
    (kb / "settings.toml").write_text(f'external_store = "http://127.0.0.1:{free_port()}/"')
    assert "STILL PUBLIC" in run("remove", "A", "--kb", kb).stderr
    closing_row = write_csv(tmp_path / "t.csv", [TWO | {"access": "closed"}])
    assert "cannot be reached" in run("load", closing_row, "--kb", kb).stderr
    assert "STILL PUBLIC" in run_json("status", "--kb", kb)["external_store"][0]["message"]


def test_a_restored_backup_sends_nothing_until_it_is_published(held, kb, load, tmp_path):
    Desk(kb)("backup old.zip")
    load(dc=[ONE | {"access": "closed"}])
    restored = Desk(tmp_path / "restored")
    restored("restore old.zip")
    restored.load([TWO | {"title": "Renamed"}], "--open")
    assert held() == dump(kb, "public")
    assert "is behind" in restored("status")
    restored("publish")
    assert held() == dump(restored.kb, "public")
    assert "is behind" not in restored("status")
