import json
from dataclasses import replace
from random import Random

import pytest

from kb.answers.external.address import Address
from kb.answers.query import worker
from kb.answers.query.jobs import Job, Limits, Query
from kb.model.errors import QueryError
from kb.storage.directory import Directory
from tests.support.desk import Desk


@pytest.mark.parametrize(
    ("pattern", "warning"),
    [
        ("?i vv:narator ?p", "There is no term vv:narator. Did you mean vv:narrator?"),
        ("?i a <https://w3id.org/vivavoce/ontology#Interveiw>", "Did you mean vv:Interview?"),
        ('?i vv:narrator "오만석"', "Write vv:narrator/rdfs:label."),
        ('?i vv:colourMode "黑白"', "Write vv:colourMode/skos:prefLabel."),
        ("?i vv:colourMode/rdfs:label ?name", "Write vv:colourMode/skos:prefLabel."),
        ('?i vv:narrator/rdfs:label "nobody"', None),
        ('?i rdfs:label "vv:narator" # vv:narator\n', None),
    ],
)
def test_a_silent_zero_is_explained(server, pattern, warning):
    reply = server.sparql(f"SELECT * {{ {pattern} }}")
    assert reply.json()["results"]["bindings"] == []
    said = json.loads(reply.headers.get("vivavoce-warnings", "[]"))
    assert [warning in one for one in said] == [True] * bool(warning)


def test_the_command_says_so_too_and_the_server_in_the_language_asked_for(demo, server):
    assert "Did you mean vv:Item?" in Desk(demo)("query 'ASK { ?i a vv:Itme }'")
    assert "올바른 SPARQL" in server.post("/sparql?lang=ko", data={"query": "SELECT {"}).text


def test_matches_are_never_cut_short_nor_sought_in_an_external_store(demo, monkeypatch):
    directory, stores = Directory(demo), worker.Stores()
    query = Query('SELECT * { ?x vv:matches "青河" }')
    generation = directory.generations / directory.pointer().generation
    job = Job(generation, "public", "http://localhost:8000/", query, Limits(64))
    monkeypatch.setattr(worker, "MOST_MATCHES", 10)
    with pytest.raises(QueryError, match="vv:matches takes 10"):
        worker.answer(stores, job)
    with pytest.raises(QueryError, match="does not reach an external store"):
        worker.answer(stores, replace(job, source=object.__new__(Address)))
    stores.close()


def test_a_sort_of_unlike_values_is_answered_or_says_what_to_do(server):
    random = Random(0)
    kinds = ("{}", '"{}"', '"19{:02}-01-01"^^xsd:date')
    mixed = " ".join(random.choice(kinds).format(random.randrange(99)) for _ in range(300))
    asking = f"SELECT ?x {{ VALUES ?x {{ {mixed} }} }} ORDER BY "
    reply = server.sparql(asking + "?x")
    assert reply.is_success or "sort by STR(?x)" in reply.text
    assert server.sparql(asking + "STR(?x)").is_success
