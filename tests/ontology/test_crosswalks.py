"""Exports in RiC-O, the CRM and schema.org, against those ontologies as they are published."""

import json
import re
from functools import cache

import pytest
import rdflib
from lxml import etree, html
from rdflib.collection import Collection
from rdflib.namespace import OWL, RDF, RDFS, SDO

import api
from api.site import discovery
from kb.answers.crosswalk import crosswalk
from tests.support.desk import Desk
from tests.support.programs import ROOT, serving, titles, values
from tests.support.rows import row

SPECS = {
    "rico": "rico/RiC-O_1-1.rdf",
    "crm": "cidoc-crm/CIDOC_CRM_v7.1.3.rdf",
    "schema": "schemaorg/schemaorg-current-https.ttl",
}
TOLD = {"narrator": "Ann Quay", "date": "1984", "spatial": "Hull", "event": "The flood"}
WHO_WHEN_WHERE = {
    "rico": "?i rico:title ?t ; rico:identifier ?n ; rico:hasCreator/rico:name ?p ; rico:beginningDate ?d ; "
    "rico:isAssociatedWithPlace/rico:name ?w ; ^rico:includesOrIncluded/rico:title ?c",
    "crm": "?i crm:P102_has_title/crm:P190_has_symbolic_content ?t ; crm:P94i_was_created_by ?m ; "
    "crm:P1_is_identified_by/crm:P190_has_symbolic_content ?n ; crm:P148i_is_component_of/rdfs:label ?c ; "
    "crm:P67_refers_to [ a crm:E53_Place ; rdfs:label ?w ] . ?m crm:P14_carried_out_by/rdfs:label ?p ; "
    "crm:P4_has_time-span/crm:P82a_begin_of_the_begin ?d",
    "schema": "?i schema:name ?t ; schema:identifier ?n ; schema:creator/schema:name ?p ; "
    "schema:temporalCoverage ?d ; schema:contentLocation/schema:name ?w ; schema:isPartOf/schema:name ?c",
}


def exported(kb, folder, name, view="public"):
    api.export(folder / f"{name}.ttl", kb=kb, format="turtle", vocabulary=name, view=view)
    return rdflib.Graph().parse(folder / f"{name}.ttl")


def faults(graph, published):
    """What a reasoner would have to add, or could not accept."""

    @cache
    def classes(node):
        stated = graph.objects(node, RDF.type)
        return {c for one in stated for c in published.transitive_objects(one, RDFS.subClassOf)}

    @cache
    def allowed(predicate, strictly, loosely):
        found = [set(published.objects(predicate, loosely))]
        for one in published.objects(predicate, strictly):
            union = published.value(one, OWL.unionOf)
            found.append(set(Collection(published, union)) if union else {one})
        return list(filter(None, found))

    texts = {RDFS.Literal, SDO.Text, SDO.Date, SDO.Number, rdflib.XSD.string}
    for subject, predicate, value in graph:
        has = texts if isinstance(value, rdflib.Literal) else classes(value) or {SDO.URL}
        if any(
            classes(subject).isdisjoint(c)
            for c in allowed(predicate, RDFS.domain, SDO.domainIncludes)
        ):
            yield "domain", predicate
        if any(has.isdisjoint(c) for c in allowed(predicate, RDFS.range, SDO.rangeIncludes)):
            yield "range", predicate
    for one, other in published.subject_objects(OWL.disjointWith):
        if any({one, other} <= classes(node) for node in set(graph.subjects())):
            yield "disjoint", one


@pytest.mark.parametrize("name", SPECS)
def test_every_term_exists_and_is_used_as_it_is_defined(shared, demo, tmp_path, name):
    published = rdflib.Graph().parse(shared / "specs" / SPECS[name])
    rules = (ROOT / f"ontology/crosswalks/{name}.toml").read_text("utf-8")
    terms = {
        rdflib.URIRef(crosswalk(name).prefixes[name] + t)
        for t in re.findall(rf"{name}:([\w-]+)", rules)
    }
    assert terms - set(published.subjects()) == set()
    api.load(
        [shared / "real/ead3", shared / "real/dspace-exports"],
        kb=tmp_path / "kb",
        open_by_default=True,
    )
    graph = exported(demo, tmp_path, name) + exported(tmp_path / "kb", tmp_path, name)
    assert set(faults(graph, published)) == set()
    used = next(p for p in terms if re.search("P89|[cC]ontained", p))
    graph.add((rdflib.URIRef("urn:planted"), used, next(graph.subjects(used))))
    assert set(faults(graph, published)) == {("domain", used)}


@pytest.mark.parametrize("name", SPECS)
def test_one_question_in_each_vocabulary(kb, load, tmp_path, name):
    load(t=[row("dc", identifier="OH-1", title="Nets", collection="Harbour", **TOLD)])
    query = f"SELECT ?t ?n ?p ?w ?c ?d {{ {WHO_WHEN_WHERE[name]} }}"
    (found,) = exported(kb, tmp_path, name).query(query, initNs=crosswalk(name).prefixes)
    assert [term[:10] for term in map(str, found)] == [
        "Nets",
        "OH-1",
        "Ann Quay",
        "Hull",
        "Harbour",
        "1984-01-01",
    ]


@pytest.mark.parametrize("name", SPECS)
def test_a_narrator_is_not_a_mere_contributor_too(kb, load, tmp_path, name):
    load(t=[row("dc", title="Nets", narrator="Ann Quay")])
    assert "contributor" not in exported(kb, tmp_path, name).serialize(format="nt")
    load(t=[row("dc", title="Ropes", contributor="Bob Quay")])
    assert "contributor" in exported(kb, tmp_path, name).serialize(format="nt")


def test_our_ric_o_loads_back_and_that_of_the_staff_view_stays_closed(demo, tmp_path):
    records = "?r rdfs:label ?x ; a ?c VALUES ?c { vv:Item vv:RecordSet vv:Collection }"
    for view in ("public", "staff"):
        exported(demo, tmp_path, "rico", view)
        assert api.load(tmp_path / "rico.ttl", kb=tmp_path / view, open_by_default=True)["loaded"]
        assert set(values(tmp_path / view, records)) == set(values(demo, records, view))
    assert len(titles(tmp_path / "public", "public")) > 150
    assert Desk(tmp_path / "staff").text() == ""


def small_sitemaps():
    discovery.MOST_PAGES = 4


def test_the_sitemap_leads_to_pages_that_describe_themselves(kb, load):
    title = '</script><b>"Nets"'
    load(
        t=[
            row("dc", title=title, collection="Harbour", **TOLD),
            row("dc", title="SECRET", access="closed"),
        ]
    )
    with serving(kb, prepare=small_sitemaps) as server:

        def listed(address):
            return [
                loc.text for loc in etree.fromstring(server.get(address).content).iter("{*}loc")
            ]

        pages = [
            html.fromstring(server.get(page, headers={"Accept": "text/html"}).text)
            for part in listed("/sitemap.xml")
            for page in listed(part)
        ]
        assert server.get("/sitemap.xml?part=3").status_code == 404
    things = [
        json.loads(page.xpath("//script[@type='application/ld+json']")[0].text)["@graph"]
        for page in pages
    ]
    assert sorted(graph[0]["@type"][0] for graph in things) == [
        *["ArchiveComponent"] * 2,
        "Event",
        "Event",
        "Person",
        "Place",
    ]
    item, *others = next(graph for graph in things if graph[0]["name"] == [title])
    assert [one["name"] for one in others if {"@id": one["@id"]} in item["creator"]] == [
        ["Ann Quay"]
    ]
