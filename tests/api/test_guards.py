"""Limits on strangers' queries. Every address here is a listener that the test opens itself."""

import shutil
import socket
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.support.programs import eventually, run, serving

ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"


@pytest.fixture(scope="module")
def tight(demo, tmp_path_factory):
    kb = shutil.copytree(demo, tmp_path_factory.mktemp("tight") / "kb")
    (kb / "settings.toml").write_text("query_memory_mb = 200\nresult_mb = 1\nqueue_length = 1\n")
    with serving(kb) as server:
        yield server


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as opened:
        opened.setblocking(False)
        yield f"http://127.0.0.1:{opened.getsockname()[1]}/"
        with pytest.raises(BlockingIOError):
            opened.accept()


def workers(server):
    return psutil.Process(server.process.pid).children()


def is_idle(server):
    return all(worker.cpu_percent(0.1) == 0 for worker in workers(server))


def test_time_and_overload(demo, kb):
    shutil.copytree(demo, kb)
    (kb / "settings.toml").write_text("queue_length = 1\n")
    with serving(kb, "--timeout", "1") as server, ThreadPoolExecutor(8) as clients:
        replies = list(clients.map(server.sparql, [ENDLESS] * 8))
        assert {reply.status_code for reply in replies} == {422, 503}
        for reply in replies:
            assert "time limit of 1 s" in reply.text or int(reply.headers["retry-after"]) > 0
        eventually(lambda: is_idle(server))
        assert server.sparql("ASK {}").json()["boolean"]
        assert len(workers(server)) == 2


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("SELECT * { ?a ?b ?c . ?d ?e ?f } ORDER BY ?c", 422, "memory limit"),
        ("SELECT * { ?a ?b ?c . ?d ?e ?f }", 422, "larger than 1 MB"),
        ("CONSTRUCT { ?a ?b ?f } { ?a ?b ?c . ?d ?e ?f }", 422, "larger than 1 MB"),
        ("ASK {} #" + "x" * 100_000, 413, "100,000 bytes"),
        ("ASK " + "{" * 5000 + "}" * 5000, 400, "deep"),
        ("ASK { FILTER " + "(" * 5000 + "1" + ")" * 5000 + " }", 400, "deep"),
        ("ASK { FILTER (1<" + "(" * 20000 + "1" + ")" * 20000 + "&&2>1) }", 400, "deep"),
        ("ASK { FILTER (" + "1+" * 40000 + "1) }", 400, "too long"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_past_a_limit_comes_a_clear_error_and_then_the_next_answer(query, status, words, tight):
    reply = tight.sparql(query)
    assert (reply.status_code, words in reply.text) == (status, True), reply.text[:200]
    assert tight.sparql("ASK {}").json()["boolean"]


def test_a_runaway_query_ends_even_if_the_server_is_killed(demo):
    with serving(demo, "--timeout", "2") as server, ThreadPoolExecutor(1) as client:
        server.sparql("ASK {}")
        children = workers(server)
        eventually(lambda: is_idle(server))
        client.submit(server.sparql, ENDLESS)
        eventually(lambda: not is_idle(server))
        server.process.kill()
        eventually(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))


@pytest.mark.parametrize(
    "pattern",
    [
        "ASK { SERVICE <%s> { ?s ?p ?o } }",
        "ASK { service silent <%s> { ?s ?p ?o } }",
        "ASK { ?s ?p ?o.sErViCe<%s>{ ?s ?p ?o } }",
        "ASK { SERVICESILENT<%s>{} }",
        "ASK { SERVICE#\n<%s> {} }",
        "ASK { \\u0053ERVICE <%s> {} }",
        "PREFIX : <%s> ASK { SERVICE:x {} }",
        "PREFIX : <%s> PREFIX SERVICE: <urn:x> ASK { ?s ?p ?o . SERVICE:x {} }",
        "ASK { VALUES ?e { <%s> } SERVICE ?e {} }",
        "ASK { FILTER EXISTS { SERVICE <%s> {} } }",
        "ASK { FILTER(1<2)SERVICE#>\n<%s>{} }",
        "ASK { BIND('''a''' AS ?a) OPTIONAL { SELECT * { SERVICE <%s> {} } } }",
        "LOAD <%s>",
    ],
)
def test_service_never_opens_a_connection(pattern, listener, server):
    assert server.sparql(pattern % listener).status_code == 400


def test_the_command_refuses_service_too(listener, demo):
    done = run("query", f"ASK {{ SERVICE <{listener}> {{}} }}", "--kb", demo, status=2)
    assert "SERVICE is not allowed" in done.stderr


def test_the_word_is_fine_anywhere_else(server):
    query = """PREFIX service: <urn:service:> # SERVICE <urn:x> {}
        SELECT ?service { BIND("SERVICE <x> {(" AS ?service) OPTIONAL { <urn:service> service:service ?o } }"""
    assert (
        server.sparql(query).json()["results"]["bindings"][0]["service"]["value"]
        == "SERVICE <x> {("
    )


@pytest.mark.parametrize("update", ["DROP ALL", "PREFIX a: <urn:a> INSERT DATA { a:a a:a a:a }"])
def test_updates_are_refused_even_from_staff(update, server, token):
    headers = {"Authorization": f"Bearer {token}"}
    for reply in (
        server.sparql(update, token),
        server.post("/sparql", data={"update": update}, headers=headers),
        server.post(
            "/sparql",
            content=update,
            headers=headers | {"Content-Type": "application/sparql-update"},
        ),
    ):
        assert (reply.status_code, "queries only" in reply.text) == (400, True)


def test_no_dataset_widens_the_view(server, listener):
    closed = "?s vv:withheldBecause ?o"
    for graph in (listener, "urn:staff", "http://localhost:8000/staff"):
        for query, parameters in (
            (f"ASK FROM <{graph}> {{ {closed} }}", {}),
            (f"ASK {{ GRAPH ?g {{ {closed} }} }}", {"named-graph-uri": graph}),
            (f"ASK {{ {closed} }}", {"default-graph-uri": graph}),
        ):
            assert server.sparql(query, **parameters).json()["boolean"] is False
