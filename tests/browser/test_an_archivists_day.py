"""From an empty folder to a reader's search, with nothing but `serve` and a browser.

With PICTURES set to a folder, it leaves the guide's pictures there.
"""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from kb.model.messages import translations
from tests.support.accessibility import serious_findings
from tests.support.media import srt, wav
from tests.support.programs import serving

# All of it is fiction.
SHEETS = {
    "ko": "관리번호,제목,구술자,면담자,면담일,장소,내용,공개여부\n"
    "K-1,나루터의 기억,김가람,이새벽,2020.3.5,충청북도 충주시,뱃사공으로 산 마흔 해.,공개\n"
    "K-2,빚보증,박노을,이새벽,2020.4.9,충청북도 제천시,집안 이야기.,비공개\n",
    "zh-Hans": "编号,标题,受访人,采访人,采访日期,地点,内容简介,是否公开\n"
    "K-1,渡口往事,江岚,黎晓,2020年3月5日,陕西省宝鸡市,摆渡四十年。,是\n"
    "K-2,担保,朴霞,黎晓,2020年4月9日,陕西省汉中市,家事。,否\n",
}
SHEETS["en"] = (
    "Number,Title,Interviewee,Interviewed by,Interview date,Location,Summary,Access\n"
    "K-1,The landing,Hana Ryu,Robin Example,5 March 2020,Chungju,Forty years on the ferry.,open\n"
    "K-2,A debt,Joy Feng,Robin Example,9 April 2020,Jecheon,A family matter.,closed\n"
)
# The archive, the new record's title and narrator, a mistaken name, open words, and closed ones.
WORDS = {
    "ko": ("강마을 기록관 (가상)", "장날 풍경", "최달래", "최달례", "소달구지", "노름빚"),
    "zh-Hans": ("河村档案馆（虚构）", "赶集", "崔达来", "崔达莱", "牛车", "赌债"),
    "en": ("River Village (fiction)", "Market day", "Wen Shen", "Wen Chen", "oxcarts", "gambling"),
}


@pytest.mark.parametrize("language", SHEETS)
def test_an_archivists_day(page, browser, libraries, kb, tmp_path, language):
    archive, title, narrator, mistaken, heard, secret = WORDS[language]
    say, findings = lambda words: translations(language).get(words, words), []
    page.set_viewport_size({"width": 1100, "height": 720})

    def press(words):
        page.locator("main").get_by_role("button", name=say(words), exact=True).first.click()

    def follow(words):
        page.locator("main").get_by_role("link", name=say(words), exact=True).first.click()

    def told(words):
        expect(page.locator(".notice.good").first).to_contain_text(say(words), timeout=30_000)

    def look(name, is_shown=False):
        page.wait_for_load_state()
        if is_shown and os.environ.get("PICTURES"):
            page.screenshot(path=Path(os.environ["PICTURES"], f"{language}-{name}.png"))
        findings.extend(serious_findings(page, libraries) if language == "en" else ())

    def field(name):
        return page.locator(f"[name='field:{name}']").first

    (tmp_path / "list.csv").write_bytes(
        SHEETS[language].encode({"ko": "cp949"}.get(language, "gb18030"))
    )
    files = [
        wav(tmp_path / "tape.wav", seconds=12),
        srt(tmp_path / "tape.srt", ("00:01", "00:03", heard), ("00:07", "00:09", secret)),
    ]
    with serving(kb) as server:
        page.goto(re.search(r"http://\S+key=\S+", server.log.read_text())[0])
        page.get_by_label("The archive's name").fill(archive)
        page.locator("select[name=language]").select_option(language)
        page.get_by_label("Your name").fill("admin")
        look("setup")
        page.keyboard.press("Enter")
        follow("Check and load a catalogue")

        page.locator("input[type=file]").set_input_files(tmp_path / "list.csv")
        press("Check")
        expect(page.locator(".mapping tbody tr")).to_have_count(8)
        look("columns", is_shown=True)
        press("Check")
        expect(page.locator(".grid")).to_be_visible()
        look("plan")
        press("Load")
        told("Loaded.")

        follow("Add a record")
        look("profiles")
        page.locator("a[href$='profile=dc']").click()
        expect(field("identifier")).to_have_value("K-3")
        for name, text in (("title", title), ("narrator", narrator), ("date", "1999.7")):
            field(name).fill(text)
        expect(page.locator("[id='field:date'] output")).to_contain_text("1999-07")
        field("access").select_option("open")
        field("title").focus()
        page.evaluate("scrollTo(0, 0)")
        look("form", is_shown=True)
        page.keyboard.press("Enter")
        told("Saved.")

        page.locator("#files input[type=file]").set_input_files(files)
        press("Add")
        told("Added. Only staff can see it so far.")
        for _ in files:
            press("Publish it")
            look("confirm")
            press("Publish these")
            told("Saved.")
        reader = browser.new_page()
        reader.goto(f"{server.address}/search?q={secret}")
        reader.locator(".hits a.cue").click()
        expect(reader.locator("audio")).to_have_js_property("duration", 12)

        page.get_by_text(say("Close a passage, or write an index entry")).click()
        for start, end, mark in ((0, 5, "Add to the index"), (6, 10, "Close this passage")):
            page.locator(".marking").evaluate("panel => { panel.open = true }")
            for name, second in (("start", start), ("end", end)):
                page.locator("audio").evaluate(
                    "(player, second) => { player.currentTime = second }", second
                )
                page.locator(f"[data-now={name}]").click()
            page.locator(".marking [name=title]").fill(title if start == 0 else "")
            page.locator(".recording").evaluate("section => section.scrollIntoView()")
            look("listening", is_shown=start > 0)
            with page.expect_navigation():
                press(mark)
            told("Saved.")

        follow("Edit")
        field("narrator").fill(mistaken)
        page.keyboard.press("Enter")
        expect(page.locator(".fields")).to_contain_text(mistaken)
        follow("History")
        expect(page.locator("ins").first).to_have_text(mistaken)
        look("history", is_shown=True)
        press("Undo")
        told("Undone.")

        reader.goto(f"{server.address}/search?q={heard}")
        reader.locator(".hits a.cue").click()
        expect(reader.locator(".fields")).to_contain_text(narrator)
        expect(reader.locator(".index")).to_contain_text(title)
        assert [word for word in (secret, mistaken, "<audio") if word in reader.content()] == []
        assert len(server.titles()) == 2
        person = (
            reader.locator(".fields")
            .get_by_role("link", name=narrator, exact=True)
            .get_attribute("href")[-20:]
        )
        reader.close()
        for path in (
            "",
            "/review",
            "/status",
            "/tokens",
            "/settings",
            "/downloads",
            f"/narrator/{person}",
        ):
            assert page.goto(f"{server.address}/staff{path}").ok
            look(path)
    assert not findings, "\n".join(map(str, findings))
