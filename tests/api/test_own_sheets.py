"""An archive's own sheet on the site, and what staff can take away."""

import io
import re
import zipfile

import docx
import pytest

import api
from api.site.staff import working
from tests.support.clerk import Clerk
from tests.support.desk import Desk
from tests.support.programs import serving, titles, values
from tests.support.rows import row

KOREAN = "관리번호,제목,구술자,면담자,면담일,장소,내용,공개여부,연락처\n"
KOREAN += "K-1,나루터,김가람,이새벽,2020.3.5,충주,뱃사공 이야기,공개,010-1111\n"


@pytest.fixture
def site(kb, load):
    load(dc=[row("dc", title="First")])
    with serving(kb) as server:
        yield server


def upload(clerk, text, **typed):
    return clerk.open("/staff/upload").press(
        "Check", typed, files=[("목록.csv", text.encode("cp949"))]
    )


def test_a_map_is_proposed_kept_and_is_the_file_that_the_command_takes(site, kb, tmp_path):
    clerk = upload(Clerk(site, kb), "구술 목록\n" + KOREAN)
    assert "(dc): 8 of 9 columns" in clerk.text
    proposed = [select.value for select in clerk.page.xpath("//select[@name='field']")]
    assert proposed == [
        "identifier",
        "title",
        "narrator",
        "interviewer",
        "date",
        "spatial",
        "description",
        "access",
        "",
    ]
    clerk.press("Check").press("Load")
    assert Desk(kb).shows("나루터", "010-1111") == ["나루터"]
    assert "read by a saved map" in upload(clerk, KOREAN.replace("K-1", "K-2")).text
    (tmp_path / "map.toml").write_bytes(
        clerk.client.get(clerk.page.xpath("//a[.='TOML']/@href")[0].lstrip(".")).content
    )
    (tmp_path / "t.csv").write_text(KOREAN, "utf-8")
    assert (
        api.load(tmp_path / "t.csv", kb=kb, column_map=tmp_path / "map.toml")["loaded"]["unchanged"]
        == 1
    )
    assert "8 of 9" in clerk.press("Say what is in each column").text


def test_a_weak_fit_says_what_is_missing(site, kb):
    clerk = upload(Clerk(site, kb), KOREAN, profile="nlk-audio")
    assert re.search("The fit is weak. It also needs: .*프로젝트명", clerk.text)


def test_a_faulty_cell_is_corrected_in_the_grid(site, kb):
    clerk = upload(Clerk(site, kb), KOREAN.replace("공개,", "공게,")).press("Check")
    assert "Errors: 1" in clerk.text
    clerk.press("Check again", {"cell:0:1:7": "비공개"})
    assert "Withheld 1: its record says that it is closed" in clerk.text
    clerk.press("Load")
    assert (titles(kb), site.titles()) == (["First", "나루터"], ["First"])


@pytest.mark.parametrize("headers", ["식별기호,표제,날짜", "标识符,题名,日期", "識別碼,題名,日期"])
def test_a_label_serves_as_a_header(kb, tmp_path, headers):
    (tmp_path / "t.csv").write_text(f"{headers}\n1,Nets,1961\n", "utf-8")
    assert api.load(tmp_path / "t.csv", kb=kb, profile="dc")["problems"] == []
    assert values(kb, "?i a vv:Item ; vv:earliest ?x") == ["1961-01-01"]


def test_a_field_that_another_column_fills_is_not_offered(tmp_path):
    (tmp_path / "t.csv").write_text(KOREAN, "utf-8")
    (said,) = (
        p["message"] for p in api.validate(tmp_path / "t.csv")["problems"] if p["field"] == "면담일"
    )
    assert "면담자" not in said


def impatient():
    working.PATIENCE_SECONDS = 0


def test_long_work_goes_on_without_its_page(kb, load):
    load(dc=[row("dc", title="First")])
    with serving(kb, prepare=impatient) as server:
        clerk = upload(Clerk(server, kb), "identifier,title\n2,Nets\n")
        hidden = {
            name: clerk.page.xpath(f"//input[@name='{name}']/@value")[0]
            for name in ("key", "ticket")
        }
        begun = clerk.client.post("/staff/load", data=hidden, follow_redirects=False)
        assert "/work/" in begun.headers["location"]
        clerk.open("/staff")
        assert (
            "Loaded."
            in clerk.open(
                clerk.page.xpath("//a[contains(@href, '/work/')]/@href")[-1].lstrip(".")
            ).text
        )


def test_downloads(site, kb, tmp_path):
    clerk = Clerk(site, kb)

    def download(what):
        return io.BytesIO(clerk.client.get(f"/staff/downloads/{what}").raise_for_status().content)

    assert "xl/workbook.xml" in zipfile.ZipFile(download("template?profile=dat59")).namelist()
    assert "bagit.txt" in zipfile.ZipFile(download("export?format=bagit&view=public")).namelist()
    assert b"First" in download("export?format=turtle&view=staff").getvalue()
    clerk.open("/staff/settings").press("Save", {"dat59-agreement": "第一条 {本馆}的条款。"})
    assert "第一条 {本馆}的条款。" in [
        p.text for p in docx.Document(download("form?form=dat59-agreement")).paragraphs
    ]
    (tmp_path / "all.zip").write_bytes(download("backup").getvalue())
    Desk(tmp_path / "restored")("restore all.zip")
    assert titles(tmp_path / "restored") == ["First"]
    assert (tmp_path / "restored/wording/dat59-agreement.txt").is_file()


def test_an_admin_makes_and_revokes_a_token(site, kb):
    clerk = (
        Clerk(site, kb)
        .open("/staff/tokens")
        .press("Make it", {"name": "guest", "expires": "2999-01-01"})
    )
    token = clerk.page.get_element_by_id("token").text
    assert site.get("/staff/new", headers={"Authorization": f"Bearer {token}"}).status_code == 403
    clerk.press("Revoke")
    assert site.sparql("ASK {}", token).status_code == 401


def test_only_the_printed_link_claims_a_new_server_and_only_once(kb):
    typed = {
        "archive_name": "Harbour",
        "base_iri": "https://harbour.example",
        "language": "ko",
        "name": "Bo",
    }
    with serving(kb) as server:
        link = re.search(r"http://\S+key=\S+", server.log.read_text())[0]
        assert (server.get("/").status_code, server.sparql("ASK {}").status_code) == (503, 503)
        assert {
            server.post(path, data=typed).status_code
            for path in ("/setup", "/setup?key=", link[:-1])
        } == {404}
        assert server.post(link, data=typed | {"base_iri": "harbour"}).status_code == 400
        assert not kb.exists()
        assert "vv_" in server.post(link, data=typed).text
        assert server.post(link, data=typed | {"name": "Eve"}).status_code == 404
        assert 'lang="ko"' in server.get("/staff/upload").text[:50]
    with serving(kb) as server:
        assert "key=" not in server.log.read_text()
