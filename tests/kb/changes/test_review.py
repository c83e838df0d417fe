"""Doubts, and deciding them."""

import openpyxl
import pytest

import api
from kb.model.views import View
from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.documents import ead, unit
from tests.support.programs import ROOT
from tests.support.rows import interview, row, video

CASES = ROOT / "tests/fixtures/consent"


@pytest.fixture
def desk(kb):
    return Desk(kb)


def item(number, rights="Restricted", **cells):
    address = f"https://media.example/MEDIA{number}"
    return {
        "identifier": f"R{number}",
        "title": f"TITLE{number}",
        "rights": rights,
        "media address": address,
    } | cells


def group_of(desk):
    (group,) = desk.json("review")["groups"]
    return group


@pytest.mark.parametrize(
    ("option", "shown"),
    [
        ("--open", ["TITLE1", "TITLE2", "MEDIA1"]),
        ("--description-only", ["TITLE1", "TITLE2"]),
        ("--close", []),
    ],
)
def test_one_decision_settles_a_group_and_can_be_undone(desk, option, shown):
    desk.load([item(1), item(2, "RESTRICTED.")], "--open")
    group = group_of(desk)
    assert [one["place"] for one in group["records"]] == [
        f"t.csv, row {n}, cell C{n} (rights)" for n in (2, 3)
    ]
    desk(f"review {option} {group['id']}")
    assert (desk.shows("TITLE1", "TITLE2", "MEDIA1"), desk.json("review")["groups"]) == (shown, [])
    assert "Restricted" in desk("history --change 2")
    assert "decided: " in desk("explain R1")
    desk("load t.csv --open")
    assert desk.shows("TITLE1", "TITLE2", "MEDIA1") == shown
    desk("undo")
    assert (desk.shows("TITLE1"), group_of(desk)) == ([], group)


def test_a_decision_holds_for_later_records_only_if_staff_say_so(desk):
    desk.load([item(1)], "--open")
    desk(f"review --open {group_of(desk)['id']}")
    desk.load([item(2)], "--open")
    assert desk.shows("TITLE1", "TITLE2") == ["TITLE1"]
    desk(f"review --open {group_of(desk)['id']} --always")
    desk.load([item(3)], "--open")
    assert len(desk.shows("TITLE2", "TITLE3")) == 2
    desk("review --close R3")
    assert desk.shows("TITLE2", "TITLE3") == ["TITLE2"]


def test_a_decision_lapses_when_the_words_change(desk):
    desk.load([item(1)], "--open")
    desk("review --open R1")
    desk.load([item(1, "Restricted. The family objects.")], "--open")
    assert desk.shows("TITLE1") == []


def test_opening_one_doubt_leaves_another_and_overrules_no_closure(desk):
    desk.load([item(1, Withdrawn="yes"), item(2, access="closed"), item(3)], "--open")
    groups = {group["words"]: group for group in desk.json("review")["groups"]}
    assert groups["Restricted"]["withholds"] == 2
    desk(f"review --open {groups['Restricted']['id']} --always")
    assert desk.shows("TITLE1", "TITLE2", "TITLE3") == ["TITLE3"]


def test_a_mistaken_decision_is_refused(desk):
    desk.load([item(1), item(2, "Open")], "--open")
    for options in (
        "--open nothing",
        "--open R2",
        "--open R1 --close R1",
        "--open R1 --always",
        "--always",
    ):
        desk(f"review {options}", status=2)
    assert desk.shows("TITLE1") == []


def test_words_that_are_not_recognised_yield_to_an_open_value():
    rows = [
        item(1, "Speak to Morag"),
        item(2, "Speak to Morag", access="open"),
        item(3, access="open"),
    ]
    assert Archive(rows).public.labels("Item") == ["TITLE2"]


def test_a_doubt_about_a_series_withholds_its_units_and_description_only_reaches_them(
    desk, tmp_path
):
    link = (
        '<dao xlink:href="https://media.example/MEDIA" xmlns:xlink="http://www.w3.org/1999/xlink"/>'
    )
    series = unit(
        "Series",
        "<accessrestrict><p>By appointment with the family.</p></accessrestrict>"
        + unit("TAPE", link),
    )
    (tmp_path / "aid.xml").write_text(ead(series + unit("OTHER")))
    desk("load aid.xml --open")
    assert desk.shows("TAPE", "Series", "OTHER") == ["OTHER"]
    desk(f"review --description-only {group_of(desk)['id']}")
    assert (desk.shows("TAPE", "MEDIA"), desk.shows("MEDIA", view=View.STAFF)) == (
        ["TAPE"],
        ["MEDIA"],
    )


def test_description_only_is_an_access_value_that_reaches_an_interviews_items():
    cells = {"미디어 주소": "https://media.example/whole.mp4"}
    view = Archive([interview(공개서비스="목록만 공개")], [video("영상", **cells)]).public
    assert (view.labels("Item"), view.labels("Segment"), "whole.mp4" in view) == (
        ["영상"],
        [],
        False,
    )


def test_a_marked_transcript_waits_for_a_passage_or_a_decision(kb, tmp_path):
    desk = Desk(kb, CASES / "restriction-in-prose/transcript")
    desk("load item.csv")
    desk("attach OH-1.srt")
    assert "00:12:00" in desk("explain OH-1")
    Desk(kb).load([{"identifier": "OH-1", "closed passage": "00:12:00-00:12:05, 2060"}], "--update")
    assert (desk.shows("OPEN1", "SECRET"), desk.json("review")["groups"]) == (["OPEN1"], [])


