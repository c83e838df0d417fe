"""Small documents of other systems, with what each should give."""

import re
from xml.etree import ElementTree

import pytest
from dbfread import DBF
from lxml import etree

import api
from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.programs import ROOT, serving, values
from tests.support.schemas import xml_schema


@pytest.fixture
def desk(shared, kb):
    return Desk(kb, shared / "cases")


@pytest.fixture
def public(shared):
    return lambda name: Archive((shared / "cases/formats" / name).read_bytes()).public


def test_two_repositories_may_use_one_eadid(desk, kb):
    for name in "aba":
        desk(f"load formats/eadid-{name}.xml --open")
    assert values(kb, "?i a vv:Item ; rdfs:label ?x") == ["Oake ledger", "Penhale diary"]


def test_the_creator_and_subjects_of_an_open_fonds_are_public(public):
    assert public("ead-creator.xml").labels("Person") == ["Harrowgate, Tobin", "Quillon, Vesna"]


def test_names_numbers_and_links(public):
    view = public("ead-names-links.xml")
    people = ["Ivo Penhale", "Oake, Bram", "Tull, John", "Tull, John", "Wray, Ann"]
    assert view.labels("Person") == people
    assert view("[] dcterms:creator/rdfs:label ?x") == [
        "Penhale family",
        "Tarn Guild; Marlow Branch",
    ]
    assert view("[] vv:role ?x") == ["donor", "ive"]
    assert len(view("[] vv:authorityNumber ?x")) == 3
    addresses = {a.rpartition("/")[2] for a in view("[] vv:website|vv:mediaAddress ?x")}
    assert addresses == {"top.pdf", "other-guide", "bare", "a.mp3", "b.mp3", "c1.mp3", "c2.mp3"}
    assert {"Tape A", "the other guide", "Two sides"} <= set(view.labels("WebLink"))


def test_headings_made_of_parts(public):
    view = public("ead3-parts.xml")
    assert [view.labels(kind) for kind in ("Person", "Place", "Subject")] == [
        ["Quillon, Vesna"],
        ["Norway"],
        ["Canals -- History"],
    ]
    assert view("[] skos:altLabel ?x FILTER CONTAINS(?x, 'Vesna')") == ["Quillon, Vesna, 1920-1999"]
    assert view("?i a vv:Item ; dcterms:language/skos:notation ?x") == ["cy", "da", "nl"]
    assert len(view("[] vv:website|vv:mediaAddress ?x")) == 2
    assert public("ead-link-space.xml")("[] vv:mediaAddress ?x") == ["https://media.example/1"]


def test_a_finding_aid_keeps_its_order(desk, kb):
    desk("load formats/ead-order.xml --open")
    (series,) = values(kb, "?x rdfs:label 'Writings'")
    asked = (
        "query($id: ID!) { node(id: $id) { ... on Container { children { nodes { label } } } } }"
    )
    with serving(kb) as server:
        tree, page = (server.get(path).text for path in ("/tree", f"/id/{series[-20:]}"))
        reply = server.post("/graphql", json={"query": asked, "variables": {"id": series}}).json()
    files = ["Zinc", "Apples", "Mills", "Boats"]
    assert sorted(["Accounts", "Letters", "Writings"], key=tree.index) == [
        "Writings",
        "Letters",
        "Accounts",
    ]
    assert sorted(files, key=page.rindex) == files
    assert [node["label"] for node in reply["data"]["node"]["children"]["nodes"]] == files


def test_sync_points_give_times_and_notes_are_no_speech(desk):
    desk("load formats/ohms-sync.xml --open")

    def starts(words):
        return [s["start"] for hit in desk.json(f"search {words}")["hits"] for s in hit["segments"]]

    assert [starts(w) for w in ("'\"salt marsh\"'", "echo", "foxtrot", "Zulu")] == [
        [240],
        [240],
        [300],
        [],
    ]
    assert [desk.json(f"search {word}")["total"] for word in ("Zulu", "footnote")] == [1, 0]
    assert "[00:0" not in desk("search foxtrot")


def test_index_terms_are_things(public):
    view = public("ohms-index-and-markup.xml")
    terms = view("?s a vv:Segment ; dcterms:subject/rdfs:label ?x")
    assert terms == ["Fenmouth", "Floods", "Okonta, Pell"]
    assert ("href" in view, "[[" in view, view.labels("WebLink")) == (False, False, ["Full text"])


def test_dspace_values(public):
    view = public("dspace.csv")
    assert view("?p rdfs:label 'Tull, John' ; vv:authorityNumber ?x") == ["aaaa-1", "bbbb-2"]
    assert view.labels("Subject") == ["Salt; its uses", "Tides"]


@pytest.mark.parametrize("second", ["moved", "two-collections"])
def test_a_dspace_item_moves_with_its_iri(desk, kb, second):
    desk("load reports/dspace-first.csv --open")
    before = values(kb, "?x a vv:Item")
    loaded = desk.json(f"load reports/dspace-{second}.csv --open")["loaded"]
    assert (loaded["added"], loaded["changed"], values(kb, "?x a vv:Item")) == (0, 1, before)
    assert "123/9" in values(kb, "[] vv:collection/rdfs:label ?x")


