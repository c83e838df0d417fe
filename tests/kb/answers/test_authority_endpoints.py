"""Looking names up at a SPARQL endpoint that is busy, has moved, or gives odd rows."""

import time
from contextlib import contextmanager

import pyoxigraph
import pytest

from api.operations.linking import find_matches
from kb.answers.linking.authority import authority_entities
from kb.answers.linking.endpoint import PRESETS, Lookup, Service
from kb.changes.matching import decisions
from kb.model.errors import RefusedError, RemoteError
from kb.model.progress import SILENT
from kb.storage.directory import Directory
from tests.support.programs import run
from tests.support.rows import row
from tests.support.stand_ins import stand_in

PAPERS = row("papers", 作者="陈大文", 题名="手稿")
AUTHORITY = """@prefix wdt: <http://www.wikidata.org/prop/direct/> . @prefix : <https://authority.example/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix p: <http://www.wikidata.org/prop/> .
@prefix psv: <http://www.wikidata.org/prop/statement/value/> . @prefix wb: <http://wikiba.se/ontology#> .
:1 rdfs:label "陳大文"@zh-hant ; wdt:P31 :Q5 . :2 rdfs:label "陈大文"@zh ; wdt:P31 :Q4167410 .
:3 rdfs:label "秘密人"@zh ; wdt:P31 :Q5 .
:4 rdfs:label "Unknown"@en ; wdt:P569 <http://www.wikidata.org/.well-known/genid/4821ab> .
:5 rdfs:label "Century"@en ; wdt:P569 "2000-01-01T00:00:00Z" ; p:P569 [ psv:P569 [ wb:timePrecision 7 ] ] .
:6 rdfs:label "Year"@en ; wdt:P569 "1933-01-01T00:00:00Z" ; p:P569 [ psv:P569 [ wb:timePrecision 9 ] ] ."""


@contextmanager
def endpoint(*refusals, spoil=lambda query, answer: answer):
    """It first gives each of these (status, headers)."""
    store, requests, refusals = pyoxigraph.Store(), [], list(refusals)
    store.load(AUTHORITY, pyoxigraph.RdfFormat.TURTLE)

    def answer(asked):
        query = asked.form.get("query", "ASK {}")
        requests.append((time.monotonic(), asked.headers["User-Agent"], query))
        status, headers = refusals.pop(0) if refusals else (200, {})
        found = store.query(query).serialize(format=pyoxigraph.QueryResultsFormat.JSON)
        return status, headers, spoil(query, found)

    with stand_in(answer) as address:
        yield f"{address}/sparql", requests


def looked_up(address, *names):
    lookup = Lookup(Service(address, "there"), "", SILENT)
    return {e.names[0]: e for e in authority_entities(lookup.about(names))}, lookup


def test_an_endpoint_gets_public_names_only_in_batches_and_when_it_says(kb, load):
    many = [row("dc", creator=f'Name" }} {n}') for n in range(30)]
    load(
        papers=[PAPERS],
        t=[*many, row("dc", creator="秘密人", access="closed")],
        u=[row("wht99", 入库者="秘书甲")],
    )
    run("config", "contact_email", "desk@archive.example", "--kb", kb)
    with endpoint((429, {"Retry-After": "1"})) as (address, requests):
        (proposal,) = find_matches(Directory(kb), ["person"], endpoint=address).proposals
    assert (proposal.other.id, proposal.source) == ("https://authority.example/1", address)
    times, agents, queries = zip(*requests, strict=True)
    assert len(queries) == 3
    assert times[1] - times[0] >= 1
    assert all(
        agent.startswith("vivavoce/") and "desk@archive.example" in agent for agent in agents
    )
    assert not any("秘" in query for query in queries)


@pytest.mark.parametrize(
    "refusal",
    [
        (429, {"Retry-After": "86400"}),
        (503, {"Retry-After": "Fri, 01 Jan 2999 00:00:00 GMT"}),
        (400, {}),
    ],
)
def test_an_endpoint_that_refuses_is_not_asked_again(kb, load, refusal):
    load(papers=[PAPERS])
    with (
        endpoint(refusal) as (address, requests),
        pytest.raises(RemoteError, match="Nothing was changed"),
    ):
        find_matches(Directory(kb), endpoint=address)
    assert (len(requests), decisions(Directory(kb))) == (1, [])


def test_wikidata_is_not_called_without_a_contact():
    with pytest.raises(RefusedError, match="contact_email"):
        Lookup(PRESETS["wikidata"], "", SILENT)


@pytest.mark.parametrize("status", [500, 502, 504])
def test_a_passing_failure_costs_no_answer(status):
    with endpoint((status, {}), (status, {})) as (address, _):
        found, lookup = looked_up(address, "Year", "Century")
    assert (sorted(found), lookup.unanswered) == (["Century", "Year"], [])


def test_a_name_whose_answer_is_always_cut_off_is_listed_and_the_rest_are_kept():
    with endpoint(spoil=lambda query, answer: answer[:60] if "Century" in query else answer) as (
        address,
        _,
    ):
        found, lookup = looked_up(address, "Year", "Century", "Unknown")
    assert (sorted(found), lookup.unanswered) == (["Unknown", "Year"], ["Century"])


def test_an_endpoint_that_always_fails_is_soon_given_up():
    with endpoint(*[(500, {})] * 99) as (address, requests), pytest.raises(RemoteError):
        looked_up(address, *map(str, range(500)))
    assert len(requests) == 8


def test_only_a_date_as_exact_as_a_year_is_a_birth():
    with endpoint() as (address, _):
        found, _ = looked_up(address, "Unknown", "Century", "Year")
    assert {name: e.born for name, e in found.items()} == {
        "Unknown": "",
        "Century": "",
        "Year": "1933",
    }


def test_a_row_that_is_no_rdf_is_counted_and_passed_over():
    with endpoint(spoil=lambda _, answer: answer.replace(b"example/4", b"example/4 4")) as (
        address,
        _,
    ):
        found, lookup = looked_up(address, "Unknown", "Year")
    assert (list(found), lookup.skipped) == (["Year"], 2)


@pytest.mark.parametrize("status", [301, 308])
def test_a_move_names_the_new_address(status):
    with (
        endpoint((status, {"Location": "/new"})) as (address, _),
        pytest.raises(RemoteError, match=r"--endpoint http://127.0.0.1:\d+/new"),
    ):
        looked_up(address, "Year")
