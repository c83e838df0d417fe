import pytest
import xlsxwriter
from playwright.sync_api import expect

from kb.storage.directory import Directory
from kb.storage.tokens import create_token, revoke_token
from tests.support.programs import serving, titles, values
from tests.support.rows import row


@pytest.fixture
def site(page, kb, load):
    """A server, with the page signed in."""
    load(dc=[row("dc", title="开放"), row("dc", title="不开放的", access="closed")])
    with serving(kb) as server:
        page.goto(f"{server.address}/staff")
        page.get_by_label("Token").fill(create_token(Directory(kb), "tests"))
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator(".staff-bar")).to_be_visible()
        yield server


def workbook(path, day):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("目录")
        sheet.write_row(0, 0, ["identifier", "title", "access", "closed until"])
        sheet.write_row(1, 0, ["U1", "上传的", "open", day])
    return path


def test_staff_see_what_is_withheld_until_their_token_is_revoked(page, site, kb):
    page.get_by_role("link", name="Items").click()
    page.get_by_role("link", name="不开放的").click()
    expect(page.locator(".notice.withheld")).to_contain_text("its record says that it is closed")
    revoke_token(Directory(kb), "tests")
    assert page.reload().status == 404


def test_a_workbook_is_marked_corrected_and_loaded(page, site, kb, tmp_path):
    page.goto(f"{site.address}/staff/upload?lang=ko")
    page.locator("input[type=file]").set_input_files(workbook(tmp_path / "a.xlsx", "20200230"))
    page.get_by_role("button", name="검사", exact=True).click()
    expect(page.locator("td.error")).to_have_id("目录-D2")
    expect(page.locator("td.error")).to_contain_text("달력에 없는 날입니다")
    expect(page.get_by_role("button", name="적재")).to_have_count(0)

    page.locator("input[type=file]").set_input_files(workbook(tmp_path / "a.xlsx", "20200228"))
    page.get_by_role("button", name="검사", exact=True).click()
    expect(page.get_by_role("button", name="적재")).to_be_visible()
    assert "上传的" not in titles(kb)
    page.get_by_role("button", name="적재").click()
    expect(page.get_by_role("status")).to_contain_text("추가 1")
    assert "上传的" in site.titles()


def test_a_form_needs_its_key_and_its_own_origin(page, site, tmp_path):
    key = page.locator("input[name=key]").first.input_value()
    cookie = {"Cookie": "; ".join(f"{c['name']}={c['value']}" for c in page.context.cookies())}
    files = {"file": workbook(tmp_path / "a.xlsx", "").read_bytes()}

    def status(key, **headers):
        return site.post(
            "/staff/upload", data={"key": key}, files=files, headers=cookie | headers
        ).status_code

    assert status(key) == 200
    assert status("wrong") == status(key, Origin="http://127.0.0.1:1") == 403
    foreign = site.get("/search?format=json", headers=cookie | {"Sec-Fetch-Site": "same-site"})
    assert "不开放的" not in foreign.text
    assert "不开放的" in site.get("/search?format=json", headers=cookie).text
    page.get_by_role("button", name="Sign out").click()
    expect(page.locator(".staff-bar")).to_have_count(0)
    assert status(key) == 403


def test_a_match_is_found_accepted_and_taken_back(page, site, kb, load):
    load(people=[row("dc", creator=name, collection=name[0]) for name in ("陳大文", "Chen Dawen")])
    page.get_by_role("link", name="Who is who").click()
    page.get_by_role("button", name="Look for matches").click()
    expect(page.locator(".matches li")).to_contain_text("one name in two scripts")
    page.get_by_label("The same", exact=True).check()
    page.get_by_role("button", name="Save the decisions").click()
    expect(page.get_by_text("No proposal is waiting.")).to_be_visible()
    assert len(values(kb, "?x a vv:Person", "public")) == 1
    page.get_by_role("button", name="Take back").click()
    expect(page.locator(".matches li")).to_have_count(1)
    assert len(values(kb, "?x a vv:Person", "public")) == 2


def test_the_status_of_one_collection(page, site, load):
    load(t=[row("dat59", 主题名称=name, 年度="1990", 保管期限="10年") for name in ("治水", "迁村")])
    page.get_by_role("link", name="What is missing or due").click()
    expect(page.locator("#retention li")).to_have_count(2)
    page.get_by_label("Project or collection").select_option(label="治水")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("#retention li")).to_contain_text("ended on 2000-12-31")
