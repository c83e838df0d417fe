"""OAI-PMH, as a harvester meets it."""

import re
import sqlite3
from contextlib import closing
from datetime import date, timedelta

import pytest
from lxml import etree
from oaipmh_scythe import Scythe

import api
from api.operations.loading import batch_reader
from kb.changes.backup import back_up, restore
from kb.changes.loading import load_batch
from kb.storage.directory import Directory
from loaders.mapping.batches import ReadOptions
from tests.support.programs import run, serving, values
from tests.support.rows import as_csv, row
from tests.support.schemas import xml_schema

LONG_AGO = "2001-02-03T04:05:06Z"
DC = {"metadataPrefix": "oai_dc"}


@pytest.fixture(scope="module")
def ask(shared):
    schema = xml_schema(shared / "specs/oai-pmh", "OAI-PMH.xsd", "oai_dc.xsd")

    def valid_answer(server, verb, **arguments):
        root = etree.fromstring(
            server.get("/oai", params={"verb": verb} | arguments).raise_for_status().content
        )
        schema.assertValid(root)
        return root

    return valid_answer


def texts(root, tag):
    return [element.text for element in root.iter(f"{{*}}{tag}")]


def errors(root):
    return [element.get("code") for element in root.iter("{*}error")]


def age(kb):
    with closing(sqlite3.connect(kb / "harvest.sqlite")) as db, db:
        db.execute("UPDATE records SET datestamp = ?", [LONG_AGO])


def test_a_client_harvests_every_public_item(server, demo):
    with Scythe(f"{server.address}/oai") as client:
        records, sets = list(client.list_records()), list(client.list_sets())
        assert sorted(r.header.identifier for r in records) == values(
            demo, "?x a vv:Item", "public"
        )
        assert sorted(r.metadata["title"][0] for r in records) == values(
            demo, "?i a vv:Item ; rdfs:label ?x", "public"
        )
        assert len(records) > 100
        assert client.get_record(records[0].header.identifier).metadata == records[0].metadata
        assert client.identify().deletedRecord == "persistent"
        assert [f.metadataPrefix for f in client.list_metadata_formats()] == ["oai_dc"]
        assert {s for r in records for s in r.header.setSpecs} == {s.setSpec for s in sets}
        inside = f"?x a vv:Item ; dcterms:isPartOf+ <http://localhost:8000/id/{sets[0].setSpec}>"
        assert sorted(
            h.identifier for h in client.list_identifiers(set_=sets[0].setSpec)
        ) == values(demo, inside, "public", "DISTINCT ?x")


def test_every_verb_is_valid(server, ask):
    first = texts(ask(server, "ListIdentifiers", **DC), "identifier")[0]
    arguments = {
        "Identify": {},
        "ListSets": {},
        "ListRecords": DC,
        "GetRecord": DC | {"identifier": first},
    }
    for verb, given in (arguments | {"ListMetadataFormats": {"identifier": first}}).items():
        assert errors(ask(server, verb, **given)) == []
    assert b"<Identify>" in server.post("/oai", data={"verb": "Identify"}).content


@pytest.mark.parametrize(
    ("verb", "arguments", "code"),
    [
        ("Nothing", {}, "badVerb"),
        ("Identify", {"set": "a"}, "badArgument"),
        ("ListRecords", {}, "badArgument"),
        ("ListRecords", {"metadataPrefix": ["oai_dc"] * 2}, "badArgument"),
        ("ListRecords", DC | {"from": "2020-02-30"}, "badArgument"),
        (
            "ListRecords",
            DC | {"from": "2020-01-01", "until": "2030-01-01T00:00:00Z"},
            "badArgument",
        ),
        ("ListRecords", DC | {"resumptionToken": "x"}, "badArgument"),
        ("GetRecord", DC | {"identifier": '\x01<"'}, "badArgument"),
        ("ListRecords", {"resumptionToken": "x"}, "badResumptionToken"),
        ("ListRecords", {"metadataPrefix": "marc"}, "cannotDisseminateFormat"),
        ("ListRecords", DC | {"until": "1990-01-01"}, "noRecordsMatch"),
        ("ListIdentifiers", DC | {"set": "a"}, "noRecordsMatch"),
        ("GetRecord", DC | {"identifier": "oai:x:1"}, "idDoesNotExist"),
    ],
)
def test_errors(server, ask, verb, arguments, code):
    assert errors(ask(server, verb, **arguments)) == [code]


