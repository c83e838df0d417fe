"""Reconciliation, VoID and the dump."""

import gzip
import json

import pytest
import rdflib
from rdflib.namespace import DCTERMS, OWL, VOID

import api
from kb.changes.configuration import change_setting
from kb.changes.matching import decide
from kb.derivation.graph.matches import Match
from kb.storage.directory import Directory
from kb.storage.tokens import create_token
from tests.support.programs import dump, serving, values
from tests.support.rows import row, write_csv
from tests.support.schemas import json_checker

LICENCE = "https://licence.example/by/4.0/"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("aggregated")
    people = [
        ("陳大文", "1936", "公开"),
        ("张三", "1940", "公开"),
        ("张三", "1950", "公开"),
        ("秘密人", "1960", "控用"),
    ]
    rows = [
        row("dat59", 口述者=name, 主题名称=year, 口述者出生日期=f"{year}0512", 控制标识=access)
        for name, year, access in people
    ]
    api.load(write_csv(folder / "t.csv", rows), kb=folder / "kb")
    (person,) = values(folder / "kb", "?x rdfs:label '陳大文'")
    decide(
        Directory(folder / "kb"),
        [Match(person[-20:], "https://authority.example/1", "person", "x", "accepted")],
    )
    change_setting(Directory(folder / "kb"), "licence", [LICENCE])
    with serving(folder / "kb") as server:
        # A token changes nothing here.
        server.headers["Authorization"] = (
            f"Bearer {create_token(Directory(folder / 'kb'), 'tests')}"
        )
        server.kb = folder / "kb"
        yield server


@pytest.fixture(scope="module")
def valid(shared):
    return json_checker(shared / "specs/reconciliation-0.2")


def candidates(server, valid, **query):
    queries = json.dumps(valid({"q0": query}, "reconciliation-query-batch"))
    return valid(
        server.post("/reconcile", data={"queries": queries}).json(), "reconciliation-result-batch"
    )["q0"]["result"]


@pytest.mark.parametrize(
    ("name", "sure"), [("陈大文", True), ("陳 大文", True), ("진대문", False), ("陈大民", False)]
)
def test_a_name_is_found_in_any_script(archive, valid, name, sure):
    best = candidates(archive, valid, query=name, type="Person")[0]
    assert (best["name"], best["match"], best["type"][0]["id"]) == ("陳大文", sure, "Person")


def test_namesakes_are_told_apart_by_a_property_or_not_at_all(archive, valid):
    assert [
        (c["score"], c["match"]) for c in candidates(archive, valid, query="张三", limit=2)
    ] == [(100, False)] * 2
    for year in (1950, "1950"):
        best = candidates(
            archive, valid, query="张三", properties=[{"pid": "birthYear", "v": year}]
        )[0]
        assert (best["description"], best["match"]) == ("person, 1950", True)
    assert (
        candidates(archive, valid, query="张三", type="Place")
        == candidates(archive, valid, query="秘密人")
        == []
    )


def test_all_that_the_manifest_offers_answers(archive, valid):
    manifest = valid(archive.get("/reconcile").json(), "manifest")

    def call(service, **parameters):
        return archive.get(
            service["service_url"] + service["service_path"], params=parameters
        ).json()

    (person,) = valid(
        call(manifest["suggest"]["entity"], prefix="陈大"), "suggest-entities-response"
    )["result"][:1]
    assert (
        valid(call(manifest["suggest"]["type"], prefix="per"), "suggest-types-response")["result"][
            0
        ]["id"]
        == "Person"
    )
    assert "birthYear" in str(
        valid(call(manifest["suggest"]["property"], prefix="birth"), "suggest-properties-response")
    )
    proposal = valid(
        call(manifest["extend"]["propose_properties"], type="Person"),
        "data-extension-property-proposal",
    )
    asked = {
        "ids": [person["id"], "nobody"],
        "properties": [*proposal["properties"], {"id": "birthDate"}, {"id": "> }"}],
    }
    extended = valid(
        archive.post("/reconcile", data={"extend": json.dumps(asked)}).json(),
        "data-extension-response",
    )
    said = extended["rows"][person["id"]]
    assert (said["birthYear"], said["birthDate"], said["owl:sameAs"]) == (
        [{"int": 1936}],
        [],
        [{"str": "https://authority.example/1"}],
    )
    for name in ("view", "preview"):
        reply = archive.get(manifest[name]["url"].replace("{{id}}", person["id"]))
        assert "陳大文" in reply.text
        assert ("frame-ancestors" in reply.headers["content-security-policy"]) == (name == "view")
    assert "19360512" not in reply.text


@pytest.mark.parametrize(
    ("queries", "status"),
    [
        ("{", 400),
        ("[]", 400),
        ('{"q": {"limit": "x"}}', 400),
        (json.dumps({n: {} for n in range(101)}), 413),
        (json.dumps({"q": {"query": "字 " * 500}}), 200),
    ],
    ids=range(5),
)
def test_odd_batches(archive, queries, status):
    reply = archive.post("/reconcile", data={"queries": queries})
    assert (reply.status_code, "message" in reply.json()) == (status, status != 200)


def test_void_describes_the_dump(archive):
    graph = rdflib.Graph().parse(data=archive.get("/.well-known/void").text, format="turtle")
    ((dataset, address),) = graph.subject_objects(VOID.dataDump)
    lines = sorted(gzip.decompress(archive.get(str(address)).content).decode().splitlines())
    assert lines == dump(archive.kb, "public") == sorted(archive.get("/dump.nt").text.splitlines())
    assert (
        graph.value(dataset, VOID.triples).value,
        str(graph.value(dataset, DCTERMS.license)),
    ) == (len(lines), LICENCE)
    counts = {
        graph.value(part, VOID["class"]).fragment: graph.value(part, VOID.entities).value
        for part in graph.objects(dataset, VOID.classPartition)
    }
    assert (counts["Item"], counts["Person"]) == (
        3,
        len(values(archive.kb, "?x a vv:Person", "public")),
    )
    (links,) = graph.objects(dataset, VOID.subset)
    assert (graph.value(links, VOID.linkPredicate), graph.value(links, VOID.triples).value) == (
        OWL.sameAs,
        1,
    )


@pytest.mark.parametrize("born", ["1950-01-01T00:00:00Z", "1950-03-05", "1950年"])
def test_dates_agree_at_the_coarser_precision(archive, valid, born):
    best = candidates(archive, valid, query="张三", properties=[{"pid": "birthYear", "v": born}])[0]
    assert (best["description"], best["match"]) == ("person, 1950", True)


def test_a_namesake_that_only_lacks_the_property_is_no_match(kb, load, valid):
    load(
        t=[row("dat59", 口述者="张三", 口述者出生日期="19400512")],
        u=[row("papers", 作者="张三")],
    )
    with serving(kb) as server:
        found = candidates(
            server, valid, query="张三", properties=[{"pid": "birthYear", "v": 1977}]
        )
    assert [c["match"] for c in found if c["name"] == "张三"] == [False, False]


def test_an_identifier_finds_its_entity_if_that_is_public(archive, valid):
    assert archive.get("/reconcile").json()["batchSize"] == 100
    for name, expected in (("陳大文", ["陳大文"]), ("秘密人", [])):
        (iri,) = values(archive.kb, f"?x a vv:Person ; rdfs:label '{name}'")
        for typed in (iri, iri[-20:]):
            assert [
                c["name"] for c in candidates(archive, valid, query=typed) if c["match"]
            ] == expected
            suggested = archive.get("/reconcile/suggest/entity", params={"prefix": typed})
            assert [s["name"] for s in suggested.json()["result"]] == expected
