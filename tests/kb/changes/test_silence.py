"""Silence lifts nothing, a closure finds its record, and a removal withholds what is below."""

import os
import pty
import subprocess

import pytest

import api
from kb.model.views import View
from tests.support.desk import Desk
from tests.support.documents import ead, unit
from tests.support.programs import COMMAND, ENVIRONMENT, ROOT
from tests.support.rows import CLOSED, interview, rendition, row, video, write_csv

ANN = {
    "identifier": "OH-7",
    "title": "The strike",
    "narrator": "Ann Able",
    "collection": "Harbour",
    "description": "SECRET",
}


@pytest.fixture
def desk(kb):
    return Desk(kb)


def codes(report):
    return [problem["code"] for problem in report["problems"] if problem["severity"] != "note"]


@pytest.mark.parametrize("silence", [None, "", "-", "n/a"])
@pytest.mark.parametrize(
    ("column", "restriction", "lifting", "marker"),
    [
        ("closed until", "2060", "none", "SECRET"),
        ("closed until", "2060", "無", "SECRET"),
        ("pseudonym", "Rose", "없음", "Ann Able"),
        ("closed passage", "00:10:00-00:20:00, 2060", "无", "1.mp3"),
        ("Withdrawn", "yes", "no", "SECRET"),
        ("rights", "Closed for her lifetime", "Open", "SECRET"),
    ],
)
def test_a_restriction_stays_until_its_own_column_lifts_it(
    desk, column, restriction, lifting, marker, silence
):
    own = ANN | {"media address": "https://media.example/1.mp3"}
    desk.load([own | {column: restriction}], "--open")
    report = desk.load([own | ({} if silence is None else {column: silence})], "--open")
    assert (desk.shows(marker), report["loaded"]["reopened"]) == ([], [])
    assert "kept" in codes(report)
    report = desk.load([own | {column: lifting}], "--open")
    assert desk.shows(marker) == [marker]
    assert [one["identifier"] for one in report["loaded"]["reopened"]] == ["OH-7"]


def test_one_access_column_does_not_lift_another(desk):
    secret = row("dat59", 题名="SECRET", 密级="秘密")
    desk.load([secret])
    desk.load([secret | {"权限-密级": "", "控制标识": "开放"}])
    assert desk.shows("SECRET") == []


def test_a_maps_default_is_silence(desk, tmp_path):
    desk.load([ANN | {"access": "closed"}])
    (tmp_path / "map.toml").write_text('profile = "dc"\n[defaults]\naccess = "open"\n')
    desk.load([ANN], "--map map.toml")
    assert desk.shows("SECRET") == []


def test_a_removed_closure_is_remembered(desk):
    desk.load([ANN | {"access": "closed"}])
    desk("remove OH-7")
    desk.load([ANN], "--open")
    assert desk.shows("SECRET") == []


def test_a_skipped_closure_outlasts_a_silent_row(desk):
    desk.load([ANN], "--open")
    desk.load([ANN | {"access": "clsoed"}], "--skip-invalid")
    desk.load([ANN], "--open")
    assert desk.shows("SECRET") == []
    desk.load([ANN | {"access": "open"}])
    assert desk.shows("SECRET")


@pytest.mark.parametrize("own_id", ['id="a"', ""])
@pytest.mark.parametrize("edit", ["", "<odd><p>Now in two folders</p></odd>"])
def test_a_unit_that_was_internal_needs_more_than_silence(desk, tmp_path, own_id, edit):
    def load(audience, inside=""):
        aid = ead(unit("SECRET", inside, f"{own_id} {audience}") + unit("Other"))
        (tmp_path / "aid.xml").write_text(aid)
        desk("load aid.xml --open")
        return desk.shows("SECRET")

    assert [load('audience="internal"'), load("", edit)] == [[], []]
    assert bool(load('audience="external"')) is bool(own_id)


