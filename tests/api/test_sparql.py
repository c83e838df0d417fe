"""The endpoint, with real clients and the W3C's protocol tests."""

import shutil

import pyoxigraph
import pytest
import rdflib
import SPARQLWrapper
from rdflib.collection import Collection
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLStore

import api
from kb.answers.query.jobs import GRAPH_TYPES, RESULT_TYPES
from kb.model.rdf import VV
from tests.support.programs import ROOT, serving
from tests.support.rows import row

BY_HANJA = 'SELECT ?name { ?p vv:hanjaName "吳萬石" ; rdfs:label ?name }'
PROJECTS = "CONSTRUCT { ?p rdfs:label ?name } { ?p a vv:Project ; rdfs:label ?name }"

EXAMPLES = {
    "01": (5, "石有根"),
    "02": (31, "通車典禮"),
    "03": (3, "FY-212"),
    "04": (52, "900-010101-001"),
    "05": (8, "볍씨 장부"),
    "06": (3, "피란길"),
    "07": (2, "2022-08-24"),
    "08": (8, "青河水库修建"),
    "09": (5, "鸣岐灯影戏"),
    "10": (2, "總工程師"),
    "11": (3, "叶知秋致沈观澜的信"),
    "12": (3, "1930"),
    "13": (3, "E7_Activity"),
}


@pytest.mark.parametrize(
    "file", sorted((ROOT / "api/queries").glob("[01][0-9]-*.rq")), ids=lambda f: f.stem
)
def test_example_query(file, server):
    accept = {"Accept": "text/tab-separated-values, application/n-triples"}
    reply = server.post("/sparql", data={"query": file.read_text("utf-8")}, headers=accept)
    rows, text = EXAMPLES[file.name[:2]]
    assert len([line for line in reply.text.splitlines() if not line.startswith("?")]) == rows
    assert text in reply.text


def test_the_first_examples_answer_on_any_archive(server, kb, load):
    cells = {"narrator": "Ann Quay", "subject": "Nets", "event": "The flood", "spatial": "Hull"}
    load(t=[row("dc", title="Reel 1", collection="Harbour", **cells)])
    queries = [file.read_text("utf-8") for file in sorted((ROOT / "api/queries").glob("0-*.rq"))]
    answers = [api.query(query, kb=kb)["results"]["bindings"] for query in queries]
    assert [" ".join(sorted(term["value"] for term in found.values())) for (found,) in answers] == [
        *("1 Harbour", "1 Nets", "1", "1 Hull", "Reel 1", "1 1 The flood")
    ]
    assert all(server.sparql(query).json()["results"]["bindings"] for query in queries)


@pytest.mark.parametrize(
    ("method", "encoding"),
    [("GET", "urlencoded"), ("POST", "urlencoded"), ("POST", "postdirectly")],
)
def test_sparqlwrapper(method, encoding, server):
    client = SPARQLWrapper.SPARQLWrapper(
        f"{server.address}/sparql", returnFormat=SPARQLWrapper.JSON
    )
    client.setMethod(method)
    client.setRequestMethod(encoding)
    client.setQuery(BY_HANJA)
    assert client.queryAndConvert()["results"]["bindings"] == [
        {"name": {"type": "literal", "value": "오만석"}}
    ]
    client.setQuery(PROJECTS)
    client.setReturnFormat(SPARQLWrapper.XML)
    assert len(client.queryAndConvert()) == 1


def test_rdflibs_sparql_store(server):
    graph = rdflib.Graph(SPARQLStore(f"{server.address}/sparql"), DATASET_DEFAULT_GRAPH_ID)
    person = graph.value(predicate=rdflib.URIRef(VV.hanjaName), object=rdflib.Literal("吳萬石"))
    assert graph.value(person, rdflib.RDFS.label) == rdflib.Literal("오만석")
    assert graph.value(person, rdflib.URIRef(VV.birthYear)).toPython() == 1938


@pytest.mark.parametrize("name", RESULT_TYPES)
def test_result_formats(name, server):
    reply = server.get(
        "/sparql", params={"query": BY_HANJA}, headers={"Accept": RESULT_TYPES[name]}
    )
    assert reply.headers["content-type"].startswith(RESULT_TYPES[name])
    assert "오만석" in reply.text


