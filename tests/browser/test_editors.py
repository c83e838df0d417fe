"""YASGUI and GraphiQL, on real archives."""

import pytest
from playwright.sync_api import expect

import api
from api.site import console
from tests.support.programs import serving


@pytest.fixture(scope="module")
def real(shared, tmp_path_factory):
    kb = tmp_path_factory.mktemp("real") / "kb"
    api.load(shared / "real/ohms-idaho-lcoh", kb=kb, open_by_default=True)
    with serving(kb) as server:
        yield server


def retype(page, text):
    page.locator(".CodeMirror").first.click()
    page.keyboard.press("Control+a")
    page.keyboard.type(text, delay=20)


def test_yasgui_runs_completes_warns_and_shares(page, real, libraries):
    page.goto(f"{real.address}/console?lang=ko")
    page.locator(".yasqe_queryButton").click()
    expect(page.locator(".yasr tbody")).to_contain_text("Latah County")
    with page.expect_download() as download:
        page.get_by_role("link", name="result.csv").click()
    assert "Latah County" in download.value.path().read_text("utf-8")
    retype(page, "SELECT * { ?i vv:narrato")
    expect(page.locator(".CodeMirror-hint").first).to_have_text("vv:narrator")
    page.keyboard.type("x ?p }")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("vv:narratox 용어는 없습니다")
    link = page.locator("#share").evaluate("link => link.href")
    retype(page, "SELECT {")
    page.keyboard.press("Control+Enter")
    expect(page.locator(".yasr")).to_contain_text("올바른 SPARQL")
    page.goto("about:blank")
    page.goto(link)
    expect(page.locator(".CodeMirror").first).to_contain_text("vv:narratox")
    assert page.evaluate("JSON.stringify(localStorage)").count("narratox") == 0


def test_graphiql_runs_and_completes_from_the_schema(page, real, libraries):
    page.goto(f"{real.address}/console?language=graphql")
    page.locator(".graphiql-execute-button").click()
    expect(page.locator(".graphiql-response")).to_contain_text('"totalCount": 11')
    expect(page.get_by_role("link", name="result.csv")).to_be_visible()
    retype(page, "{ heritageEl")
    expect(page.locator(".CodeMirror-hint").first).to_have_text("heritageElements")


def test_without_the_libraries_the_plain_console_says_what_is_missing(demo, monkeypatch):
    from starlette.testclient import TestClient

    monkeypatch.setattr(console, "has_libraries", lambda *_: False)
    text = TestClient(api.create_app(demo)).get("/console").text
    assert "YASGUI is missing" in text
    assert "<textarea" in text
