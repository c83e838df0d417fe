"""What a document brings beside its units obeys the same rules: names, links, tags and notes."""

import pytest

from kb.model.views import View
from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.documents import OHMS, ead, unit
from tests.support.programs import dump
from tests.support.rows import row

NAMED = """<controlaccess><persname role="donor" authfilenumber="https://auth.example/{0}">{0}, Bo</persname>
<subject>{0} boats</subject></controlaccess>
<scopecontent><p>See <extref href="https://media.example/{0}">{0} scan</extref></p></scopecontent>"""
RICH = OHMS.replace(
    "<keywords>herring;salt</keywords>",
    """<keywords>KEYWORD</keywords><subjects>SUBJECT</subjects>
    <gpspoints><gps>46.7, -117.0</gps><gps_text>PLACE</gps_text></gpspoints>
    <hyperlinks><hyperlink>https://media.example/LINK</hyperlink><hyperlink_text>CAPTION</hyperlink_text></hyperlinks>""",
).replace(
    "trawlers.",
    "trawlers.[[footnote]]1[[/footnote]]\n[[footnotes]][[note]]FOOTNOTE[[/note]][[/footnotes]]",
)
BROUGHT = ("KEYWORD", "SUBJECT", "PLACE", "46.7", "LINK", "CAPTION", "FOOTNOTE")


def finding_aid(secret):
    closed = unit(secret, NAMED.format(secret), 'id="b" audience="internal"')
    return ead(
        closed
        + unit(
            "Open",
            NAMED.format("Oake") + f'<odd audience="internal">{NAMED.format(secret)}</odd>',
            'id="a"',
        )
    )


def test_the_public_graph_of_a_finding_aid_depends_on_its_public_parts_alone():
    one, other = (Archive(finding_aid(secret)) for secret in ("Secret", "Hidden"))
    assert all(
        text in one.public for text in ("Oake, Bo", "auth.example/Oake", "Oake scan", "Oake boats")
    )
    assert "auth.example/Secret" in one.staff
    assert set(one.public.graph) == set(other.public.graph)


def test_a_heading_does_not_name_a_narrator_who_is_withheld():
    headed = ead("").replace("<dsc>", f"{NAMED.format('Oake')}<dsc>")
    headed = headed.replace("<dsc></dsc>", f"<dsc>{unit('Open')}</dsc>")
    assert Archive(headed).public.labels("Person") == ["Oake, Bo"]
    closed = [row("dc", narrator="Bo Oake", access="closed")]
    assert Archive(headed, closed).public.labels("Person") == []


@pytest.mark.parametrize(
    ("cells", "shown"),
    [
        ({"access": "open"}, list(BROUGHT)),
        ({"access": "description only"}, []),
        ({"closed passage": "00:02:10-00:02:20"}, []),
        (
            {"pseudonym": "Mrs N"},
            ["KEYWORD", "SUBJECT", "PLACE", "46.7", "LINK", "CAPTION", "FOOTNOTE"],
        ),
    ],
)
def test_what_an_index_point_brings_goes_with_its_words(kb, tmp_path, cells, shown):
    desk = Desk(kb)
    (tmp_path / "1.xml").write_text(RICH.replace("KEYWORD", "KEYWORD;Ann Quay's boat"))
    desk("load 1.xml --open")
    desk.load([{"accession": "OH1"} | cells], "--update --profile ohms")
    assert desk.shows(*BROUGHT, view=View.STAFF) == list(BROUGHT)
    assert desk.shows("Nets", *BROUGHT) == ["Nets", *shown]
    assert bool(desk.shows("Quay")) == ("pseudonym" not in cells)


def test_a_public_finding_aid_loaded_over_its_original_loses_nothing(kb, tmp_path):
    desk = Desk(kb)
    (tmp_path / "1.xml").write_text(finding_aid("Secret"))
    desk("load 1.xml --open")
    before = dump(kb)
    desk("export --format ead -o public.xml")
    assert "Secret" not in (tmp_path / "public.xml").read_text()
    desk("load public.xml --open")
    assert dump(kb) == before


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("OH1.txt", "Ann: The WORDS came\n\nBo: And then\n".encode("utf-16")),
        ("OH1.csv", b"speaker,words,timestamp\nAnn,The WORDS came,\nBo,And then,\n"),
    ],
)
def test_a_transcript_without_times_is_shown_on_request_until_a_passage_closes(
    kb, tmp_path, name, content
):
    desk, record = Desk(kb), {"identifier": "OH1", "title": "Nets", "access": "open"}
    desk.load([record])
    (tmp_path / name).write_bytes(content)
    assert "--publish" in desk(f"attach {name}")
    assert (desk.shows("WORDS", view=View.STAFF), desk.shows("WORDS")) == (["WORDS"], [])
    desk(f"attach {name} --publish")
    assert desk.shows("WORDS") == ["WORDS"]
    desk.load([record | {"closed passage": "00:10:00-00:11:00"}])
    assert desk.shows("Nets", "WORDS") == ["Nets"]


