"""The upload's plan, deciding doubts, and the question before anything withheld is published."""

import pytest
from playwright.sync_api import expect

import api
from kb.storage.directory import Directory
from kb.storage.tokens import create_token
from tests.support.programs import serving
from tests.support.rows import write_csv

OPEN = "Publish records that state nothing about access"
UPDATE = "Change only the columns that the file has"


@pytest.fixture(scope="module")
def kb(tmp_path_factory):
    """One for all the tests, as a server is slow to start. Each test has records of its own."""
    return tmp_path_factory.mktemp("review") / "kb"


@pytest.fixture(scope="module")
def running(kb):
    api.load([write_csv(kb.parent / "first.csv", [record("A-1", access="open")])], kb=kb)
    token = create_token(Directory(kb), "tests")
    with serving(kb) as server:
        yield server, token


@pytest.fixture
def site(page, running):
    """The server as the public sees it, with the page signed in."""
    server, token = running
    page.request.post(f"{server.address}/staff", form={"token": token}, max_redirects=0)
    return server


@pytest.fixture
def check(page, site, tmp_path):
    def check_rows(*rows, tick=None):
        page.goto(f"{site.address}/staff/upload")
        page.locator("input[type=file]").set_input_files(write_csv(tmp_path / "up.csv", rows))
        page.get_by_label("Profile").select_option("dc")
        if tick:
            page.get_by_label(tick).check()
        press(page, "Check")

    return check_rows


def record(identifier, **cells):
    return {"identifier": identifier, "title": f"Tape {identifier}"} | cells


def press(within, name):
    with getattr(within, "page", within).expect_navigation():
        within.get_by_role("button", name=name, exact=True).click()


def notice(page, words):
    return page.locator(".notice", has_text=words)


def doubt(page, site, words):
    page.goto(f"{site.address}/staff/review")
    return notice(page, words)


def is_public(site, text):
    ask = f'ASK {{ ?s ?p ?o FILTER CONTAINS(STR(?o), "{text}") }}'
    return site.sparql(ask).raise_for_status().json()["boolean"]


def test_an_upload_that_is_silent_about_access_leaves_a_record_closed(page, site, load, check):
    load(dc=[record("K-3", access="비공개")])
    check(record("K-3", title="Tape K-3, corrected"), tick=OPEN)
    expect(notice(page, "Restrictions that stay")).to_contain_text("K-3 keeps its stored access")
    press(page, "Load")
    expect(page.get_by_role("status")).to_contain_text("changed 1")
    assert not is_public(site, "Tape K-3")


def test_lost_values_are_named_and_an_update_keeps_them(page, site, load, check):
    load(dc=[record("F-1", date="1998", description="The mill pond", access="open")])
    corrected = record("F-1", title="The flood", access="open")
    check(corrected)
    emptied = notice(page, "Stored values that are emptied")
    expect(emptied).to_contain_text("F-1 has stored in: date, description")
    expect(emptied.locator("del")).to_have_text("1998 | The mill pond")
    emptied.get_by_role("link", name=UPDATE).click()
    expect(page.get_by_label(UPDATE)).to_be_in_viewport()
    expect(page.get_by_label("Profile")).to_have_value("dc")

    check(corrected, tick=UPDATE)
    expect(page.get_by_label(UPDATE)).to_be_checked()
    expect(emptied).to_have_count(0)
    press(page, "Load")
    assert is_public(site, "The flood")
    assert is_public(site, "The mill pond")


def test_each_decision_has_its_public_result(page, site, load):
    wordings = {"O": "Ask the family", "D": "Ask the donor", "C": "Ask the union"}
    load(
        dc=[
            record(
                f"{group}-{n}",
                rights=words,
                **{"media address": f"https://media.example/{group}{n}.mp4"},
            )
            for group, words in wordings.items()
            for n in (1, 2)
        ]
    )
    expect(doubt(page, site, wordings["C"])).to_contain_text("Records affected: 2.")
    press(notice(page, wordings["C"]), "Keep it closed")
    press(notice(page, wordings["D"]), "Publish the description only")
    assert not is_public(site, "Tape D-")
    press(page, "Publish the description only")
    press(notice(page, wordings["O"]), "Publish it")
    expect(page.locator(".notice.warning li b")).to_have_text(["O-1", "O-2"])
    press(page, "Publish these")
    expect(page).to_have_url(f"{site.address}/staff/review")
    expect(page.locator(".doubt").filter(has_text="Ask the")).to_have_count(0)
    assert {"Tape O-1", "Tape O-2", "Tape D-1", "Tape D-2"} <= set(site.titles())
    assert is_public(site, "example/O1")
    assert not is_public(site, "example/D1")
    assert not is_public(site, "Tape C-")
    page.get_by_text("Decided (").click()
    press(notice(page, wordings["O"]), "Keep it closed")
    expect(page).to_have_url(f"{site.address}/staff/review")
    assert not is_public(site, "Tape O-")


def test_markup_in_a_doubted_wording_stays_text(page, site, check):
    markup = "<script>alert(1)</script>"
    check(record("S-1", title=markup, rights=f'Restricted">{markup}'), tick=OPEN)
    expect(page.locator(".problems")).to_contain_text(markup)
    press(page, "Load")
    page.get_by_role("link", name="Review what is in doubt").click()
    expect(notice(page, "S-1").get_by_role("heading")).to_contain_text(markup)
    expect(page.locator("main script")).to_have_count(0)
    press(notice(page, "S-1"), "Publish it")
    expect(page.locator(".notice.warning .meta")).to_contain_text(markup)
    expect(page.locator("main script")).to_have_count(0)


def test_a_stale_confirmation_is_asked_again(page, site, load):
    load(dc=[record("T-1", rights="See the deed")])
    press(doubt(page, site, "See the deed"), "Publish it")
    load(dc=[record("T-2", rights="See the deed")])
    press(page, "Publish these")
    expect(page.locator(".notice.warning li b")).to_have_text(["T-1", "T-2"])
    assert not is_public(site, "Tape T-")
    press(page, "Publish these")
    assert {"Tape T-1", "Tape T-2"} <= set(site.titles())


def test_a_stale_plan_is_shown_again(page, site, load, check):
    check(record("P-1", access="open"))
    load(dc=[record("P-1", access="closed")])
    press(page, "Load")
    expect(notice(page, "Withheld now, and would be published")).to_contain_text("P-1")
    assert not is_public(site, "Tape P-1")
    press(page, "Load, and publish these")
    expect(notice(page, "Withheld until now, and published")).to_contain_text("P-1")
    assert is_public(site, "Tape P-1")
