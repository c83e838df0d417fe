import pytest
from playwright.sync_api import expect

from tests.support.accessibility import serious_findings
from tests.support.programs import values


def page_of(demo, identifier):
    return "id/" + values(demo, f'?x a vv:Item ; dcterms:identifier "{identifier}"')[0][-20:]


@pytest.mark.parametrize(
    ("width", "language", "word", "second", "place"),
    [
        (1280, "en", "persimmons", 12, "충청북도 제천시 청풍면"),
        (390, "ko", "볍씨를", 14, "강원도 철원군 동송읍"),
        (1280, "zh-Hant", "鐵錘", 15, "陕西省宝鸡市"),
        (390, "zh-Hans", "铁锤", 15, "陕西省宝鸡市"),
    ],
)
def test_a_reader_finds_a_word_hears_it_cites_it_and_finds_the_place(
    page, server, libraries, width, language, word, second, place
):
    page.set_viewport_size({"width": width, "height": 760})
    page.goto(f"{server.address}/?lang={language}")
    page.locator("input[name=q]").fill(word)
    page.keyboard.press("Enter")
    page.locator(".hits a.cue").click()
    player, marked = page.locator("audio"), page.locator(".lines [aria-current] mark")
    expect(player).to_have_js_property("currentTime", second)
    expect(marked).to_be_in_viewport()
    expect(player).to_be_in_viewport()
    page.keyboard.press("m")
    expect(page.locator(".stage .citation p")).to_contain_text(f"?t={second}")
    marked.click()
    expect(player).to_have_js_property("paused", False)
    page.wait_for_function("() => document.querySelector('audio').webkitAudioDecodedByteCount > 0")
    page.locator(".stage .moment").click()
    expect(player).to_have_js_property("currentTime", second)
    page.locator(".fields").get_by_role("link", name=place).first.click()
    page.locator(".title a[href*=map]").click()
    page.locator("#map .point").first.click()
    page.locator(".leaflet-popup a.meta").first.click()
    expect(page.locator(".hits > li").first).to_be_visible()


def test_keys_and_a_search_within(page, server, demo):
    page.goto(f"{server.address}/{page_of(demo, 'EN-03')}")
    player, current = page.locator("audio"), page.locator(".lines [aria-current]")
    expect(player).to_have_js_property("readyState", 4)
    for key, second in (("l", 10), ("]", 12), ("[", 7), ("j", 0)):
        page.keyboard.press(key)
        expect(player).to_have_js_property("currentTime", second)
    page.keyboard.press("/")
    page.keyboard.type("ferry OR jars\n")
    expect(current).to_contain_text("ferry")
    page.keyboard.press("Escape")
    page.keyboard.press("n")
    expect(page.locator("output")).to_have_text("2 / 2")
    page.keyboard.press("k")
    player.evaluate("player => { player.playbackRate = 4 }")
    expect(current).to_contain_text("stump")
    page.keyboard.press("c")
    page.wait_for_function("() => document.querySelector('audio').textTracks[0].cues?.length == 7")


def test_a_picture_has_a_thumbnail_and_zooms(page, server, libraries):
    page.goto(f"{server.address}/search?q=lanterns")
    expect(page.locator(".hits .thumbnail")).to_have_js_property("naturalWidth", 320)
    page.locator(".hits h3 a").click()
    picture = page.locator(".viewer.zooms img")
    before = picture.bounding_box()["width"]
    page.get_by_role("button", name="Zoom in").click()
    page.wait_for_function(
        "width => document.querySelector('.viewer img').width > 1.9 * width", arg=before
    )


def test_a_manifest_opens_in_clover(browser, server, demo, libraries):
    page = browser.new_page()
    page.route(
        "**/*",
        lambda route: (
            route.fallback() if route.request.url.startswith(server.address) else route.abort()
        ),
    )
    manifest = f"{server.address}/iiif/{page_of(demo, 'EN-03')[3:]}/manifest"
    viewer = f'<meta charset="utf-8"><clover-viewer id="{manifest}"></clover-viewer>'
    page.route("**/viewer", lambda route: route.fulfill(content_type="text/html", body=viewer))
    page.goto(f"{server.address}/viewer")
    page.add_script_tag(path=libraries / "clover-iiif/index.umd.js")
    expect(page.get_by_text("The village under the lake").first).to_be_visible(timeout=20_000)
    page.wait_for_function("() => document.querySelector('video, audio')?.duration > 30")
    page.close()


def test_no_kind_of_page_has_a_serious_fault(page, server, demo, libraries):
    paths = [
        "",
        "search?q=青河",
        "tree",
        "timeline",
        "map",
        "console?editor=plain",
        "staff",
        "nothing",
    ]
    paths += [page_of(demo, name) for name in ("EN-03", "EN-04")]
    for kind in ("interview", "person", "place", "recordSet"):
        paths.append(
            "id/" + server.get(f"/search?kind={kind}&format=json").json()["hits"][0]["id"][-20:]
        )
    findings = []
    for path in (*paths, "console", "console?language=graphql", "ontology", "shapes"):
        page.goto(f"{server.address}/{path}")
        # Thousands of rows that are all alike would take minutes.
        rows = page.locator(":is(.terms > div, tbody tr, main > div > section):nth-child(n+9)")
        rows.evaluate_all("all => all.forEach(row => row.remove())")
        findings += serious_findings(page, libraries)
    assert not findings, "\n".join(map(str, findings))