def test_update_changes_only_the_columns_given(desk):
    desk.load([ANN | {"date": "1984", "Shelf": "B3"}], "--open")
    report = desk.load([{"identifier": "OH-7", "title": "New", "date": ""}], "--update")
    assert desk.shows("New", "SECRET", "Ann Able", "The strike", "1984") == [
        "New",
        "SECRET",
        "Ann Able",
    ]
    assert desk.shows("B3", view=View.STAFF)
    assert [(p["code"], p["value"]) for p in report["problems"]] == [("emptied", "1984")]
    assert (report["loaded"]["added"], report["loaded"]["changed"]) == (0, 1)


def test_update_closes_and_opens_by_identifier_alone_in_any_profile(desk):
    desk.load([row("dat59", 采集编号="A-1", 题名="SECRET")], "--open")
    desk.load([{"identifier": "A-1", "access": "closed", "reason for closing": "Rang"}], "--update")
    assert desk.shows("SECRET") == []
    desk.load([{"identifier": "A-1", "access": "open"}], "--update")
    assert desk.shows("SECRET")


def test_update_does_not_guess_between_collections(desk):
    desk.load([ANN, ANN | {"collection": "Mill", "title": "Other"}], "--open")
    report = desk.load([{"identifier": "OH-7", "access": "closed"}], "--update", status=1)
    assert "which-record" in codes(report)


@pytest.mark.parametrize(
    "retyped",
    [
        {"collection": "Harbour Voices"},
        {"identifier": "oh 07", "title": "Retitled"},
        {"identifier": "X-1"},
        {"identifier": "X-1", "collection": "Quay"},
    ],
)
@pytest.mark.parametrize(
    "closing", [{"access": "closed"}, {"closed until": "2060"}, {"Notes": "Withdrawn"}]
)
def test_a_closure_finds_its_record_when_it_was_retyped_first(desk, retyped, closing):
    desk.load([ANN], "--open")
    desk.load([ANN | retyped], "--open")
    report = desk.load([ANN | retyped | closing], "--open")
    assert desk.shows("SECRET") == []
    assert "OH-7" in [one["identifier"] for one in report["loaded"]["doubted"]]
    desk.load([ANN], "--open")
    assert desk.shows("SECRET") == []


def test_a_plain_list_of_closures_reaches_a_record_of_another_standard(desk):
    desk.load([row("dat59", 采集编号="SH-0001", 题名="SECRET")], "--open")
    desk.load([{"identifier": "SH-0001", "title": "?", "access": "closed"}], name="list.csv")
    assert desk.shows("SECRET") == []


def test_records_that_only_look_alike_stay_public(desk):
    tapes = [ANN | {"identifier": f"T{n}", "description": f"TAPE{n}"} for n in (1, 2)]
    desk.load([*tapes, {"identifier": "7", "title": "OTHER", "collection": "Mill"}], "--open")
    desk.load(
        [tapes[0] | {"access": "closed"}, {"identifier": "7", "title": "Map", "access": "closed"}],
        name="u.csv",
    )
    assert desk.shows("TAPE1", "TAPE2", "OTHER") == ["TAPE2", "OTHER"]


def test_a_closed_collection_reaches_items_that_misspell_it(desk, tmp_path):
    write_csv(
        tmp_path / "c.csv", [row("nlk-collection", 컬렉션명="철원 민통선", 공개여부="비공개")]
    )
    videos = [video("SECRET", 컬렉션명="철원민통선 마을"), video("OPEN", 컬렉션명="대전")]
    desk.load(videos, "c.csv")
    assert desk.shows("SECRET", "OPEN") == ["OPEN"]


def test_loading_its_interview_releases_an_item(desk):
    desk.load([interview()])
    desk.load([video("LATE", "성춘향", "N2"), video("CASE", number="n1")], name="v.csv")
    assert desk.shows("LATE", "CASE") == ["CASE"]
    report = desk.load([interview("성춘향", "N2")], name="more.csv")
    assert [one["title"] for one in report["loaded"]["reopened"]] == ["LATE"]


def test_a_picture_that_names_no_interview_waits_only_beside_a_closed_one(desk):
    picture = rendition("nlk-image", "PICTURE", 관리번호="") | {"이미지(사진) 관리번호": "IMG_1"}
    desk.load([interview()])
    desk.load([picture], name="p.csv")
    assert desk.shows("PICTURE")
    desk.load([interview("변학도", "N2", 공개서비스="비공개")], name="closed.csv")
    assert desk.shows("PICTURE") == []


