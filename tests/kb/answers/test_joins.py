"""A planned query has the solutions of the one that was typed."""

from collections import Counter

import pytest
from pyoxigraph import Literal, NamedNode, Quad, Store

from api.site.console import examples
from kb.answers.query.first_rows import with_sorting_narrowed
from kb.answers.query.joins import Sizes, with_joins_planned
from kb.model.rdf import PREFIXES, RDF, RDFS, VV
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.leases import open_view
from tests.support.random_queries import random_query

BASE = "http://localhost:8000/"


@pytest.fixture(scope="module")
def store(demo):
    directory = Directory(demo)
    with open_view(directory.generations / directory.pointer().generation, View.PUBLIC) as opened:
        yield opened


def solutions(store, text):
    found = store.query(text, base_iri=BASE, prefixes=PREFIXES)
    return found.variables, [tuple(map(str, row)) for row in found]


def agrees_if_planned(store, text):
    """The demo is small, so any pattern with a row counts as large."""
    planned = with_joins_planned(text, BASE, Sizes(store), large=1)
    if planned == text:
        return False
    planned = with_sorting_narrowed(planned, BASE, store, sample=12)
    (names, rows), (our_names, our_rows) = solutions(store, text), solutions(store, planned)
    assert names == our_names, planned
    if "LIMIT" in text and any('"@' in term for row in rows + our_rows for term in row):
        # SPARQL gives text in different languages no order.
        assert len(rows) == len(our_rows), planned
    else:
        assert Counter(rows) == Counter(our_rows), planned
    return bool(rows)


def test_random_queries(store):
    assert sum(agrees_if_planned(store, random_query(seed)) for seed in range(300)) > 25


def test_every_example_about_a_whole_archive_is_planned(store):
    whole_archive = [example for example in examples("sparql") if example.name[:2] == "0-"]
    assert [e.name for e in whole_archive if not agrees_if_planned(store, e.text)] == []


@pytest.mark.parametrize(
    "text",
    [
        "SELECT * { ?i a vv:Item ; vv:narrator/rdfs:label ?name, ?other ; }",
        "select * where{$i a vv:Item;vv:narrator[]. ?i rdfs:label?title filter(1<2)}",
        "SELECT * { ?step0 a vv:Item ; vv:narrator/rdfs:label $step1 }",
        "SELECT (COUNT(*) AS ?n) { ?i a vv:Item ; vv:place/vv:within* [] }",
        "SELECT * { ?i a vv:Item ; vv:narrator/rdfs:label|rdfs:label ?name }",
        "SELECT * { ?i a vv:Item OPTIONAL { ?i vv:event ?e } ?i vv:place ?p . ?p vv:within* ?e }",
        "SELECT * { ?i a vv:Item MINUS { ?i vv:event ?e } ?i vv:place ?e }",
        "SELECT * { ?i a vv:Item ; vv:place ?p OPTIONAL { ?i vv:event [ rdfs:label ?e ] } }",
        'SELECT * { ?c skos:prefLabel "Chinese"@en . ?i dcterms:language ?c }',
        "SELECT * { ?p vv:birthYear 1937. ?i vv:narrator ?p }",
        'SELECT * { ?p vv:birthYear "1937"^^xsd:integer ; ^vv:narrator ?i }',
        f"PREFIX : <{VV.iri}> # SELECT {{\nSELECT * {{ ?i a :Item ; # a :Place ;\n :place ?p }}",
        f"BASE <{VV.iri[:-1]}> SELECT * {{ ?i a <#Item> ; <#place> ?p }}",
        "SELECT (EXISTS { ?i vv:event [] } AS ?has) { ?i a vv:Item ; vv:place ?p }",
    ],
)
def test_ways_to_write_a_pattern(store, text):
    assert agrees_if_planned(store, text)


@pytest.mark.parametrize("select", ["?t", "DISTINCT ?t", "DISTINCT ?i", "*"])
@pytest.mark.parametrize("order", ["?t ?i LIMIT 3", "desc(?t) ?i offset4 limit 2"])
@pytest.mark.parametrize(
    "said",
    ["rdfs:label|vv:earliest|vv:place ?t", "vv:place [] OPTIONAL { ?i dcterms:abstract ?t }"],
)
def test_the_first_rows_of_a_sort(store, select, order, said):
    text = f"SELECT {select} {{ ?i a vv:Item ; {said} }} ORDER BY {order}"
    planned = with_joins_planned(text, BASE, Sizes(store), large=1)
    narrowed = with_sorting_narrowed(planned, BASE, store, sample=70)
    assert (narrowed == planned) == (select == "DISTINCT ?i")
    assert solutions(store, narrowed) == solutions(store, text)


@pytest.fixture(scope="module")
def large():
    store = Store()
    for number in range(1500):
        item = NamedNode(f"{BASE}{number}")
        store.add(Quad(item, NamedNode(RDF.type), NamedNode(VV.Item)))
        store.add(Quad(item, NamedNode(RDFS.label), Literal(f"Tape {number}")))
    return store


@pytest.mark.parametrize(
    ("where", "is_planned"),
    [
        ("{ ?i a vv:Item ; rdfs:label ?t }", True),
        ("{ ?i a vv:Item ; rdfs:label ?t } ORDER BY ?t LIMIT 5", True),
        ("{ ?i a vv:Item ; rdfs:label ?t } LIMIT 5", False),
        ('{ ?i a vv:Item ; rdfs:label "Tape 7" }', False),
        ("{ ?i a vv:Item ; rdfs:label ?t ; vv:narrator ?n }", False),
        ("{ ?i a vv:Item ; rdfs:label ?t ; dcterms:isPartOf+ <1> }", False),
        ("{ ?i a vv:Item ; rdfs:label ?t } VALUES ?i { <1> }", False),
        ('{ ?i a vv:Item ; rdfs:label ?t { ?i rdfs:label "Tape 7" } }', False),
    ],
)
def test_a_question_about_a_few_things_is_left_to_oxigraph(large, where, is_planned):
    text = f"SELECT * {where}"
    assert (with_joins_planned(text, BASE, Sizes(large)) != text) == is_planned
