"""OHMS, EAD, DSpace, DBF and XML, through the same checks and access rules as a table."""

import io
import socket
import zipfile
from xml.sax.saxutils import escape

import pytest

import api
from tests.support.archives import Archive, read
from tests.support.documents import OHMS, dbf, ead, unit
from tests.support.programs import run_json, titles, values
from tests.support.rows import SCHEMA, row


def refusal(content, **options):
    (problem,) = [p for p in read(content, **options).problems if p.severity == "error"]
    return problem.message


def test_ohms_index_points_are_segments_with_their_part_of_the_transcript():
    archive = Archive(OHMS)
    assert archive.problems == []
    pattern = "?s a vv:Segment ; rdfs:label ?l ; vv:startSecond ?t ; vv:transcript ?w"
    pattern += " ; vv:text|vv:keyword/rdfs:label ?x"
    assert archive.public(pattern, "?l ?t ?x ?w") == [
        ("Childhood", "0", "On the harbour", "I was born here.\nWe mended sails."),
        ("Work", "120", "herring", "Then came the trawlers."),
        ("Work", "120", "salt", "Then came the trawlers."),
    ]
    assert archive.public.labels("Narrator") == ["Quay, Ann"]


def test_a_word_of_an_ohms_transcript_leads_to_its_time(kb, tmp_path):
    (tmp_path / "any.name").write_text(OHMS)
    api.load(tmp_path / "any.name", kb=kb, open_by_default=True)
    (hit,) = run_json("search", "trawlers", "--view", "public", "--kb", kb)["hits"]
    assert [(segment["label"], segment["start"]) for segment in hit["segments"]] == [("Work", 120)]


@pytest.mark.parametrize("value", ["1", "yes"])
def test_an_ohms_use_restriction_closes(value):
    archive = Archive(OHMS.replace("<userestrict>0", f"<userestrict>{value}"))
    assert (archive.staff.labels("Item"), archive.public.labels("Item")) == (["Nets"], [])


def test_a_fault_in_xml_is_given_its_line_and_element():
    (error,) = Archive(
        OHMS.replace("<title>Nets</title>", "").replace("<record", "\n<record")
    ).errors
    assert (error.place, error.row, error.cell, error.field, error.code) == (
        "line 3",
        3,
        None,
        "title",
        "required",
    )


def test_components_need_no_level_title_or_number():
    archive = Archive(
        ead(
            "<c01><c02><did/></c02><c02><did/></c02><c02><did><unitdate>May 1950</unitdate></did></c02></c01>"
        )
    )
    assert len(archive.public("?x dcterms:isPartOf/dcterms:isPartOf/rdfs:label 'Papers'")) == 3
    assert archive.public("?i a vv:Item ; vv:latest ?x") == ["1950-05-31"]


def test_a_finding_aid_may_be_very_deep():
    nested = unit("leaf")
    for depth in range(400):
        nested = unit(f"level {depth}", nested)
    assert len(Archive(ead(nested)).public("?i rdfs:label 'leaf' ; dcterms:isPartOf+ ?x")) == 401


INTERNAL = 'audience="internal"'


@pytest.mark.parametrize(
    "closed",
    [
        unit("SECRET", attributes=INTERNAL),
        unit("SECRET", unit("SECRET", attributes='audience="external"'), INTERNAL),
        f"<c><did {INTERNAL}><unittitle>SECRET</unittitle></did>{unit('SECRET')}</c>",
        f"<dsc {INTERNAL}>{unit('SECRET')}</dsc>",
        unit("Shown", f"<scopecontent {INTERNAL}><p>SECRET</p></scopecontent>"),
        unit("Shown", f"<odd><p>To <persname {INTERNAL}>SECRET</persname>.</p></odd>"),
        unit("Shown", f"<controlaccess {INTERNAL}><persname>SECRET</persname></controlaccess>"),
        unit(f"Shown <unitdate {INTERNAL}>SECRET</unitdate>"),
        f"<c><did><origination><persname {INTERNAL}><part>SECRET</part></persname></origination></did></c>",
        f"<c><did><langmaterial><language {INTERNAL}>SECRET</language></langmaterial></did></c>",
        f'<c><did><dao {INTERNAL} href="https://media.example/SECRET"/></did></c>',
    ],
)
def test_whatever_is_internal_is_kept_for_staff(closed):
    archive = Archive(ead(unit("Open") + closed))
    assert "Open" in archive.public.labels("Item")
    assert "SECRET" in archive.staff
    assert "SECRET" not in archive.public