def test_a_dspace_export_keeps_languages_and_order(desk, tmp_path):
    desk("load formats/dspace.csv --open")
    desk(f"export --format dspace -o {tmp_path}/out")
    said = [v for f in tmp_path.rglob("dublin_core.xml") for v in ElementTree.parse(f).getroot()]
    languages = {v.text: v.get("language") for v in said}
    assert [languages[text] for text in ("Le moulin", "방앗간 이야기", "Star title")] == [
        "fr",
        "ko",
        None,
    ]
    assert list(languages).index("Zeller, Una") < list(languages).index("Abbot, Kit")


@pytest.mark.parametrize("view", ["public", "staff"])
@pytest.mark.parametrize(
    ("source", "syntax"),
    [
        ("cases/formats/ead-names-links.xml", "ead"),
        ("cases/formats/ead3-parts.xml", "ead"),
        ("cases/values/dates-ead-attributes.xml", "ead"),
        ("real/ead2002/ucdavies", "ead"),
        ("real/ead3/NCSU/mc00019.xml", "ead"),
        ("cases/formats/dspace.csv", "dspace"),
        ("real/dspace-exports", "dspace"),
    ],
)
def test_what_is_exported_loads_as_the_same_graph(shared, tmp_path, source, syntax, view):
    first, second, out = (tmp_path / name for name in ("first", "second", "out"))
    api.load(shared / source, kb=first, open_by_default=True)
    api.export(out, kb=first, format=syntax, view=view)
    if syntax == "ead":
        xml_schema(shared / "specs/ead2002", "ead.xsd").assertValid(etree.parse(out))
    api.load(out if syntax == "ead" else out / "dc", kb=second, open_by_default=True)
    assert Desk(second).text() == Desk(first).text() != ""


def test_dbf_has_the_standards_forms_and_names_what_its_code_page_lacks(desk, tmp_path):
    desk("load formats/dbf-as-typed.csv --open")
    assert "Widened" not in desk(f"export --format dbf --view staff -o {tmp_path}/out.dbf")
    (record,) = DBF(tmp_path / "out.dbf", encoding="gbk")
    assert {"20180510", "19380000", "80"} <= set(record.values())
    desk("load formats/dbf-codepage.csv --open")
    assert "936" in desk(f"export --format dbf --view staff -o {tmp_path}/out.dbf")


def test_link_reads_ric_o_names(desk):
    desk("load formats/ead-creator.xml --open")
    proposals = desk.json("link --authority formats/rico-authority.ttl")["proposals"]
    assert sorted(p["other"]["id"].rpartition("/")[2] for p in proposals) == ["body1", "person1"]


@pytest.mark.parametrize("folder", ["hwpx", "docx"])
def test_a_transcript_of_two_recordings(desk, kb, folder):
    desk("load formats/hwpx-item.csv --open")
    desk(f"attach formats/{folder}")
    assert desk.shows("인민군") == ["인민군"] * (folder == "docx")
    desk(f"attach formats/{folder} --publish")
    segments = values(kb, "?s a vv:Segment ; rdfs:label ?x", "public")
    assert segments == ["결혼", "유년시절", "학교", "형의 월북"]
    (hit,) = desk.json("search 인민군 --view public")["hits"]
    assert [(s["file"], s["start"]) for s in hit["segments"]] == [("파일 2", 0)]


def test_a_transcript_as_a_table(desk, kb):
    desk("load formats/ohms-index-and-markup.xml --open")
    desk("attach formats/csv-transcript")
    assert (desk.shows("sluice"), desk.json("search sluice --view staff")["total"]) == ([], 1)
    desk("attach formats/csv-transcript --publish")
    assert values(
        kb, "?s vv:speaker ?p ; vv:startSecond ?t BIND(CONCAT(?p, STR(?t)) AS ?x)", "public"
    ) == [
        "Odile0",
        "Pell90",
    ]


def test_one_archive_in_ric_o_eac_cpf_and_ead(shared, kb):
    desk = Desk(kb, shared / "real")
    desk("load rico-strathclyde ead-atom-strathclyde --open")
    ingham = "?p a vv:Person ; rdfs:label ?name FILTER CONTAINS(?name, 'Ingham')"
    assert len(values(kb, f"{ingham} BIND(?p AS ?x)")) == 1
    standards = values(
        kb,
        f"{ingham} ?r dcterms:creator ?p ; dcterms:conformsTo/rdfs:label ?x FILTER(LANG(?x) = 'en')",
    )
    assert standards == ["Encoded Archival Description", "Records in Contexts"]
    assert desk.shows("Interview 1", "P0395") == []
    desk(
        "review " + " ".join(f"--description-only {g['id']}" for g in desk.json("review")["groups"])
    )
    assert len(desk.shows("Interview 1", "P0395")) == 2
    orders = values(
        kb,
        "?i a <https://w3id.org/vivavoce/shapes/rico#Item> ; rdfs:label ?l ; vv:orderKey ?o BIND(CONCAT(?o, ?l) AS ?x)",
    )
    assert orders
    assert all(re.fullmatch(r"(\d)Interview \1", order) for order in orders)


def test_an_interview_in_a_table_and_in_ohms_is_one(shared, kb):
    desk = Desk(kb, shared / "real")
    desk(f"load oralhist-csv-idaho --map {ROOT}/examples/maps/idaho-lcoh.toml --open")
    before = values(kb, "?x a vv:Interview")
    desk("load ohms-idaho-lcoh --open")
    # Of the 11, one has no date in the table and one spells its narrator otherwise there.
    assert len(set(values(kb, "?x a vv:Interview")) - set(before)) == 2
    assert len(values(kb, "?x a vv:Collection")) == 1