def test_datestamps_move_with_the_public_record_alone(kb, load, ask, tmp_path):
    rows = {
        name: row("dc", identifier=name, title=name, collection="C")
        for name in ("kept", "corrected", "withdrawn", "shelved")
    }
    load(t=[*rows.values(), row("dc", identifier="never", access="closed")])
    iri = {name: values(kb, f"?x dcterms:identifier '{name}'")[0] for name in (*rows, "never")}
    age(kb)
    load(t=[rows["corrected"] | {"title": "new"}])
    with serving(kb) as server:
        assert texts(
            ask(server, "ListIdentifiers", **DC | {"from": "2002-01-01"}), "identifier"
        ) == [iri["corrected"]]
        age(kb)
        load(t=[rows["withdrawn"] | {"access": "closed"}, rows["shelved"] | {"Shelf": "3"}])
        changed = ask(server, "ListRecords", **DC | {"from": "2001-02-03T04:05:07Z"})
        assert texts(changed, "identifier") == [iri["withdrawn"]]
        assert (changed.find(".//{*}header").get("status"), len(texts(changed, "setSpec"))) == (
            "deleted",
            1,
        )
        for bounds in (
            {"from": "2001-02-03", "until": "2001-02-03"},
            {"from": LONG_AGO, "until": LONG_AGO},
        ):
            assert len(texts(ask(server, "ListIdentifiers", **DC | bounds), "identifier")) == 3
        assert errors(ask(server, "GetRecord", identifier=iri["never"], **DC)) == ["idDoesNotExist"]
    back_up(Directory(kb), tmp_path / "kb.zip")
    restore(tmp_path / "kb.zip", Directory(tmp_path / "restored"))
    with serving(tmp_path / "restored") as server:
        assert sorted(texts(ask(server, "ListIdentifiers", **DC), "datestamp"))[2:] == [
            LONG_AGO,
            *texts(changed, "datestamp"),
        ]


def test_an_ended_embargo_is_new_to_a_harvester(kb, ask):
    reader = batch_reader(None, ReadOptions(open_by_default=True))
    reader.read(
        as_csv(
            [row("dc"), row("dc", title="Late", **{"closed until": str(date.today())})]
        ).encode(),
        "t.csv",
    )
    load_batch(reader.finish(), Directory(kb), today=date.today() - timedelta(1))
    age(kb)
    with serving(kb) as server:
        assert texts(ask(server, "ListRecords", **DC | {"from": "2002-01-01"}), "title") == ["Late"]


def test_a_token_survives_a_load_and_a_restart(kb, load, ask):
    load(t=[row("dc", collection=f"C{n}") for n in range(130)])
    items = values(kb, "?x a vv:Item")
    with serving(kb) as server:
        pages = {
            verb: ask(server, verb, **given)
            for verb, given in (("ListIdentifiers", DC), ("ListSets", {}))
        }
    load(u=[row("dc") for _ in range(20)])
    with serving(kb) as server:
        rest = {
            verb: ask(server, verb, resumptionToken=texts(page, "resumptionToken")[0])
            for verb, page in pages.items()
        }
    harvested = texts(pages["ListIdentifiers"], "identifier") + texts(
        rest["ListIdentifiers"], "identifier"
    )
    assert [iri for iri in harvested if iri in items] == items
    assert len({*texts(pages["ListSets"], "setSpec"), *texts(rest["ListSets"], "setSpec")}) == 130
    assert [texts(page, "resumptionToken") for page in rest.values()] == [[None], [None]]


def test_a_period_without_an_end_is_not_given_as_one_day(kb, load, ask, tmp_path):
    load(t=[row("dc", date="1958-")])
    with serving(kb) as server:
        record = ask(server, "ListRecords", **DC)
    assert "1958-01-01/.." in record.xpath("//*[local-name()='date']/text()")
    api.export(tmp_path / "ead.xml", kb=kb, format="ead")
    assert "<unitdate>1958-01-01/..</unitdate>" in (tmp_path / "ead.xml").read_text("utf-8")


def test_identifiers_outlive_a_move_and_other_hosts_are_unknown(kb, load, ask):
    load(t=[row("dc", identifier="A"), row("dc", identifier="B")])
    with serving(kb) as server:
        before = texts(ask(server, "ListIdentifiers", **DC), "identifier")
        run("config", "base_iri", "https://archive.example/", "--kb", kb)
        run("remove", "A", "--kb", kb)
        after = ask(server, "ListIdentifiers", **DC)
        assert texts(after, "identifier") == before
        assert sorted(h.get("status", "") for h in after.iter("{*}header")) == ["", "deleted"]
        foreign = f"https://other.example/id/{before[0][-20:]}"
        assert errors(ask(server, "GetRecord", identifier=foreign, **DC)) == ["idDoesNotExist"]
        assert errors(ask(server, "ListRecords", set="a", **DC)) == ["noSetHierarchy"]


def test_undecodable_arguments_get_an_answer_in_the_protocol(server, ask):
    assert errors(etree.fromstring(server.get("/oai?verb=Identify&a=%FF").content)) == [
        "badArgument"
    ]
    assert errors(ask(server, "ListRecords", resumptionToken="口述")) == ["badResumptionToken"]


def test_a_record_can_be_cut_out_of_the_reply(server):
    reply = server.get("/oai", params={"verb": "ListRecords"} | DC).text
    records = re.findall("<oai_dc:dc .*?</oai_dc:dc>", reply, re.S)
    assert [len(texts(etree.fromstring(record), "title")) for record in records] == [1] * 100
