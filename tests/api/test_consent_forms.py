"""What a consent form covers and closes."""

import pytest

from tests.support.desk import Desk
from tests.support.ferry import FERRY, own_id
from tests.support.programs import titles, values


def test_a_copy_of_a_record_that_a_consent_form_closes_is_not_open(clerk, kb):
    original = own_id(kb)
    refusal = {"covers": "OH-009", "signed by": "Ann Lee", "signed on": "2020-01-02"}
    Desk(kb).load([refusal | {"publication and use": "refused"}], "--profile consent")
    assert not Desk(kb).shows("Ferry")
    assert "Saved." in clerk.open(f"/staff/new?profile=dc&copy={original}").press("Save").text
    assert not Desk(kb).shows("Ferry", "Ann Lee")


@pytest.mark.parametrize(
    "covers", ["OH-009 ; MS 2", "MS 2，OH-009", "OH-009\nMS 2", "MS 2 | X、OH-009"]
)
def test_a_refusal_closes_each_record_that_it_lists(clerk, kb, covers):
    Desk(kb).load([FERRY | {"identifier": number} for number in ("MS 2", "2")])
    refusal = {"covers": covers, "signed by": "Ann Lee", "signed on": "2020-01-02"}
    Desk(kb).load([refusal | {"publication and use": "refused"}], "--profile consent")
    assert values(kb, "?i a vv:Item ; dcterms:identifier ?x", "public") == ["2"]
    (closed,) = values(kb, '?x dcterms:identifier "OH-009"')
    assert "2020-01-02" in clerk.open(f"/id/{closed[-20:]}").text


def test_a_refusal_follows_its_record_to_a_new_number(clerk, kb):
    own = own_id(kb)
    refusal = {"covers": "OH-009 ; OH-010", "signed by": "Ann Lee", "signed on": "2020-01-02"}
    Desk(kb).load([FERRY | {"identifier": "OH-010", "title": "Toll"}])
    Desk(kb).load([refusal | {"publication and use": "refused"}], "--profile consent")
    clerk.open(f"/staff/edit/{own}").press("Save", {"identifier": "OH-090"})
    assert "Saved." in clerk.press("Save").text
    assert values(kb, "?i a vv:Item ; dcterms:identifier ?x") == ["OH-010", "OH-090"]
    assert titles(kb, "public") == []
    assert len(values(kb, "?x a vv:Consent")) == 1


def test_a_refusal_closes_what_it_covers_whatever_is_loaded_later(site, clerk, kb, load):
    clerk.open(f"/id/{own_id(kb)}").follow("Add a consent form")
    answers = {
        "signed by": "Ann Lee",
        "signed on": "2020-01-02",
        "valid until": "2021",
        "personal data": "agreed",
    }
    clerk.press("Save", answers).press("Add", files=[("동의서.pdf", b"%PDF-1.4")])
    scan = clerk.page.xpath("//a[contains(@href, 'staff/scan')]/@href")[0].lstrip(".")
    assert (clerk.client.get(scan).content, site.titles()) == (b"%PDF-1.4", ["Ferry"])
    clerk.follow("Edit").press("Save", {"sensitive data": "refused"})
    load(dc=[FERRY | {"title": "Ferries"}])
    assert site.titles() == []
    assert "records a refusal" in clerk.open(f"/id/{own_id(kb, 'Ferries')}").text
    assert "ended on 2021-12-31" in clerk.open("/staff/status").text
    Desk(kb)("check"), Desk(kb)("erase 'Ann Lee' --yes")
    assert (list(kb.glob("uploads/*")), values(kb, "?x a vv:Consent")) == ([], [])


def test_a_consent_form_that_covers_nothing_says_so(load):
    report = load(
        consent=[
            {"covers": "OH-9", "signed by": "A", "signed on": "2020", "third parties": "미동의"}
        ]
    )
    assert [problem["code"] for problem in report["problems"]] == ["covers-nothing"]
