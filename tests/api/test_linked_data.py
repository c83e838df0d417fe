import pytest
import rdflib
from rdflib.compare import isomorphic

from kb.model.rdf import RDF, SH, VV


def parsed(reply, media_type):
    assert reply.raise_for_status().headers["content-type"].startswith(media_type)
    return rdflib.Graph().parse(data=reply.content, format=media_type)


def iris(server, pattern, token=None):
    rows = server.sparql(f"SELECT ?x {{ {pattern} }}", token).json()["results"]["bindings"]
    return [found["x"]["value"] for found in rows]


def path_of(iri):
    return iri[iri.index("/id/") :]


def test_a_thing_of_every_class_answers_in_every_form(server):
    samples = iris(
        server,
        """SELECT (MIN(?s) AS ?x) { ?s a ?class FILTER CONTAINS(STR(?s), "/id/") } GROUP BY ?class""",
    )
    assert len(samples) > 30
    for iri in samples:
        page = server.get(path_of(iri), headers={"Accept": "text/html"})
        assert "<h1>" in page.raise_for_status().text
        turtle, json_ld = (
            parsed(server.get(path_of(iri), headers={"Accept": kind}), kind)
            for kind in ("text/turtle", "application/ld+json")
        )
        assert (rdflib.URIRef(iri), rdflib.RDFS.label, None) in turtle
        assert isomorphic(turtle, json_ld)


def test_json_ld_reads_as_plain_json(server):
    (iri,) = iris(server, '?x a vv:Item ; rdfs:label "石有根忆合龙之夜"')
    node = server.get(path_of(iri), headers={"Accept": "application/ld+json"}).json()["@graph"][0]
    assert (node["@id"], node["label"]) == (iri, "石有根忆合龙之夜")
    assert "narrator" in node


@pytest.mark.parametrize("accept", ["text/html", "text/turtle", "image/png"])
def test_a_closed_thing_answers_as_one_that_does_not_exist(server, token, accept):
    closed = iris(server, "?x a vv:Item ; vv:withheldBecause ?why", token)[0]
    one, other = (
        server.get(p, headers={"Accept": accept}) for p in (path_of(closed), "/id/" + "0" * 20)
    )
    assert (one.status_code, one.text) == (404, other.text)
    assert (
        server.get(path_of(closed), headers={"Authorization": f"Bearer {token}"}).status_code == 200
    )


@pytest.mark.parametrize(
    ("path", "statement", "word"),
    [("/ontology", (VV.Item, RDF.type), "Narrator"), ("/shapes", (None, SH.minCount), "采集编号")],
)
def test_the_ontology_and_shapes_are_pages_and_turtle(server, path, statement, word):
    graph = parsed(server.get(path, headers={"Accept": "text/turtle"}), "text/turtle")
    assert (*(term and rdflib.URIRef(term) for term in statement), None) in graph
    assert word in server.get(path, headers={"Accept": "text/html"}).text


def test_search_gives_json_on_request(server):
    found = server.get(
        "/search", params={"q": "合龍之夜"}, headers={"Accept": "application/json"}
    ).json()
    assert found["hits"][0]["label"] == "石有根忆合龙之夜"
    assert server.get("/search", params={"from": "soon"}).status_code == 400
