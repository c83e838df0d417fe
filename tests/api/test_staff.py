"""Tokens, and a running server that follows its knowledge base."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from tests.support.clock import read_the_day_from
from tests.support.programs import eventually, run, serving
from tests.support.rows import CLOSED, row, until, video

# The real server, with a calendar that the test can turn.


def test_a_token_from_its_creation_to_its_revocation(load, kb):
    load(a=[video("열림"), video("닫힘", **CLOSED)])
    with serving(kb) as server:
        (token,) = run("token", "create", "reading room", "--kb", kb).stdout.splitlines()
        assert (server.titles(), server.titles(token)) == (["열림"], ["닫힘", "열림"])
        listed = run("token", "list", "--kb", kb).stdout
        run("token", "create", "reading room", "--kb", kb, status=2)
        stored = b"".join(path.read_bytes() for path in kb.rglob("*") if path.is_file())
        run("token", "revoke", "reading room", "--kb", kb)
        assert server.sparql("ASK {}", token).status_code == 401
        server.get("/sparql", params={"access_token": token})
        assert "reading room" in listed
        assert token.encode() not in stored + listed.encode() + server.log.read_bytes()


@pytest.mark.parametrize("claim", ["Bearer wrong", "Bearer", "Basic YTpi", "", b"Bearer \xff"])
def test_a_wrong_token_gets_401_and_not_the_public_view(claim, server):
    reply = server.get("/sparql", params={"query": "ASK {}"}, headers={"Authorization": claim})
    assert (reply.status_code, reply.headers["www-authenticate"][:6]) == (401, "Bearer")


@pytest.mark.parametrize("query", ["ASK {}", "not a query"])
def test_staff_replies_are_neither_cached_nor_shared(query, server, token):
    headers = server.sparql(query, token).headers
    assert "no-store" in headers["cache-control"]
    assert "access-control-allow-origin" not in headers
    assert (
        "authorization"
        not in server.options("/sparql").headers["access-control-allow-headers"].lower()
    )


def test_the_server_listens_on_loopback(server):
    assert server.address.startswith("http://127.0.0.1:")


def test_closing_a_record_withdraws_it_from_the_very_next_answer(load, kb):
    told = video("밀주", "변학도")
    load(a=[told])
    with serving(kb) as server:
        assert server.sparql("ASK { ?p rdfs:label '변학도' }").json()["boolean"]
        load(a=[told | {"이용범위-공개여부": "비공개", "비공개/제한적 공개사유": "철회"}])
        assert not server.sparql("ASK { ?p rdfs:label '변학도' }").json()["boolean"]


def test_an_embargo_ends_without_a_reload_whether_or_not_the_server_runs(load, kb, tmp_path):
    load(a=[video("첫째", **until("29000101")), video("둘째", **until("29500101"))])
    calendar = tmp_path / "calendar"

    def turn_to(day):
        (tmp_path / "page").write_text(day)
        (tmp_path / "page").replace(calendar)

    options = {"prepare": partial(read_the_day_from, calendar)}
    turn_to("2899-12-31")
    with serving(kb, **options) as server:
        assert server.titles() == []
        turn_to("2900-01-01")
        eventually(lambda: server.titles() == ["첫째"])
    turn_to("2950-06-01")
    with serving(kb, **options) as server:
        assert server.titles() == ["둘째", "첫째"]
        # A clock that ran fast must not leave things open once it is put right.
        turn_to("2899-12-31")
        assert server.titles() == []


def test_readers_see_whole_loads_and_no_error(load, kb):
    load(a=[row("dc"), row("dc")])
    with serving(kb) as server, ThreadPoolExecutor(1) as writer:
        writing = writer.submit(lambda: [load(a=[row("dc"), row("dc")]) for _ in range(5)])
        seen = set()
        while not writing.done():
            seen.add(len(server.titles()))
        writing.result()
        assert seen <= {2, 4, 6, 8, 10, 12}
        assert len(seen) > 1
        assert len(server.titles()) == 12


def test_the_address_comes_first_and_then_a_warning_about_the_base_iri(server):
    first, second, *_ = server.log.read_text().splitlines()
    assert server.address in first
    assert "config base_iri" in second