@pytest.mark.parametrize("media_type", GRAPH_TYPES.values())
def test_graph_formats(media_type, server):
    reply = server.get(
        "/sparql", params={"query": PROJECTS}, headers={"Accept": f"*/*;q=0.1, {media_type}"}
    )
    assert reply.headers["content-type"].startswith(media_type)
    (label,) = rdflib.Graph().parse(data=reply.text, format=media_type).objects()
    assert "물길" in label


def test_a_format_that_does_not_fit_is_406(server):
    assert (
        server.get(
            "/sparql", params={"query": PROJECTS}, headers={"Accept": "text/csv"}
        ).status_code
        == 406
    )


def test_a_syntax_error_says_where(server):
    reply = server.sparql("SELECT *\n{ ?s ?p }")
    assert (reply.status_code, " 2:" in reply.text) == (400, True)


def test_service_description(server):
    graph = rdflib.Graph().parse(data=server.get("/sparql").text, format="turtle")
    endpoints = graph.objects(
        None, rdflib.URIRef("http://www.w3.org/ns/sparql-service-description#endpoint")
    )
    assert list(map(str, endpoints)) == [f"{server.address}/sparql"]


def test_any_page_may_read_the_public_view(server):
    origin = {"Origin": "https://elsewhere.example", "Access-Control-Request-Method": "POST"}
    assert (
        "POST" in server.options("/sparql", headers=origin).headers["access-control-allow-methods"]
    )
    assert server.sparql("ASK {}").headers["access-control-allow-origin"] == "*"


MF = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = rdflib.Namespace("http://www.w3.org/2011/http#")
CNT = rdflib.Namespace("http://www.w3.org/2011/content#")
UT = rdflib.Namespace("http://www.w3.org/2009/sparql/tests/test-update#")


def replay(manifest, request, server):
    def listed(predicate):
        head = manifest.value(request, predicate)
        return Collection(manifest, head) if head else []

    headers = {
        str(manifest.value(h, HT.fieldName)): str(manifest.value(h, HT.fieldValue))
        for h in listed(HT.headers)
    }
    body = manifest.value(request, HT.body)
    content = body and str(manifest.value(body, CNT.chars)).encode(
        manifest.value(body, CNT.characterEncoding)
    )
    method, path = (str(manifest.value(request, p)) for p in (HT.methodName, HT.absolutePath))
    return server.request(method, path, content=content, headers=headers)


def test_the_w3c_protocol_cases(shared, demo, kb):
    folder = shared / "specs/sparql11-protocol"
    manifest = rdflib.Graph().parse(folder / "manifest.ttl")
    # The cases need named graphs, which no catalogue makes, so they are put into a copy's store.
    shutil.copytree(demo, kb)
    store = pyoxigraph.Store(next(kb.glob("generations/*/public")))
    for data in manifest.objects(None, UT.graphData):
        name = pyoxigraph.NamedNode(str(manifest.value(data, rdflib.RDFS.label)))
        store.load(path=folder / manifest.value(data, UT.graph).rpartition("/")[2], to_graph=name)
    store.flush()
    del store
    cases = {str(case).rpartition("#")[2]: case for case in manifest.subjects(MF.action)}
    assert len(cases) == 34
    with serving(kb) as server:
        for name, case in cases.items():
            request = manifest.value(
                manifest.value(manifest.value(case, MF.action), HT.requests), rdflib.RDF.first
            )
            reply, expected = replay(manifest, request, server), manifest.value(request, HT.resp)
            # The 14 update cases must all be refused: the endpoint is read-only.
            assert reply.status_code // 100 == (2 if name.startswith("query") else 4), name
            if (
                name.startswith("query")
                and (answer := manifest.value(expected, MF.expectedBoolean)) is not None
            ):
                assert reply.json()["boolean"] is answer.toPython(), name
            if name.startswith("query") and (kind := manifest.value(expected, MF.expectedFormat)):
                types = GRAPH_TYPES if str(kind) == "RDF" else RESULT_TYPES
                assert reply.headers["content-type"].split(";")[0] in types.values(), name
