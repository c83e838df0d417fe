import json
import re
import subprocess
import sys

import pytest
import rdflib

import api
from benchmarks.launching import launch
from kb.storage.directory import Directory
from tests.support.programs import ENVIRONMENT, dump, eventually, run, run_json
from tests.support.rows import row, write_csv


def test_the_json_report(kb, tmp_path):
    file = write_csv(tmp_path / "a.csv", [row("dat59"), row("dat59", 题名="")])
    report = run_json("load", file, "--kb", kb, status=1)
    (error,) = (problem for problem in report["problems"] if problem["severity"] == "error")
    assert (report["conforms"], report["records"]) == (False, 2)
    place = {"file": "a.csv", "sheet": None, "row": 3, "cell": "I3", "field": "题名", "value": ""}
    assert place.items() <= error.items()
    assert error["clause"].startswith("DA/T 59")
    assert report == run_json("validate", file, "--kb", kb, status=1) == api.validate(file)
    assert not kb.exists()


def test_ten_thousand_of_a_kind_do_not_flood_the_terminal(kb, tmp_path):
    file = write_csv(tmp_path / "a.csv", [{"identifier": n, "title": ""} for n in range(10_000)])
    printed = run("validate", file, "--kb", kb, status=1).stdout
    assert len(printed.splitlines()) < 15
    assert "9,995 more" in printed


def test_a_load_ends_by_saying_what_it_did_and_why(kb, tmp_path):
    file = write_csv(tmp_path / "a.csv", [row("dc", access="open"), row("dc"), row("dc", title="")])
    printed = run("load", file, "--skip-invalid", "--kb", kb).stdout
    for words in (
        "Added 2, changed 0",
        "1 public and 1 withheld",
        "without --open",
        "a.csv, row 4",
    ):
        assert words in printed


@pytest.mark.parametrize(
    "arguments",
    [
        ["load", "absent.csv"],
        ["validate", "absent.csv", "--json"],
        ["load", "absent.csv", "--profile", "nonsense"],
        ["load", "absent.csv", "--map", "absent.toml"],
        ["query", "ASK {}"],
        ["export", "--format", "turtle", "-o", "out.ttl"],
        ["serve", "--kb", "/"],
        ["history"],
        ["token", "create", "x"],
        ["load"],
    ],
    ids=" ".join,
)
def test_a_call_that_cannot_be_understood_exits_with_2_and_writes_nothing(arguments, tmp_path):
    run(*arguments, status=2, cwd=tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_query_formats_and_views(demo):
    query = "SELECT ?name { ?p vv:hanjaName '卓永達' ; rdfs:label ?name }"
    assert run("query", query, "--kb", demo).stdout.split() == ["name", "------", "탁영달"]
    assert run("query", query, "--format", "csv", "--kb", demo).stdout.split() == ["name", "탁영달"]
    public = json.loads(
        run("query", query, "--view", "public", "--format", "json", "--kb", demo).stdout
    )
    assert public["results"]["bindings"] == []
    turtle = run(
        "query", "DESCRIBE ?p { ?p vv:hanjaName '卓永達' }", "--format", "turtle", "--kb", demo
    )
    assert len(rdflib.Graph().parse(data=turtle.stdout, format="turtle")) > 10
    assert "--format" in run("query", query, "--format", "turtle", "--kb", demo, status=2).stderr


def test_text_is_never_an_escape_sequence_in_the_terminal(demo):
    printed = run("query", r'SELECT ("\u001b[2J[bold]" AS ?x) {}', "--kb", demo).stdout
    assert r"\x1b[2J[bold]" in printed


@pytest.mark.parametrize(
    ("name", "parser"), [("nquads",) * 2, ("turtle",) * 2, ("jsonld", "json-ld")]
)
def test_each_rdf_export_holds_the_public_view(name, parser, load, kb, tmp_path):
    load(a=[row("dc", title='"引" \\ 𠮷', date="1958"), row("dc", access="closed")])
    run("export", "--format", name, "-o", tmp_path / "out", "--kb", kb)
    dataset = rdflib.Dataset()
    dataset.parse(tmp_path / "out", format=parser)
    written = {quad[:3] for quad in dataset.quads()}
    assert written == set(rdflib.Graph().parse(data="\n".join(dump(kb, "public")), format="nt"))


def test_the_demo_says_that_it_is_fiction_and_keeps_out_of_real_archives(load, kb, tmp_path):
    assert "fiction" in run("demo", "--no-serve", cwd=tmp_path).stderr
    load(a=[row("dc")])
    assert "real records" in run("demo", "--no-serve", "--kb", kb, status=2).stderr


def test_help_imports_no_heavy_library():
    program = "import sys, api.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", program], env=ENVIRONMENT, text=True
    ).split()
    assert {"pyoxigraph", "rdflib", "fastapi", "opencc", "tantivy"}.isdisjoint(loaded)


def test_the_demo_has_the_address_that_it_is_served_at(kb, tmp_path):
    (log := tmp_path / "log").touch()
    process = launch(["demo", "--kb", kb, "--port", "0"], log, log, ENVIRONMENT)
    try:
        eventually(lambda: "Serving" in log.read_text(), 120)
    finally:
        process.terminate()
        process.join(30)
    port = re.search(r"127.0.0.1:(\d+)", log.read_text())[1]
    assert Directory(kb).settings().base_iri == f"http://localhost:{port}/"