def test_a_summary_is_shown_once_checked_and_until_it_changes(desk):
    cells = {"비공개 부분": "송사, 00:12:00, 00:13:00, 명예, 영구"}
    checked = video("영상", **cells | {"초록(요약정보)": "FIRST"})
    desk.load([checked])
    desk(f"review --open {group_of(desk)['id']}")
    assert desk.shows("FIRST")
    desk.load([checked | {"초록(요약정보)": "SECOND"}])
    assert desk.shows("SECOND", "영상") == ["영상"]


@pytest.mark.parametrize(
    ("consent", "public", "doubted"),
    [
        ("동의함", True, False),
        ("동의 안함", False, False),
        ("□ 동의함 ■ 동의 안함", False, False),
        ("조건부 동의", False, True),
    ],
)
def test_consent_to_use_is_an_access_field(consent, public, doubted):
    archive = Archive([interview(활용동의=consent)], [video("SPOKEN")])
    assert ("SPOKEN" in archive.public, bool(archive.warnings("doubted"))) == (public, doubted)


def test_an_interview_with_no_consent_form_draws_a_warning():
    forms = {"구술 동의서": "없음", "구술자료 활용 공개 동의서": "미상"}
    assert [p.field for p in Archive([interview(**forms)]).warnings("no-consent-form")] == list(
        forms
    )
    assert Archive([interview(공개서비스="비공개", **forms)]).warnings("no-consent-form") == []


def test_an_access_value_is_never_guessed_by_its_spelling():
    for cells in (
        row("photo-item", 瀏覽限制="不限"),
        interview(공개서비스="전체공개(○) 비공개(○)"),
    ):
        assert [e.remedy.startswith("Use one of") for e in Archive([cells]).errors] == [True]
    ticked = [
        interview(공개서비스="전체공개(○) 비공개( ) 부분 공개( )"),
        interview("변학도", "N2", 공개서비스="전체공개( ) 비공개(V)"),
    ]
    assert Archive(ticked).public.labels("Interview") == ["홍길동 면담"]
    rows = [
        row("dat59", 题名=mark or "silent", 密级="非密", 控制标识=mark)
        for mark in ("开放", "控用", "")
    ]
    assert Archive(rows, open_by_default=False).public.labels("Item") == ["开放"]


@pytest.mark.parametrize("until", ["永久", "미상"])
def test_an_embargo_with_no_end_beside_an_open_value_withholds(until):
    assert (
        Archive([item(1, "", access="open", **{"closed until": until})]).public.labels("Item") == []
    )


@pytest.mark.parametrize("header", ["acess", "psuedonym", "공개여뷰"])
def test_a_misspelt_access_column_withholds(header):
    assert Archive([item(1, "", **{header: "Rose"}), item(2, "")]).public.labels("Item") == [
        "TITLE2"
    ]


def test_an_institution_adds_words_of_its_own(desk, kb):
    desk.load(
        [item(1, "", Notes="Box B rule"), item(2, "House terms apply"), item(3, "", Flag="y")],
        "--open",
    )
    assert desk.shows("TITLE1", "TITLE2", "TITLE3") == ["TITLE1", "TITLE3"]
    (kb / "profiles").mkdir()
    words = 'restricting = ["box b rule"]\nharmless = ["House terms apply"]\nrestricting_columns = ["flag"]'
    (kb / "profiles/words.toml").write_text(words)
    desk("check")
    assert desk.shows("TITLE1", "TITLE2", "TITLE3") == ["TITLE2"]
    (kb / "profiles/words.toml").write_text('restrictng = ["x"]')
    assert "Did you mean 'restricting'" in desk("review", status=2)


def test_hiding_outlasts_a_csv_copy_and_a_marked_report_and_is_lifted_in_the_workbook(
    desk, tmp_path
):
    book = openpyxl.Workbook()
    for cells in (["identifier", "title"], ["1", "HIDDEN"], ["2", "NOTED"], ["3", "FAULTY"]):
        book.active.append([*cells, "date" if cells[0] == "identifier" else "soon"])
    book.active.row_dimensions[2].hidden = True
    book.active["B3"].comment = openpyxl.comments.Comment("Do not publish", "Staff")
    book.save(tmp_path / "a.xlsx")
    desk("validate a.xlsx --report marked.xlsx")
    desk("load marked.xlsx --open")
    assert desk.shows("HIDDEN", "NOTED", "FAULTY") == ["FAULTY"]
    desk.load(
        [{"identifier": "1", "title": "HIDDEN"}, {"identifier": "2", "title": "NOTED"}], "--open"
    )
    assert desk.shows("HIDDEN", "NOTED") == []
    book.active.row_dimensions[2].hidden = False
    book.save(tmp_path / "a.xlsx")
    desk("load a.xlsx --open")
    assert desk.shows("HIDDEN", "NOTED") == ["HIDDEN"]


@pytest.mark.parametrize("name", ["xlsx", "csv", "nquads"])
def test_doubts_and_decisions_survive_a_staff_export(kb, tmp_path, name):
    desk = Desk(kb, CASES / "restriction-in-layout")
    desk("load sheets.xlsx --open")
    desk("review --open X5 --close X6")
    api.export(tmp_path / "out", kb=kb, format=name, view="staff")
    copy = Desk(tmp_path / "copy")
    copy("load out --open")
    assert copy.text() == desk.text() != ""