@pytest.mark.parametrize("state", [{"开放状态": "公开"}, {"access": "open"}])
def test_a_format_that_says_open_is_public(desk, state):
    closed = row("wht99", 标识符="A", 开放状态="不公开")
    desk.load(
        [
            closed,
            row("wht99", 主名称="OPEN", 原格式="A", **state),
            row("wht99", 主名称="SECRET", 原格式="A"),
        ],
        "--open",
    )
    assert desk.shows("OPEN", "SECRET") == ["OPEN"]


def test_remove_withholds_what_is_below_until_it_is_back(kb):
    desk = Desk(kb, ROOT / "tests/fixtures/consent/reports")
    desk("load mill.xml --open")
    whole = desk.text(View.STAFF)
    assert "Withheld: 2 records below" in desk("remove MP/1")
    assert len(desk.json("review")["groups"]) == 1
    assert len(desk.json("load mill.xml --open")["loaded"]["reopened"]) == 3
    assert desk.text(View.STAFF) == whole
    assert "Removed 13 records" in desk("remove MP --with-parts")
    assert desk.text(View.STAFF) == ""


def test_the_items_of_a_removed_interview_come_back_with_it(desk):
    desk.load([interview(), interview("성춘향", "N2")], name="i.csv")
    desk.load([video("PART")])
    desk("remove N1-I1")
    desk.load([video("OTHER", "성춘향", "N2")])
    assert desk.shows("PART") == []
    desk("load i.csv")
    assert (desk.shows("PART"), desk.json("review")["groups"]) == (["PART"], [])


def test_a_full_transcript_in_place_of_a_cut_one_is_named(kb):
    desk = Desk(kb, ROOT / "tests/fixtures/consent/closure-misses-record/transcript")
    desk("load item.csv")
    desk("attach cut")
    desk("config guard_publishing on")
    assert "1 more cue" in desk("attach full", status=1)
    assert desk.shows("SECRET") == []


def test_a_column_that_was_for_staff_is_named_when_it_becomes_a_field(desk):
    desk.load(
        [{"identifier": "1", "title": "T", "Staff summary": "She names the informer"}], "--open"
    )
    report = desk.load(
        [{"identifier": "1", "title": "T", "abstract": "She names the informer"}], "--open"
    )
    assert "abstract" in report["loaded"]["reopened"][0]["reason"]


def test_the_python_interface_is_guarded_and_shows_the_plan(desk, kb, tmp_path):
    desk.load([video("SECRET", **CLOSED) | {"동영상 관리번호": "V"}])
    desk("config guard_publishing on")
    file = write_csv(tmp_path / "v.csv", [video("SECRET") | {"동영상 관리번호": "V"}])
    plan = api.validate(file, kb=kb)["plan"]
    refused = api.load(file, kb=kb)
    assert (refused["loaded"], refused["plan"], desk.shows("SECRET")) == (None, plan, [])
    assert api.load(file, kb=kb, allow_publishing=True)["loaded"] == plan


@pytest.mark.parametrize(("answer", "published"), [("y", ["SECRET"]), ("n", []), ("", [])])
def test_a_terminal_asks_first_and_lets_others_write_meanwhile(
    desk, kb, tmp_path, answer, published
):
    desk.load([ANN | {"access": "closed"}])
    file = write_csv(tmp_path / "old.csv", [ANN | {"access": "open"}])
    ours, theirs = pty.openpty()
    line = [*COMMAND, "load", file, "--kb", kb]
    with subprocess.Popen(
        line, env=ENVIRONMENT, stdin=theirs, stderr=theirs, stdout=theirs
    ) as load:
        os.close(theirs)
        seen = b""
        while b"Publish it?" not in seen:
            seen += os.read(ours, 4096)
        assert b"OH-7: The strike" in seen
        desk.load([{"identifier": "2", "title": "Meanwhile"}], name="other.csv")
        os.write(ours, f"{answer}\n".encode())
        assert load.wait(60) == (0 if published else 2)
    os.close(ours)
    assert desk.shows("SECRET") == published
