"""One contract, on the embedded store, on `oxigraph serve` and on Virtuoso."""

import json
import shutil
from contextlib import closing
from itertools import count

import pytest
import rdflib

from api.operations.reading import reader_of
from benchmarks import stores
from kb.answers.external.client import Store, connect
from kb.answers.external.publishing import publish
from kb.model.errors import RefusedError, RemoteError
from kb.storage.directory import Directory
from tests.support.programs import dump, run, run_json, serving, titles, unavailable, values
from tests.support.rows import CLOSED, field_of, interview, row, video

CAP = 1000
AWKWARD = 'a "b" \\u0022 \\ } ; #\n𠮷'
GRANT = 'GRANT SPARQL_UPDATE TO "SPARQL";\n'
_graphs = count()


@pytest.fixture(scope="module", params=["embedded", "oxigraph", "virtuoso"])
def address(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param) / "data"
    if request.param == "embedded":
        yield None
    elif request.param == "oxigraph":
        with stores.oxigraph(folder) as url:
            yield url
    else:
        if not shutil.which("virtuoso-t"):
            unavailable("Virtuoso is not installed")
        with stores.virtuoso(folder, GRANT, CAP) as url:
            yield f"{url}/sparql"


def published(kb, address, graph):
    with closing(connect(address, graph=graph)) as store:
        return publish(reader_of(Directory(kb)), store)


def held(address, graph):
    with closing(connect(address, graph=graph)) as store:
        return sorted(f"{triple} ." for triple in store.triples())


def test_the_contract(address, kb, load):
    items = [video("개간 이야기"), video("둘째 이야기"), video("SECRET", **CLOSED)]
    load(
        i=[interview()], v=items, d=[row("dc", title=AWKWARD, date="circa 1950", collection="陳家")]
    )
    options = ["--graph", graph := f"urn:test:{next(_graphs)}"]
    if address:
        assert run_json("publish", address, *options, "--kb", kb)["added"] == len(
            dump(kb, "public")
        )
        assert held(address, graph) == dump(kb, "public")
    (item,) = values(kb, "?x rdfs:label '개간 이야기' ; a vv:Item")
    with serving(
        kb.parent / "none" if address else kb, *(["--store", address, *options] if address else [])
    ) as server:

        def graphql(query):
            return server.post("/graphql", json={"query": query}).json()["data"]

        assert server.titles() == titles(kb, "public")
        assert [
            server.sparql(f"ASK {{ ?s a vv:{kind} }}").json()["boolean"]
            for kind in ("Item", "Fonds")
        ] == [True, False]
        described = server.sparql(
            "PREFIX vv: <urn:x:> CONSTRUCT { ?s vv:y ?o } { ?s dcterms:title ?o }"
        ).text
        assert sorted(
            map(str, rdflib.Graph().parse(data=described, format="turtle").objects())
        ) == titles(kb, "public")
        assert server.sparql("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", format="csv").text.split() == [
            "n",
            str(len(dump(kb, "public"))),
        ]
        for refused in (
            "SELECT * { SERVICE <urn:x> { ?s ?p ?o } }",
            "INSERT DATA { <urn:a> <urn:b> 1 }",
            "DEFINE a:b 1 ASK {}",
            "ASK { FILTER (<bif:length>('a')) }",
        ):
            assert server.sparql(refused).status_code == 400, refused
        for other_graphs in (
            "SELECT * { GRAPH ?g { ?s ?p ?o } } LIMIT 1",
            f"SELECT * FROM <{graph}/state> {{ ?s ?p ?o }}",
        ):
            reply = server.sparql(other_graphs)
            assert reply.status_code == 400 or reply.json()["results"]["bindings"] == []
        whole = server.sparql("SELECT * { ?s ?p ?o }")
        if address and "sparql" in address:
            assert (whole.status_code, f"{CAP:,} rows" in whole.text) == (422, True)
        else:
            assert len(whole.json()["results"]["bindings"]) == len(dump(kb, "public"))
        assert sorted(server.get("/dump.nt").text.splitlines()) == dump(kb, "public")
        nested = graphql(
            '{ items(filter: {text: "개간"}) { nodes { narrators { label } segments { label } fields { name } } } }'
        )
        assert [s["label"] for s in nested["items"]["nodes"][0]["segments"]] == ["첫째", "둘째"]
        assert nested["items"]["nodes"][0]["narrators"] == [{"label": "홍길동"}]
        assert "홍길동" in server.get(f"/id/{item[-20:]}").text
        assert server.get("/search", params={"q": "陈家", "format": "json"}).json()["total"] == 1
        assert (
            "개간 이야기"
            in server.post(
                "/reconcile", data={"queries": json.dumps({"q": {"query": "개간"}})}
            ).text
        )
        for path in (
            "/",
            "/tree",
            "/timeline",
            "/ontology",
            "/.well-known/void",
            "/healthz",
            f"/id/{item[-20:]}?format=jsonld",
        ):
            assert "SECRET" not in server.get(path).raise_for_status().text
        assert server.sparql("ASK {}", "vv_wrong").status_code == 401

        load(
            v=[
                items[0]
                | {field_of("nlk-video", name).full_name: text for name, text in CLOSED.items()}
            ]
        )
        if address:
            assert published(kb, address, graph).added == 0
            assert held(address, graph) == dump(kb, "public")
            assert published(kb, address, graph)[:2] == (0, 0)
        assert server.get(f"/id/{item[-20:]}").status_code == 404
        assert server.get("/search", params={"q": "개간", "format": "json"}).json()["total"] == 0
        assert graphql("{ items { totalCount } }")["items"]["totalCount"] == 2