def test_a_finding_aid_replaces_its_earlier_self(kb, tmp_path):
    file = tmp_path / "aid.xml"
    file.write_text(ead(unit("A") + unit("B") + unit("C")))
    api.load(file, kb=kb, open_by_default=True)
    before = values(kb, "?x rdfs:label 'C'")
    file.write_text(ead(unit("New") + unit("B", attributes=INTERNAL) + unit("C")))
    report = api.load(file, kb=kb, open_by_default=True)
    assert titles(kb, "public") == ["C", "New"]
    assert values(kb, "?x rdfs:label 'C'") == before
    assert [problem["code"] for problem in report["problems"]] == ["dropped"]


def test_internal_entities_expand():
    prologue = '<!DOCTYPE ead SYSTEM "ead.dtd" [<!ENTITY who "Ann">]>'
    assert Archive(ead(unit("&who;&rsquo;s caf&eacute;"), prologue=prologue)).public.labels(
        "Item"
    ) == ["Ann’s café"]


def test_entities_expand_within_a_limit():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    bomb = ead(unit("&e10;"), prologue=f'<!DOCTYPE ead [<!ENTITY e0 "ha">{entities}]>')
    assert "expand past the limit" in refusal(bomb)


def test_nothing_outside_the_file_is_read(tmp_path):
    (tmp_path / "other.txt").write_text("SECRET")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/x"
        assert Archive(ead(unit("A"), prologue=f'<!DOCTYPE ead SYSTEM "{address}">')).errors == []
        for source in (address, (tmp_path / "other.txt").as_uri()):
            prologue = f'<!DOCTYPE ead [<!ENTITY outside SYSTEM "{source}">]>'
            assert "the entity outside" in refusal(ead(unit("&outside;"), prologue=prologue))
            read(ead(unit("A"), prologue=f'<!DOCTYPE ead [<!ENTITY % p SYSTEM "{source}">%p;]>'))
        assert "not valid RDF" in refusal(f'{{"@context": "{address}", "@id": "urn:a"}}')
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (ead(unit("A"))[:-20], "cut short"),
        (ead("<c>" * 1500 + "</c>" * 1500), "nested more than 1,000"),
        (ead("<c>" * 100_000 + "</c>" * 100_000), "nested more than 1,000"),
        ('{"a":' * 500 + "1" + "}" * 500, "nested more than 100"),
        (ead(unit("x" * 1_000_001)), "more than 1,000,000 characters"),
        ("<ead><eadheader/></ead>", "no archdesc"),
        ("<!DOCTYPE html><html><p>Hello</p></html>", "XML of a kind that is not read"),
        ("@prefix a: <urn:a> . a:b a:c", "not valid RDF"),
        (dbf([["cjbh", "tm"], ["1", "题"], ["2", "名"]])[:-4], "damaged or cut short"),
        (dbf([["id", "title"], ["1", "题"]]), "--encoding"),
        (ead(unit("café")).encode("cp1252"), "--encoding"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_read_gets_one_sentence(content, words):
    assert words in refusal(content)


def test_a_map_is_never_passed_over():
    assert "profile ohms, not dc" in refusal(OHMS, profile="dc")


RECORD = row("dat59", 题名="𠮷祥村的水", 件号="0001")
FIELDS = {f.full_name: f for f in SCHEMA.profiles["dat59"].fields.values()}
# As the standard prints them: ztmc and ztdm stand twice.
CODES = [FIELDS[name].short_name.rstrip("2") for name in RECORD]


@pytest.mark.parametrize(
    "content",
    [
        dbf([CODES, RECORD.values()]),
        dbf([[code.upper() for code in CODES], RECORD.values()], code_page=0x4D),
        dbf([CODES, RECORD.values()], code_page=0x57),
        dbf([CODES, RECORD.values()], "utf-8"),
        dbf([CODES, RECORD.values(), RECORD.values()], deleted=[0]),
        *(
            f'<?xml version="1.0" encoding="{declared}"?><目录><全部><件>{fields}</件></全部></目录>'.encode(
                actual
            )
            for declared, actual in (("GB2312", "gb18030"), ("GBK", "utf-8"), ("UTF-8", "utf-16"))
            for fields in (
                "".join(
                    f"<{c}>{escape(t)}</{c}>" for c, t in zip(CODES, RECORD.values(), strict=True)
                ),
                "".join(f'<field name="{n}">{escape(t)}</field>' for n, t in RECORD.items()),
            )
        ),
    ],
    ids=range(11),
)
def test_dbf_and_xml_give_the_record_of_the_table(content):
    assert [record.cells for record in read(content).records] == [read([RECORD]).records[0].cells]


def saf(**fields):
    said = (
        f'<dcvalue element="{k.partition("_")[0]}" qualifier="{k.partition("_")[2] or "none"}">{v}</dcvalue>'
        for k, v in fields.items()
    )
    return f"<dublin_core>{''.join(said)}</dublin_core>"


ITEMS = {
    "1/dublin_core.xml": saf(
        title="Open", date_available="2001-01-01T00:00:00Z", description_provenance="SECRET"
    ),
    "1/handle": "12/34\n",
    "1/data.csv": "identifier,title\n5,A bitstream\n",
    "2/dublin_core.xml": saf(title="Embargoed", date_available="2999-01-01"),
    "3/dublin_core.xml": saf(title="Restricted", rights_accessRights="closedAccess"),
}


@pytest.mark.parametrize("zipped", [False, True])
def test_simple_archive_format(kb, tmp_path, zipped):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in ITEMS.items():
            archive.writestr(name, content)
    (tmp_path / "saf.zip").write_bytes(packed.getvalue())
    zipfile.ZipFile(packed).extractall(tmp_path / "saf")
    api.load(tmp_path / ("saf.zip" if zipped else "saf"), kb=kb, open_by_default=True)
    assert titles(kb) == ["Embargoed", "Open", "Restricted"]
    assert values(kb, "?i a vv:Item ; dcterms:identifier ?x", "public") == ["12/34"]
    assert [
        len(values(kb, "?s vv:text ?x FILTER (?x = 'SECRET')", view))
        for view in ("public", "staff")
    ] == [0, 1]


def test_a_past_date_of_availability_publishes_nothing():
    assert (
        Archive(
            ITEMS["1/dublin_core.xml"].replace("<dublin_core>", saf(identifier="1")[:-14]),
            open_by_default=False,
        ).public.labels("Item")
        == []
    )


def test_dspace_batch_csv():
    archive = Archive(
        "id,collection,dc.title[en_US],dc.contributor.author,dc.subject[en],dc.subject[],dc.date.issued,dc.language.iso\n"
        '8d1f,12/1,Nets,"Quay, Ann||Pier, Bo",sea||salt,fish,2011,en_US\n'
    )
    assert archive.problems == []
    assert archive.public.labels("Person") == ["Pier, Bo", "Quay, Ann"]
    assert archive.public.labels("Subject") == ["fish", "salt", "sea"]
    assert archive.public(
        "?i a vv:Item ; dcterms:identifier ?n ; vv:earliest ?d ; dcterms:language/skos:notation ?l",
        "?n ?d ?l",
    ) == [("8d1f", "2011-01-01", "en")]


def test_rdf_that_another_program_wrote():
    archive = Archive(
        """@prefix vv: <https://w3id.org/vivavoce/ontology#> . @prefix d: <http://purl.org/dc/terms/> .
        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        <urn:1> a vv:Item ; d:identifier "1" ; rdfs:label "Nets" ; vv:narrator [ rdfs:label "Ann" ] ;
            d:subject "sea" ; d:date "1950" ; <urn:shelf> "SECRET" .
        <urn:2> a vv:Item ; d:identifier "2" ; d:title "SECRET" ;
            vv:access <https://w3id.org/vivavoce/concept/access/closed> .
        <urn:3> rdfs:comment "Belongs to nothing" ."""
    )
    assert [archive.public.labels(kind) for kind in ("Item", "Narrator", "Subject")] == [
        ["Nets"],
        ["Ann"],
        ["sea"],
    ]
    assert archive.staff.labels("Item") == ["Nets", "SECRET"]
    assert "SECRET" not in archive.public
    assert sorted(problem.code for problem in archive.problems) == [
        "unknown-column",
        "unused-statements",
    ]


def test_conditions_in_prose_withhold_what_open_would_publish():
    prose = "<accessrestrict><p>Not before 2040.</p></accessrestrict>"
    aid = ead(unit("Item", prose) + unit("Series", prose + unit("Silent")))
    archive = Archive(aid)
    assert [warning.value for warning in archive.warnings("doubted")] == ["Not before 2040."] * 2
    assert archive.public.labels("Item") == []
    assert Archive(aid, open_by_default=False).warnings("doubted") == []
