"""The same question has the same SPARQL in every standard, and other vocabularies are used rightly."""

import pytest
import rdflib
from rdflib.namespace import RDF, RDFS

import api
from tests.ontology.test_crosswalks import SPECS, faults
from tests.support.archives import Archive
from tests.support.programs import values
from tests.support.rows import row


@pytest.mark.parametrize(
    ("profile", "cells", "media"),
    [
        ("dat59", {"格式名称": "WAV、MP4"}, ["AudioRecording", "VideoRecording"]),
        ("wht99", {"格式": "MPEG-2"}, ["VideoRecording"]),
        ("wht99", {"格式": "ＴＩＦＦ"}, ["Photograph"]),
        ("papers", {"文献类型": "手稿", "格式": "JPG"}, ["Document"]),
        ("papers", {"文献类型": "音像", "音像资料类型": "录像带"}, ["VideoRecording"]),
        ("dc", {"type": "Moving Image"}, ["VideoRecording"]),
        ("dc", {"type": "Text; transcript", "format": "application/pdf"}, ["Transcript"]),
        ("dc", {"type": "interview", "format": "audio/mpeg"}, ["AudioRecording"]),
        ("dc", {"type": "motif"}, []),
    ],
)
def test_an_item_gets_its_medium_from_what_was_typed(profile, cells, media):
    found = Archive([row(profile) | cells]).staff("?i a vv:Item, ?x . ?x rdfs:subClassOf vv:Item")
    assert [iri.partition("#")[2] for iri in found if "/ontology#" in iri] == media


def ask(demo, pattern):
    query = f"PREFIX dc: <http://purl.org/dc/elements/1.1/> PREFIX dcam: <http://purl.org/dc/dcam/> ASK {{ {pattern} }}"
    return api.query(query, kb=demo, view="staff")["boolean"]


@pytest.mark.parametrize(
    ("some", "lacking"),
    [
        ("?t a owl:ObjectProperty", "?t rdfs:isDefinedBy [ owl:versionIRI [] ]"),
        ("?i dcterms:created ?d ; a vv:Item", "?i vv:createdOn ?d ; dc:date ?text"),
        ("?i a vv:Interview ; vv:collection ?c", "?i vv:documentedIn ?c ; vv:participant []"),
        ("?c a vv:Collection ; dcterms:isPartOf ?p . ?p a vv:Project", "?c vv:resultOf ?p"),
        ("?i dcterms:isPartOf ?s . ?s a vv:RecordSet", "?i vv:includedIn ?s"),
        ("?i a vv:Item ; vv:collection ?s", "?i vv:includedIn ?s"),
        ("?p a vv:Person ; dcterms:conformsTo ?s", "?p vv:cataloguedUnder ?s"),
        ("?i a vv:Item ; vv:referenceCode ?c ; vv:itemNumber ?n", "?i dcterms:identifier ?c, ?n"),
        ("?i vv:narrator ?p", "?i dcterms:contributor ?p"),
        ("?i a vv:Item ; vv:place ?p", "?i dcterms:spatial ?p"),
        ("VALUES ?p { vv:narrator vv:place vv:heritageElement }", "?p dcam:rangeIncludes []"),
        ("?s a vv:Subject ; rdfs:label ?l", "?s skos:prefLabel ?l ; skos:inScheme []"),
        ("[] dcterms:language ?l . ?l skos:notation []", "?l skos:exactMatch []"),
        ("?t vv:ofCategory ?c", "?t skos:related ?c ; ^skos:hasTopConcept []"),
    ],
)
def test_the_right_statement_stands_beside_each_loose_one(demo, some, lacking):
    assert ask(demo, some)
    assert not ask(demo, f"{some} FILTER NOT EXISTS {{ {lacking} }}")


def test_dublin_core_is_not_redefined_and_a_sequence_is_no_version(demo):
    ours = "?t a owl:ObjectProperty } UNION { ?t owl:inverseOf|skos:definition []"
    assert (
        values(demo, f"{{ {ours} }} FILTER STRSTARTS(STR(?t), STR(dcterms:)) BIND (?t AS ?x)") == []
    )
    assert not ask(demo, "vv:precedingMaterial rdfs:subPropertyOf+ dcterms:hasVersion")


def test_text_is_tagged_where_its_source_gives_the_language():
    table = "id,collection,dc.title[en_US],dc.title[ko]\n7,1/2,Nets,그물\n"
    staff = Archive(table).staff
    assert staff("?i <http://purl.org/dc/elements/1.1/title> ?t", "(LANG(?t) AS ?x)") == [
        "en-us",
        "ko",
    ]
    assert staff.ask('?i dcterms:title "Nets"')


@pytest.mark.parametrize("name", ["rico", "crm"])
def test_what_the_alignment_entails_breaks_no_domain_or_range(shared, demo, tmp_path, name):
    published = rdflib.Graph().parse(shared / "specs" / SPECS[name])
    api.export(tmp_path / "all.nt", kb=demo, format="ntriples")
    ours, entailed = rdflib.Graph().parse(tmp_path / "all.nt"), rdflib.Graph()
    for own, theirs in ours.subject_objects(RDFS.subClassOf):
        if (theirs, None, None) in published:
            entailed += ((node, RDF.type, theirs) for node in ours.subjects(RDF.type, own))
    aligned = [
        (p, q) for p, q in ours.subject_objects(RDFS.subPropertyOf) if (q, None, None) in published
    ]
    for own, theirs in aligned:
        entailed += ((s, theirs, o) for s, o in ours.subject_objects(own))
    assert len(aligned) > 4
    assert set(faults(entailed, published)) == set()


@pytest.mark.parametrize(
    ("path", "subject"),
    [
        ("concept/medium/paper", "concept/medium/paper"),
        ("concept/medium/", "concept/medium/slide"),
        ("shapes/dat59", "shapes/dat59#Record"),
        ("ontology/1", "ontology#Item"),
    ],
)
def test_every_path_of_the_namespace_answers(server, path, subject):
    turtle = server.get(f"/{path}", headers={"Accept": "text/turtle"}).raise_for_status().text
    assert rdflib.URIRef(f"https://w3id.org/vivavoce/{subject}") in set(
        rdflib.Graph().parse(data=turtle).subjects()
    )
    assert server.get(f"/{path}", headers={"Accept": "text/html"}, follow_redirects=True).is_success
    assert server.get(f"/{path}x").status_code == 404


def test_a_search_is_counted_and_narrowed_by_medium_and_the_standards_classes(server):
    def search(**given):
        return server.get("/search", params=given | {"format": "json"})

    facets = search(kind="item").json()["facets"]
    for name in (
        "medium",
        "heritageCategory",
        "contentType",
        "type",
        "topicArea",
        "colour",
        "heritageElement",
    ):
        first = facets[name][0]
        for value in (first["value"], first["value"].replace("#", "/").rpartition("/")[2]):
            assert search(kind="item", **{name: value}).json()["total"] == first["count"] > 0
    assert (
        search(q="黑白", kind="item").json()["total"] == search(colour="monochrome").json()["total"]
    )
    assert search(medium="Hologram").status_code == 400