@pytest.fixture(scope="module")
def oxigraph(tmp_path_factory):
    with stores.oxigraph(tmp_path_factory.mktemp("store") / "data") as url:
        yield url


def test_an_interrupted_run_is_repeated_and_is_not_served_meanwhile(
    oxigraph, kb, load, monkeypatch
):
    rows = [row("dc", title="First"), row("dc", title="Second")]
    load(t=rows[:1])
    published(kb, f"{oxigraph}/query", "urn:test:cut")
    load(t=[rows[0] | {"access": "closed"}, rows[1]])
    sent, update = count(), Store.update

    def failing(store, text):
        if next(sent) == 2:
            raise RemoteError("The line went dead.")
        update(store, text)

    monkeypatch.setattr(Store, "update", failing)
    with serving(kb, "--store", oxigraph, "--graph", "urn:test:cut") as server:
        with pytest.raises(RemoteError):
            published(kb, oxigraph, "urn:test:cut")
        assert not any("First" in line for line in held(oxigraph, "urn:test:cut"))
        assert [
            server.get(path).status_code for path in ("/search", "/healthz", "/sparql?query=ASK{}")
        ] == [503] * 3
        published(kb, f"{oxigraph}/update", "urn:test:cut")
        assert server.titles() == ["Second"]
        assert (
            server.sparql(
                "ASK {}", run("token", "create", "x", "--kb", kb).stdout.strip()
            ).status_code
            == 401
        )


def test_other_peoples_data_is_not_replaced_unasked(oxigraph, kb, load):
    load(t=[row("dc")])
    with closing(connect(oxigraph)) as store:
        store.update("INSERT DATA { GRAPH <urn:test:taken> { <urn:a> <urn:b> 1 } }")
    with pytest.raises(RefusedError, match="--replace"):
        published(kb, oxigraph, "urn:test:taken")
    assert (
        run_json("publish", oxigraph, "--graph", "urn:test:taken", "--replace", "--kb", kb)[
            "removed"
        ]
        == 1
    )


def test_a_store_that_caps_its_results_in_silence_is_found_out(oxigraph, kb, load, monkeypatch):
    load(t=[row("dc")])
    published(kb, oxigraph, "urn:test:capped")
    rows = Store._rows
    monkeypatch.setattr(Store, "_rows", lambda *asked: (rows(*asked)[0][:CAP], False))
    with closing(connect(oxigraph, graph="urn:test:capped")) as store:
        assert (
            len(list(store.triples()))
            == len(store.select("SELECT ?s ?p ?o WHERE { ?s ?p ?o }"))
            == len(dump(kb, "public"))
        )
        assert store.address.most_rows == CAP
        monkeypatch.setattr(
            Store,
            "_rows",
            lambda s, text, graph: (rows(s, text.partition(" OFFSET")[0], graph)[0][:CAP], False),
        )
        with pytest.raises(RemoteError, match="caps its results"):
            list(store.triples())


def test_a_login_is_taken_from_the_environment(kb, load, tmp_path, monkeypatch):
    if not shutil.which("virtuoso-t"):
        unavailable("Virtuoso is not installed")
    load(t=[row("dc")])
    account = "DB.DBA.USER_CREATE('writer', 'pass');\nGRANT SPARQL_UPDATE TO \"writer\";\n"
    with stores.virtuoso(tmp_path / "virtuoso", account) as url:
        assert (
            "VIVAVOCE_STORE_USER"
            in run("publish", f"{url}/sparql-auth", "--kb", kb, status=2).stderr
        )
        monkeypatch.setenv("VIVAVOCE_STORE_USER", "writer")
        monkeypatch.setenv("VIVAVOCE_STORE_PASSWORD", "pass")
        assert published(kb, f"{url}/sparql-auth", None).added == len(dump(kb, "public"))