@pytest.mark.parametrize(
    ("header", "remark", "shown"),
    [
        ("Checked", "ASIDE", ["WORDS"]),
        ("Notes", "ASIDE: do not publish", []),
        ("Restricted", "ASIDE", []),
    ],
)
def test_what_stands_beside_a_transcript_is_for_staff(kb, tmp_path, header, remark, shown):
    desk = Desk(kb)
    desk.load([{"identifier": "OH1", "title": "Nets", "access": "open"}])
    table = f"ABOVE\n\ntime,words,{header}\n00:00:05,The WORDS came,{remark}\n"
    (tmp_path / "OH1.csv").write_text(table)
    desk("attach OH1.csv --publish")
    assert len(desk.shows("WORDS", "ASIDE", "ABOVE", view=View.STAFF)) == 3
    assert desk.shows("WORDS", "ASIDE", "ABOVE") == shown


RICO = """@prefix rico: <https://www.ica.org/standards/RiC/ontology#> . @prefix : <https://archive.example/> .
:set a rico:RecordSet ; rico:title "Harbour" ; rico:includesOrIncluded :one, :two .
:one a rico:Record ; rico:title "Nets" ; rico:hasCreator :ann .
:two a rico:Record ; rico:title "SECRET" ; rico:hasCreator :bo ; rico:hasOrHadInstantiation :tape .
:tape a rico:Instantiation ; rico:conditionsOfAccess "Closed until 2060" .
:ann a rico:Person ; rico:name "Ann Quay" ; rico:birthDate "1936-05-12" .
:bo a rico:Person ; rico:name "Bo SECRET" ."""
EAC = """<eac-cpf xmlns="urn:isbn:1-931666-33-4"><control><recordId>p1</recordId></control><cpfDescription>
<identity><entityType>person</entityType><nameEntry><part>Ann Quay</part></nameEntry></identity>
<description><existDates><dateRange><fromDate standardDate="1936-05-12">12 May 1936</fromDate></dateRange>
</existDates></description></cpfDescription></eac-cpf>"""


def test_a_condition_on_an_instantiation_withholds_its_record_and_its_creator():
    archive = Archive(RICO)
    assert (archive.public.labels("Item"), "SECRET" in archive.public) == (["Nets"], False)


@pytest.mark.parametrize("document", [RICO, EAC], ids=["rico", "eac"])
def test_the_public_gets_the_year_of_a_birth_alone(document):
    archive = Archive(document)
    assert archive.public("?p rdfs:label 'Ann Quay' ; vv:birthYear ?x") == ["1936"]
    assert "1936-05-12" in archive.staff
    assert not any(day in archive.public for day in ("1936-05-12", "12 May"))


@pytest.mark.parametrize(
    "way",
    [
        ":x rico:isIncludedInTransitive :two .",
        ":two rico:includes :x .",
        "[] a rico:WholePartRelation ; rico:relationHasSource :two ; rico:relationHasTarget :x .",
        ":x rico:recordResourceIsSourceOfRecordResourceToInstantiationRelation :r . "
        ":r a rico:RecordResourceToInstantiationRelation . :tape rico:thingIsTargetOfRelation :r .",
        "[] rico:proxyFor :x ; rico:proxyIn :two .",
        ":x rico:hasOrHadInstantiation [ rico:hasOrHadDerivedInstantiation :tape ] .",
        '[] a rico:Rule ; rico:title "Closed for 75 years" ; rico:regulatesOrRegulated :x .',
        ':x <http://purl.org/dc/terms/accessRights> "Restricted" .',
        ":x <http://purl.org/dc/terms/accessRights> <https://vocabulary.example/embargoedAccess> .",
        ':x rico:hasOrHadInstantiation [ :embargoUntil "2060" ] .',
    ],
)
def test_a_restriction_in_ric_o_is_found_however_it_is_said(way):
    record = f'{RICO}\n:x a rico:Record ; rico:title "Other" .\n'
    assert Archive(record).public.labels("Item") == ["Nets", "Other"]
    assert Archive(record + way).public.labels("Item") == ["Nets"]


@pytest.mark.parametrize(("status", "people"), [("approved", ["Ann Quay"]), ("inProcess", [])])
def test_an_authority_record_that_is_not_approved_waits(status, people):
    stated = EAC.replace("</control>", f"<publicationStatus>{status}</publicationStatus></control>")
    assert Archive(stated).public.labels("Person") == people


def test_coordinates_are_no_part_of_a_places_name():
    place = "<geogname><part>Hull</part><geographiccoordinates>53.7, -0.3</geographiccoordinates></geogname>"
    archive = Archive(ead(unit("Open", f"<controlaccess>{place}</controlaccess>")))
    assert (archive.public.labels("Place"), "53.7" in archive.staff) == (["Hull"], True)


@pytest.mark.parametrize(
    ("inside", "attributes", "is_public"),
    [
        ('<odd type="publicationStatus"><p>draft</p></odd>', "", False),
        ('<odd type="publicationStatus"><p>Published</p></odd>', "", True),
        ('<accessrestrict type="closed"/>', "", False),
        ('<accessrestrict type="open"><p>No restrictions.</p></accessrestrict>', "", True),
        ("<accessrestrict><head>Closed to researchers</head></accessrestrict>", "", False),
        ("<accessrestrict><head>Conditions Governing Access</head><p/></accessrestrict>", "", True),
        ("", 'altrender="restricted"', False),
        ("", 'altrender="bold"', True),
    ],
)
def test_a_restriction_outside_a_units_text_counts(inside, attributes, is_public):
    assert (
        Archive(ead(unit("Nets", inside, attributes))).public.labels("Item") == ["Nets"] * is_public
    )
