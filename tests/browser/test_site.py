import io
import wave

import pytest
from playwright.sync_api import expect

from tests.support.programs import serving
from tests.support.rows import interview, rendition, row

MARKUP = '<img src=x onerror=alert(1)>"><script>alert(2)</script>{{7*7}}'


def test_from_the_home_page_to_a_narrator(page, server):
    page.goto(server.address)
    page.locator("input[name=q]").fill("合龍之夜")
    page.keyboard.press("Enter")
    expect(page.locator(".hits mark").first).to_have_text("合龙之夜")
    page.locator("aside").get_by_role("link", name="Items").click()
    page.get_by_role("link", name="石有根忆合龙之夜").click()
    page.locator(".diagram a.person", has_text="石有根").locator("circle").click()
    expect(page.locator("h1")).to_have_text("石有根")


@pytest.mark.parametrize(
    ("language", "search"),
    [("en", "Search"), ("zh-Hans", "检索"), ("zh-Hant", "檢索"), ("ko", "검색")],
)
def test_every_page_fits_a_phone_in_every_language(page, server, language, search):
    page.set_viewport_size({"width": 360, "height": 740})
    paths = [
        "",
        "search?q=青河&",
        "tree?",
        "timeline?",
        "console?",
        "ontology?",
        "shapes?",
        "staff?",
    ]
    for kind in ("item", "interview", "person", "event", "place", "recordSet"):
        hit = server.get("/search", params={"kind": kind, "format": "json"}).json()["hits"][0]
        paths.append(f"id/{hit['id'].rpartition('/')[2]}?")
    for path in paths:
        assert page.goto(f"{server.address}/{path or '?'}lang={language}").ok
        assert page.locator(".masthead nav a").first.inner_text() == search
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path


@pytest.mark.parametrize("language", ["sparql", "graphql"])
def test_the_console_runs_an_example_and_downloads_it(page, server, language):
    page.goto(f"{server.address}/console?language={language}&editor=plain")
    page.get_by_role("button", name="Run").click()
    cell = page.locator("#answer tbody tr").first.locator("td").nth(1).inner_text()
    with page.expect_download() as download:
        page.get_by_role("link", name="result.csv").click()
    assert cell in download.value.path().read_text("utf-8")
    page.locator("textarea").fill("nonsense")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_be_visible()


def silence(seconds):
    content = io.BytesIO()
    with wave.open(content, "wb") as sound:
        sound.setparams((1, 1, 8000, 0, "NONE", ""))
        sound.writeframes(b"\x80" * 8000 * seconds)
    return content.getvalue()


def test_the_player_jumps_to_a_segment_and_text_stays_text(page, kb, load):
    contents = "1. 첫째 --00:00:00 --00:00:19\n2. 둘째 --00:00:20 --00:00:59"
    sound = {"목차": contents, "미디어 주소": "http://127.0.0.1:1/a.wav"}
    marked = dict.fromkeys(
        ("title", "description", "creator", "spatial", "event", "collection"), MARKUP
    )
    load(
        interview=[interview()],
        audio=[rendition("nlk-audio", "녹음", **sound)],
        dc=[row("dc", source="javascript:alert(3)", **marked)],
    )
    media = silence(60)
    ranged = {"Accept-Ranges": "bytes", "Content-Range": f"bytes 0-{len(media) - 1}/{len(media)}"}
    page.route("**/a.wav", lambda route: route.fulfill(status=206, headers=ranged, body=media))
    with serving(kb) as server:
        page.goto(f"{server.address}/search?q=둘째")
        page.locator(".hits a.cue").click()
        page.locator("a[data-start='20']").click()
        playing = page.locator("audio")
        expect(playing).to_have_js_property("readyState", 4)
        assert 20 <= playing.evaluate("player => player.currentTime") < 50

        page.goto(f"{server.address}/search")
        page.locator("input[name=q]").fill(MARKUP)
        page.keyboard.press("Enter")
        links = page.locator(".hits h3 a")
        expect(links).to_have_count(5)
        for address in [server.address, *links.evaluate_all("all => all.map(a => a.href)")]:
            page.goto(address)
            assert MARKUP in page.locator("main").inner_text()
            assert page.locator("main script, main img, a[href^=javascript]").count() == 0
