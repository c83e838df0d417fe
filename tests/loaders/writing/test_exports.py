"""What is written can be read again, and says what it could not hold."""

import csv
import re
import shutil

import openpyxl
import pytest
import rdflib
from dbfread import DBF
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import api
from kb.model.rdf import SH, VV
from loaders.writing.tables import as_csv, write_template
from loaders.writing.workbook import add_list, new_workbook
from tests.support.archives import Archive, read
from tests.support.documents import OHMS, ead, unit
from tests.support.programs import dump, run, run_json, titles, values
from tests.support.rows import SCHEMA, row, video, write_csv
from tests.support.schemas import xml_schema
from tests.support.worlds import SECRET, World

AWKWARD = [
    "=1+1",
    "+81",
    "-x",
    "@a",
    "'=b",
    "'c",
    '="d"',
    "<r>e</r>",
    "_x000D_f",
    'g,"h"\ni',
    "长 " * 20_000 + "终",
]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Every way in which a record can have been loaded."""
    folder = tmp_path_factory.mktemp("mixed")
    kb = folder / "kb"
    files = [write_csv(folder / f"{name}.csv", rows) for name, rows in World(3, 4).tables.items()]
    (folder / "ohms.xml").write_text(OHMS)
    (folder / "ead.xml").write_text(
        ead(unit("Z", unit("A")) + unit("B", attributes='audience="internal"'))
    )
    odd = [
        {
            "id": f"00{n}",
            "title": f'="{text.replace(chr(34), 2 * chr(34))}"',
            "Shelf": "3",
            "embargo?!": "",
        }
        for n, text in enumerate(AWKWARD)
    ]
    flat = [row("photo-item", 全宗號="009", 全宗名="甲", 卷號="001", 卷名="乙", 瀏覽限制="開放")]
    files += [folder / "ohms.xml", folder / "ead.xml", write_csv(folder / "flat.csv", flat)]
    files += [
        write_csv(folder / "odd.csv", [*odd, {"id": "doubt", "title": "Doubt", "Restricted?": "y"}])
    ]
    assert api.load(files, kb=kb, open_by_default=True)["loaded"]
    assert api.load(write_csv(folder / "silent.csv", [{"id": "s", "title": "Silent"}]), kb=kb)[
        "loaded"
    ]
    skipped = write_csv(folder / "skipped.csv", [{"id": "001", "title": "", "access": "closed"}])
    assert api.load(skipped, kb=kb, skip_invalid=True)["loaded"]["withdrawn"] == 1
    return kb


@pytest.mark.parametrize("view", ["staff", "public"])
@pytest.mark.parametrize(("name", "opening"), [("xlsx", True), ("xlsx", False), ("csv", True)])
def test_an_unedited_round_trip_changes_nothing(mixed, kb, name, opening, view):
    shutil.copytree(mixed, kb)
    before, file = (kb / "vivavoce.json").read_text(), kb.parent / f"out.{name}"
    assert api.export(file, kb=kb, format=name, view=view) == []
    report = api.load(file, kb=kb, open_by_default=opening)
    assert [
        p for p in report["problems"] if p["severity"] == "error" or p["code"] == "unknown-column"
    ] == []
    assert report["loaded"]["unchanged"] > 20
    assert (kb / "vivavoce.json").read_text() == before


@pytest.mark.parametrize("name", ["nquads", "turtle", "jsonld", "xlsx"])
def test_a_staff_export_gives_both_views_back(mixed, kb, name):
    file = kb.parent / f"out.{name}"
    api.export(file, kb=mixed, format=name, view="staff")
    report = api.load(file, kb=kb)
    assert [
        p
        for p in report["problems"]
        if p["severity"] == "error" or p["code"] == "unused-statements"
    ] == []
    assert dump(kb, "public") == dump(mixed, "public")
    source = ("#source", "#asTyped") if name == "xlsx" else ("#asTyped",)
    ours, theirs = (
        [line for line in dump(k) if not any(word in line for word in source)] for k in (kb, mixed)
    )
    assert ours == theirs


def test_an_edit_to_exported_rdf_is_followed(kb, load, tmp_path):
    load(t=[{"id": "1", "title": "Nets", "access": "open"}, {"id": "2", "title": "Boats"}])
    edited = [
        line.replace("access/open>", "access/closed>")
        if "#access>" in line
        else line.replace('title> "Boats"', 'title> "Ships"')
        for line in dump(kb)
    ]
    (tmp_path / "edited.nt").write_text("\n".join(edited), "utf-8")
    api.load(tmp_path / "edited.nt", kb=tmp_path / "new")
    assert titles(tmp_path / "new", "public") == ["Ships"]


def test_an_export_is_refused_where_its_staff_only_fields_would_be_public(kb, load, tmp_path):
    load(t=[{"id": "1", "title": "Nets", "publisher": "X"}])
    run("config", "staff_only_fields", "publisher", "--kb", kb)
    dump(kb)
    report = api.load(tmp_path / "kb-staff.nt", kb=tmp_path / "new")
    assert (report["loaded"], report["problems"][0]["code"]) == (None, "staff-only")


def test_an_edited_public_copy_keeps_what_is_withheld(kb, load, tmp_path):
    load(t=[row("dat59", 题名="旧", 口述者政治面貌="SECRET", 口述者出生日期="19360512")])
    api.export(tmp_path / "out", kb=kb, format="csv")
    file = tmp_path / "out/dat59.csv"
    file.write_text(file.read_text("utf-8").replace("旧", "新"), "utf-8")
    assert api.load(file, kb=kb)["loaded"]["changed"] == 1
    assert titles(kb, "public") == ["新"]
    assert values(kb, "?p vv:politics ?x ; vv:birthDate '1936-05-12'^^xsd:date") == ["SECRET"]
    file.write_text(file.read_text("utf-8").replace(",1936,", ",1937,"), "utf-8")
    assert [
        p["field"] for p in api.load(file, kb=kb)["problems"] if p["code"] == "public-copy"
    ] == ["口述者出生日期"]


def test_no_cell_is_a_formula(mixed, tmp_path):
    for name in ("xlsx", "csv"):
        api.export(tmp_path / f"out.{name}", kb=mixed, format=name, view="staff")
    cells = [
        c for cells in openpyxl.load_workbook(tmp_path / "out.xlsx")["dc"] for c in cells if c.value
    ]
    assert {cell.data_type for cell in cells} == {"s"}
    assert "=1+1" in [cell.value for cell in cells]
    with (tmp_path / "out.csv/dc.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [
            cell for cells in csv.reader(file) for cell in cells if cell.startswith(tuple("=+-@"))
        ] == []


@settings(max_examples=60)
@given(st.text(st.sampled_from("a 字\"'=+-@,;\n<>r/_x0D"), max_size=12).map(str.strip).filter(bool))
def test_any_text_survives_both_kinds_of_table(tmp_path_factory, text):
    rows = [["identifier", "title"], ["1", text]]
    with (
        (path := tmp_path_factory.getbasetemp() / "any.xlsx").open("wb") as file,
        new_workbook(file) as workbook,
    ):
        add_list(workbook, "dc", rows, ())
    for content in (as_csv(rows), path.read_bytes()):
        assert list(read(content).records[0].cells.values()) == [["1"], [text]]


def test_a_folder_that_holds_files_is_not_written_into(mixed, tmp_path):
    (tmp_path / "mine.csv").touch()
    assert (
        "not empty"
        in run("export", "--format", "csv", "-o", tmp_path, "--kb", mixed, status=2).stderr
    )


@pytest.mark.parametrize("profile", SCHEMA.profiles.values(), ids=SCHEMA.profiles)
def test_a_filled_template_loads(profile, tmp_path):
    write_template(profile, SCHEMA, tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    sheet, cells, fields = book.worksheets[0], row(profile.id), list(profile.fields.values())
    assert [cell.value.startswith("*") for cell in sheet[1]] == [field.required for field in fields]
    assert {dimension.number_format for dimension in sheet.column_dimensions.values()} == {"@"}
    rules = sheet.data_validations.dataValidation
    assert [rule.type == "list" for rule in rules] == [field.reader == "term" for field in fields]
    assert all(rule.prompt for rule in rules)
    sheet.append([cells.get(field.full_name) for field in fields])
    book.save(tmp_path / "t.xlsx")
    archive = Archive((tmp_path / "t.xlsx").read_bytes())
    assert [record.profile for record in archive.batch.records] == [profile.id]
    assert archive.errors == archive.batch.problems == []


def test_the_template_and_profiles_commands(tmp_path):
    assert [profile["id"] for profile in run_json("profiles")] == list(SCHEMA.profiles)
    run("template", "dat59", cwd=tmp_path)
    assert "exists" in run("template", "dat59", cwd=tmp_path, status=2).stderr
    assert "dat59" in run("template", "dat58", status=2).stderr


@pytest.fixture
def faulty(tmp_path):
    return write_csv(tmp_path / "faulty.csv", [video("=1+1"), video("", 촬영일="20211301")])


def test_the_marked_workbook_can_be_corrected_and_loaded(faulty, tmp_path):
    report = run_json(
        "validate", faulty, "--report", tmp_path / "r.xlsx", "--language", "ko", status=1
    )
    errors = {p["cell"]: p["message"] for p in report["problems"] if p["severity"] == "error"}
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    sheet = book.worksheets[0]
    marked = [cell for cells in sheet for cell in cells if cell.fill.fgColor.rgb == "FFF8C9C4"]
    assert [cell.coordinate for cell in marked] == sorted(errors)
    for cell in marked:
        assert errors[cell.coordinate] in cell.comment.text
        cell.value = "20211201"
    book.save(tmp_path / "r.xlsx")
    assert book.worksheets[1].max_row == len(report["problems"]) + 1
    assert (
        "one of the files"
        in run("validate", tmp_path / "r.xlsx", "--report", tmp_path / "r.xlsx", status=2).stderr
    )


def test_the_w3c_report(faulty, shared, tmp_path):
    run("validate", faulty, "--report", tmp_path / "r.ttl", status=1)
    report, sh = rdflib.Graph().parse(tmp_path / "r.ttl"), rdflib.Namespace(SH.iri)
    assert [conforms.toPython() for conforms in report.objects(None, sh.conforms)] == [False]
    found = {
        (str(report.value(r, sh.resultPath)), report.value(r, sh.sourceConstraintComponent))
        for r in report.subjects(sh.resultSeverity, sh.Violation)
    }
    assert found == {
        ("http://purl.org/dc/terms/title", sh.MinCountConstraintComponent),
        (VV.recordedOn, sh.ClassConstraintComponent),
    }
    run("validate", write_csv(faulty, [row("dc")]), "--report", tmp_path / "r.ttl")
    assert "sh:conforms true" in (tmp_path / "r.ttl").read_text()


def test_dbf_and_xml_hold_every_value(kb, load, tmp_path):
    long = "𠮷祥的一生" * 100
    load(
        t=[
            row("dat59", 口述者简历=long, 口述者文化程度="高中毕业以后自学", 件号="0007")
            | {"架": "3"}
        ],
        u=[video("A")],
    )
    stored = read((tmp_path / "in/t.csv").read_bytes()).records[0].cells
    for name in ("dbf", "dat59-xml"):
        notices = run(
            "export",
            "--format",
            name,
            "-o",
            tmp_path / f"out.{name}",
            "--view",
            "staff",
            "--kb",
            kb,
        ).stderr
        assert "1 record(s) that are not DA/T 59" in notices
        assert "架" in notices
        assert api.load(tmp_path / f"out.{name}", kb=tmp_path / name)["loaded"]
        assert values(tmp_path / name, "?i vv:narratorLifeChronology ?x") == [long]
        assert name != "dbf" or (
            "out.dbt: 口述者简历" in notices and "口述者文化程度 10→16" in notices
        )
    (record,) = DBF(tmp_path / "out.dbf", encoding="gb18030")
    assert sorted(filter(None, record.values())) == sorted(cells[0] for cells in stored.values())
    (tmp_path / "out.dbt").unlink()
    assert ".dbt" in run("validate", tmp_path / "out.dbf", status=2).stdout


@pytest.mark.parametrize("view", ["public", "staff"])
def test_ead_is_valid_and_keeps_access(mixed, demo, shared, tmp_path, view):
    schema = xml_schema(shared / "specs/ead2002", "ead.xsd")
    for source in (demo, mixed):
        api.export(tmp_path / "out.xml", kb=source, format="ead", view=view)
        schema.assertValid(etree.parse(tmp_path / "out.xml"))
    again = Archive((tmp_path / "out.xml").read_bytes())
    # A title with a concealed name comes back for staff alone, beside the one that the public reads.
    concealed = {title for title in titles(mixed, view) if World(3, 4).real_name in title}
    assert [title for title in concealed if title not in again.staff] == []
    assert set(titles(mixed, view)) - concealed <= {
        label.replace('g,"h" i', 'g,"h"\ni')
        for label in again.staff("?unit vv:findingAid [] ; rdfs:label ?x")
    }
    assert '"秘' not in again.public.text.replace('"秘密', "")
    assert "Silent" not in again.public


def test_dspace_has_a_collection_and_a_valid_form_for_each_kind(demo, shared, tmp_path):
    api.export(out := tmp_path / "out", kb=demo, format="dspace")
    kinds = sorted(folder.name for folder in out.iterdir() if folder.is_dir())
    assert (
        sum(kind.startswith("papers-") for kind in kinds)
        == len(
            values(
                demo,
                "?i vv:storageLocation [] ; dcterms:type ?x ; a vv:Item FILTER NOT EXISTS { ?i vv:withheldBecause [] }",
                select="DISTINCT ?x",
            )
        )
        > 3
    )
    assert etree.parse(out / "structure.xml").xpath("//collection/description/text()") == kinds
    for stem in ("submission-forms", "input-forms"):
        forms = etree.parse(out / f"{stem}.xml")
        etree.DTD(shared / f"specs/dspace/{stem}.dtd").assertValid(forms)
        assert forms.xpath("//form/@name") == kinds
        assert set(forms.xpath("//input-type/@value-pairs-name")) == set(
            forms.xpath("//value-pairs/@value-pairs-name")
        )
    used = {
        e for file in out.rglob("metadata_*.xml") for e in etree.parse(file).xpath("//@element")
    }
    assert used <= set(etree.parse(out / "registry.xml").xpath("//element/text()"))
    assert api.load(out, kb=tmp_path / "kb", open_by_default=True)["loaded"]
    assert titles(tmp_path / "kb") == titles(demo, "public")


# Those of DSpace's dublin-core-types.xml that we might write.
STOCK = """title title.alternative identifier identifier.citation identifier.other identifier.uri
contributor contributor.author publisher subject description description.abstract
description.tableofcontents date date.created date.issued type format format.extent format.medium
source language coverage.spatial coverage.temporal rights relation relation.haspart relation.ispartof
relation.hasversion relation.isversionof relation.isformatof relation.isreferencedby"""


def test_dspace_knows_every_field_and_can_browse_by_narrator(kb, load, tmp_path):
    load(t=[row("dc", coverage="The north", narrator="Ann Quay")], p=[row("photo-item")])
    notices = api.export(out := tmp_path / "out", kb=kb, format="dspace")
    assert "do not copy them over" in " ".join(notices)
    known = {f"dc.{name}" for name in STOCK.split()}
    known |= {
        ".".join(t.xpath("*/text()")) for t in etree.parse(out / "registry.xml").iter("dc-type")
    }
    said = {
        ".".join((root.get("schema"), v.get("element"), v.get("qualifier"))).removesuffix(".none")
        for root in (etree.parse(file).getroot() for file in out.glob("*/*/*.xml"))
        for v in root
    }
    forms = etree.parse(out / "submission-forms.xml")
    asked = {".".join(f.xpath("*[starts-with(name(), 'dc-')]/text()")) for f in forms.iter("field")}
    assert {"dc.coverage", "dc.contributor.narrator"} <= said <= said | asked <= known
    assert forms.xpath("//form[not(.//dc-element = 'title')]") == []
    steps = etree.parse(out / "item-submission.xml").xpath("//step-definition/@id")
    assert steps == forms.xpath("//form/@name")


def test_dspace_from_the_staff_view_publishes_nothing_more_when_loaded(mixed, kb):
    assert (
        "cannot withhold"
        in api.export(kb.parent / "out", kb=mixed, format="dspace", view="staff")[-1]
    )
    assert api.load(kb.parent / "out", kb=kb, open_by_default=True)["loaded"]
    assert set() < set(titles(kb, "public")) <= set(titles(mixed, "public"))


@pytest.mark.parametrize("seed", [3, 4, 5])
@pytest.mark.parametrize("name", ["ead", "dspace"])
def test_no_withheld_value_comes_out_through_a_staff_export(name, seed, tmp_path):
    tables = (world := World(seed, seed)).tables.items()
    files = [write_csv(tmp_path / f"{profile}.csv", rows) for profile, rows in tables]
    assert api.load(files, kb=tmp_path / "kb", open_by_default=True)["loaded"]
    api.export(tmp_path / "out", kb=tmp_path / "kb", format=name, view="staff")
    assert api.load(tmp_path / "out", kb=tmp_path / "new", open_by_default=True)["loaded"]
    public, staff = (
        set(
            re.findall(
                rf"{SECRET}\d+x\d+|{world.real_name}", "\n".join(dump(tmp_path / "new", view))
            )
        )
        for view in ("public", "staff")
    )
    assert titles(tmp_path / "new", "public")
    assert (public, bool(staff)) == (set(), True)
