"""The reference catalogues and the real heritage list, through the real command."""

import json

import pyshacl
import pytest
import rdflib

import api
from tests.support.programs import ROOT, dump, run, run_json, values


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "catalogues/expected.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def invented(shared, expected, tmp_path_factory):
    kb = tmp_path_factory.mktemp("invented") / "kb"
    report = run_json("load", shared / "catalogues/invented", "--open", "--kb", kb)
    assert (report["conforms"], report["records"]) == (True, expected["invented"]["records"])
    return kb


def errors(report):
    return [problem for problem in report["problems"] if problem["severity"] == "error"]


def test_counts_and_namesakes(invented, expected):
    for name, number in expected["invented"]["staff counts"].items():
        assert len(values(invented, f"?x a vv:{name}")) == number
    name = expected["invented"]["two people are named"]
    assert len(values(invented, f'?x a vv:Person ; rdfs:label "{name}"')) == 2


def test_what_is_public_and_what_is_for_staff(invented, expected):
    public, staff = ("\n".join(dump(invented, view)) for view in ("public", "staff"))
    assert [text for text in expected["invented"]["public"] if text not in public] == []
    assert [text for text in expected["invented"]["staff only"] if text in public] == []
    assert [text for text in expected["invented"]["staff only"] if text not in staff] == []


def test_the_order_of_loading_changes_nothing(invented, shared, kb):
    files = sorted((shared / "catalogues/invented").iterdir(), reverse=True)
    for start in range(4):
        assert api.load(files[start::4], kb=kb, open_by_default=True)["loaded"]
    assert dump(kb) == dump(invented)
    assert dump(kb, "public") == dump(invented, "public")


def test_plain_pyshacl_accepts_a_staff_export(invented, tmp_path):
    run(
        "export",
        "--format",
        "turtle",
        "--view",
        "staff",
        "-o",
        tmp_path / "s.ttl",
        "--kb",
        invented,
    )
    graphs = {"ontology": rdflib.Graph(), "shapes": rdflib.Graph()}
    for folder, graph in graphs.items():
        for file in (ROOT / folder).rglob("*.ttl"):
            graph.parse(file)
    conforms, _, text = pyshacl.validate(
        str(tmp_path / "s.ttl"),
        shacl_graph=graphs["shapes"],
        ont_graph=graphs["ontology"],
        allow_warnings=True,
    )
    assert conforms, text


@pytest.mark.parametrize("command", [["validate"], ["validate", "--engine", "pyshacl"], ["load"]])
def test_faulty(command, shared, expected, kb):
    report = run_json(*command, shared / "catalogues/faulty", "--kb", kb, status=1)
    found = sorted((e["file"], str(e["row"]), e["field"]) for e in errors(report))
    assert found == sorted(
        (f, *at) for f, rows in expected["faulty"].items() for at in rows.items()
    )
    assert not kb.exists()


def test_printed(shared, expected):
    for file, wanted in expected["printed"].items():
        report = api.validate(shared / "catalogues/printed" / file)
        found = {"records": report["records"], "error cells": [e["cell"] for e in errors(report)]}
        assert found == wanted, file


def test_the_national_heritage_list(shared, kb):
    for file, column_map in (("subitems_full", "ich-list"), ("inheritors_full", "ich-bearers")):
        source, column_map = f"real/ich-cn-national/{file}.csv", f"examples/maps/{column_map}.toml"
        run("load", shared / source, "--map", ROOT / column_map, "--open", "--kb", kb)
    entries = values(kb, "?e a vv:HeritageElement ; dcterms:identifier ?x", "public")
    people = values(kb, "?p a vv:Person ; dcterms:identifier ?x", "public")
    assert len(set(entries)) == len(values(kb, "?x a vv:HeritageElement")) == 3610
    assert len(set(people)) == len(values(kb, "?x a vv:Person")) == 3995
    assert ("subitem_12178" in entries, "inheritor_716" in people) == (True, True)
    assert len(values(kb, '?x a vv:Person ; vv:heritageElement/rdfs:label "秦腔"')) == 14

    run("load", shared / "catalogues/printed/wht99.csv", "--open", "--kb", kb)
    (entry,) = values(kb, "?item a vv:Item ; vv:heritageElement/dcterms:identifier ?x", "public")
    assert values(kb, f'?e dcterms:identifier "{entry}" ; vv:applicant ?x') == ["陕西省"]
