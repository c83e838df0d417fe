"""Nothing of a real document is dropped in silence. Other parsers than ours say what it holds."""

import csv
import html
import re
from xml.etree import ElementTree

import pytest
import rdflib

import api
from tests.support.desk import Desk
from tests.support.programs import ROOT

_NOT_WORDS = re.compile(r"\[\[footnote\]\]\w*|\[\[/?\w+\]\]|</?[a-zA-Z][^<>]*>|\[[\d:-]+\]")


def letters(text):
    return re.sub(r"[\W_]+", "", html.unescape(text)).casefold()


def all_that_staff_see(kb, report):
    rows = api.query("SELECT DISTINCT ?o { ?s ?p ?o FILTER isLiteral(?o) }", kb=kb, view="staff")
    texts = [row["o"]["value"] for row in rows["results"]["bindings"]]
    texts += [problem["message"] for problem in report["problems"]]
    return letters(" ".join([*texts, *(re.sub(r"\[[\d:-]+\]", "", text) for text in texts)]))


def in_xml(file):
    for element in ElementTree.parse(file).iter():
        yield from (v for k, v in element.items() if "XMLSchema-instance" not in k)
        for text in filter(None, (element.text, element.tail)):
            yield from (line for line in text.split("\n") if "-->" not in line)


def in_rdf(file):
    for _, predicate, value in rdflib.Graph().parse(file):
        if isinstance(value, rdflib.Literal):
            yield from str(value).split("\n")
        elif predicate in (rdflib.RDFS.seeAlso, rdflib.OWL.sameAs):
            yield str(value)


def missing(texts, seen):
    return [
        t for t in texts if letters(t) not in seen and letters(_NOT_WORDS.sub("", t)) not in seen
    ]


@pytest.mark.parametrize(
    "folder",
    [
        "ead2002",
        "ead3",
        "ead-atom-strathclyde",
        "ohms-idaho-lcoh",
        "ohms-science-history",
        "rico-strathclyde",
    ],
)
def test_documents(shared, kb, folder):
    report = api.load(shared / "real" / folder, kb=kb, open_by_default=True)
    files = [file for file in (shared / "real" / folder).rglob("*") if file.is_file()]
    texts = {t for file in files for t in (in_rdf if file.suffix == ".rdf" else in_xml)(file)}
    seen = all_that_staff_see(kb, report)
    assert len(texts) > 100
    assert missing([*texts, "a planted sentence"], seen) == ["a planted sentence"]


def test_dspace(shared, kb):
    report = api.load(shared / "real/dspace-exports", kb=kb, open_by_default=True)
    files = (shared / "real/dspace-exports").rglob("*.xml")
    texts = [value.text or "" for file in files for value in ElementTree.parse(file).getroot()]
    assert len(texts) > 20
    assert missing(texts, all_that_staff_see(kb, report)) == []


@pytest.mark.parametrize(
    ("table", "column_map"),
    [
        ("oralhist-csv-idaho/lcoh_export.csv", "idaho-lcoh"),
        ("tw-academia-historica/mynewfile1.csv", "academia-historica"),
        ("tw-academia-historica/AHTWH_export_20230321224152.csv", "taiwan-historica"),
    ],
)
def test_tables(shared, kb, table, column_map):
    file, mapping = shared / "real" / table, ROOT / f"examples/maps/{column_map}.toml"
    seen = all_that_staff_see(kb, api.load(file, kb=kb, column_map=mapping))
    with file.open(encoding="utf-8-sig", newline="") as lines:
        cells = {cell for row in list(csv.reader(lines))[4:] for cell in row}
    pieces = {piece for cell in cells for piece in re.split("[;\ufffd]", cell)}
    assert missing(pieces, seen) == []


def test_transcripts(shared, kb):
    desk = Desk(kb, shared / "real/transcripts-csv-idaho")
    Desk(kb).load([{"identifier": "adair_ione_1", "title": "Ione Adair"}], "--open")
    seen = all_that_staff_see(kb, desk.json("attach transcripts indexes"))
    for file in desk.folder.rglob("*.csv"):
        with file.open(encoding="utf-8-sig", newline="") as lines:
            cells = [cell for row in list(csv.reader(lines))[1:] for cell in row]
        assert missing([piece for cell in cells for piece in cell.split(";")], seen) == []
