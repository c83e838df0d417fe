"""Files from real archives load, with the counts that another parser finds in them."""

import csv
import re
from xml.etree import ElementTree

import pytest

import api
from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.programs import ROOT, serving, values


def elements(file, pattern):
    return [
        e for e in ElementTree.parse(file).iter() if re.fullmatch(pattern, e.tag.rpartition("}")[2])
    ]


def test_ohms(shared):
    files = sorted(shared.glob("real/ohms-*/**/*.xml"))
    archive = Archive(*(file.read_bytes() for file in files))
    assert len(archive.public.labels("Item")) == len(files) == 14
    # One has no index, so the 13 cues of its transcript stand for one.
    points = sum(len(elements(file, "point")) for file in files)
    assert len(archive.public.labels("Segment")) == points + 13
    assert len(archive.public("?x a vv:Item FILTER EXISTS { ?x vv:transcript [] }")) == 14
    assert "<a href" not in archive.public
    assert archive.public(
        "?i vv:narrator/rdfs:label 'Presby, Curtis' ; a vv:Item ; vv:earliest ?x"
    ) == ["1975-06-16"]


def test_ead(shared):
    files = sorted(shared.glob("real/ead*/**/*.xml"))
    assert len(files) == 8
    for file in files:
        archive, units = Archive(file.read_bytes()), elements(file, r"archdesc|c(\d\d)?")
        assert len(archive.staff("?x vv:findingAid []")) == len(units)
        restricted = [
            e for e in elements(file, "accessrestrict") if "estricted" in "".join(e.itertext())
        ]
        assert len(archive.public("?x vv:findingAid []")) == (0 if restricted else len(units))
        assert len(archive.staff("?x dcterms:isPartOf []")) == len(units) - 1


def test_dspace(shared, kb):
    assert api.load(shared / "real/dspace-exports", kb=kb, open_by_default=True)["problems"] == []
    assert values(kb, "?i a vv:Item ; dcterms:identifier ?x", "public") == sorted(
        file.read_text().strip() for file in shared.glob("real/dspace-exports/**/handle")
    )
    assert len(values(kb, "?i a vv:Item ; dcterms:creator ?x", "public")) == 6


@pytest.mark.parametrize(
    ("name", "table", "above", "person"),
    [
        ("academia-historica", "tw-academia-historica/mynewfile1.csv", 4, ["蔣經國"]),
        ("taiwan-historica", "tw-academia-historica/AHTWH_export_20230321224152.csv", 4, []),
        ("idaho-lcoh", "oralhist-csv-idaho/lcoh_export.csv", 1, ["Adair, Ione"]),
    ],
)
def test_the_shipped_maps(shared, name, table, above, person):
    file = shared / "real" / table
    archive = Archive(file.read_bytes(), column_map=ROOT / f"examples/maps/{name}.toml")
    with file.open(encoding="utf-8-sig", newline="") as lines:
        assert len(archive.public.labels("Item")) == len(list(csv.reader(lines))) - above
    assert [problem for problem in archive.problems if problem.severity != "note"] == []
    assert set(person) <= set(archive.public.labels("Person"))
    assert "{#" not in archive.public


def test_a_dbf_that_is_no_catalogue_is_refused(shared):
    (error,) = Archive((shared / "real/dbf-xls-zh/bou2_4p.dbf").read_bytes()).errors
    assert "fit no profile" in error.message


@pytest.mark.parametrize(
    ("folder", "column_map", "doubted", "decisions"),
    [
        ("ead-atom-strathclyde", None, 8, 4),
        ("ead2002", None, 0, 0),
        ("ead3", None, 1, 1),
        ("ohms-idaho-lcoh", None, 0, 0),
        ("ohms-science-history", None, 0, 0),
        ("dspace-exports", None, 0, 0),
        ("oralhist-csv-idaho/lcoh_export.csv", "idaho-lcoh", 0, 0),
        ("tw-academia-historica/mynewfile1.csv", "academia-historica", 0, 0),
    ],
)
def test_a_catalogue_goes_through_review_to_a_site(
    shared, kb, folder, column_map, doubted, decisions
):
    desk = Desk(kb, shared / "real")
    mapped = f"--map {ROOT}/examples/maps/{column_map}.toml" * bool(column_map)
    loaded = desk.json(f"load {folder} --open {mapped}")["loaded"]
    groups = desk.json("review")["groups"]
    assert (len({d["identifier"] for d in loaded["doubted"]}), len(groups)) == (doubted, decisions)
    if groups:
        desk("review " + " ".join(f"--description-only {group['id']}" for group in groups))
        assert desk.json("review")["groups"] == []
    waiting = "?x vv:withheldBecause ?why FILTER CONTAINS(?why, 'doubt')"
    assert values(kb, waiting) == []
    with serving(kb) as server:
        first = values(kb, "?x dcterms:conformsTo []", "public")[0]
        for path in ("/", "/tree", f"/id/{first[-20:]}"):
            assert server.get(path, headers={"Accept": "text/html"}).status_code == 200
