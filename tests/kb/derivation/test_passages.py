"""Closed passages in every profile, by time and by page, and in the file that they name."""

from datetime import date

import pytest

from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.programs import ROOT, values
from tests.support.rows import SCHEMA, interview, rendition, row, video

CASES = ROOT / "tests/fixtures/consent"
CONTENTS = "\n".join(
    f"{n + 1}. {title} --p.{3 * n + 1}-{3 * n + 3} --00:{n}0:00 --00:{n}9:59"
    for n, title in enumerate(("유년", "가족사", "정착"))
)
CUES = "1\n00:01:00,000 --> 00:01:05,000\nEARLY{0}\n\n2\n00:12:00,000 --> 00:12:05,000\nLATE{0}\n"


def numbered(cells, number):
    header = next(name for name in cells if name.endswith(" 관리번호"))
    return cells | {header: f"같은이름-이몽룡-홍길동-{number}"}


@pytest.mark.parametrize(
    "profile", [p.id for p in SCHEMA.profiles.values() if any(t.endswith("#Item") for t in p.types)]
)
def test_every_item_profile_takes_a_closed_passage(kb, tmp_path, profile):
    desk = Desk(kb)
    cells = row(profile, **{"media address": "https://media.example/WHOLE"})
    desk.load(
        [cells | {"closed passage": "00:10:00-00:20:00, for good"}], f"--open --profile {profile}"
    )
    (tmp_path / "a.srt").write_text(CUES.format(""))
    (item,) = values(kb, "?x a vv:Item")
    desk(f"attach a.srt --item {item}")
    assert desk.shows("EARLY", "LATE", "WHOLE") == ["EARLY"]


@pytest.mark.parametrize("pages", ["p.4, p.5", "pp. 4-6", "4~5쪽", "第4-5页", "p.5"])
def test_pages_close_a_passage_in_every_rendition(pages):
    passage = {"비공개 부분": f"같은이름-이몽룡-홍길동-F-1, 가족 이야기, {pages}, 사생활, 20400101"}
    transcript = numbered(rendition("nlk-transcript", "녹취", 목차=CONTENTS, **passage), "F-1")
    times_only = "1. 유년 --00:00:00\n2. 집안 --00:10:00\n3. 정착 --00:20:00"
    archive = Archive([transcript], [video("영상", 목차=times_only)])
    assert archive.public.labels("Segment") == ["유년", "유년", "정착", "정착"]


def test_pages_that_the_contents_do_not_list_hide_all_that_has_a_time():
    transcript = rendition(
        "nlk-transcript", "녹취", 목차=CONTENTS, **{"비공개 부분": "p.30, p.31, 사생활, 영구"}
    )
    archive = Archive([transcript])
    assert (archive.public.labels("Segment"), len(archive.warnings("timeline"))) == ([], 1)


@pytest.mark.parametrize(("today", "shown"), [(date(2031, 5, 31), False), (date(2031, 6, 1), True)])
def test_a_period_counts_from_the_consent(today, shown):
    signed = [interview(**{"동의서 작성일": "20210601"})]
    passage = video(
        "영상", 목차=CONTENTS, **{"비공개 부분": "파일, 송사, 00:12:00, 00:13:00, 명예, 10년"}
    )
    whole = video(
        "WHOLE",
        **{
            "공개여부": "제한적 공개",
            "비공개/제한적 공개사유": "본인 요청",
            "제한적 공개연도": "10년",
        },
    )
    public = Archive(signed, [passage, whole], today=today).public
    assert ("가족사" in public, "WHOLE" in public) == (shown, shown)
    unsigned = Archive([passage, whole], today=date(2100, 1, 1))
    assert ("가족사" in unsigned.public, len(unsigned.warnings("passage-period"))) == (False, 2)


@pytest.mark.parametrize(("times", "faulty"), [("00:10, 00:20", True), ("10:00, 19:59", False)])
def test_short_times_are_an_error_where_both_readings_fit(times, faulty):
    archive = Archive([video("영상", **{"비공개 부분": f"파일, 송사, {times}, 명예, 영구"})])
    assert [error.code for error in archive.errors] == ["passage-times"] * faulty


def test_a_passage_given_for_the_other_rendition_releases_the_rest(kb):
    desk = Desk(kb, CASES / "passage-two-files")
    desk("load video.csv audio.csv")
    desk("attach f")
    passage = "철원-서가람-노을-A-1, 형의 월북, 00:20:00, 00:29:59, 가족 요청, 영구"
    Desk(kb).load(
        [{"음성(녹음) 관리번호": "철원-서가람-노을-A-1", "비공개 부분": passage}], "--update"
    )
    markers = ("방앗간집", "어릴 때", "유년시절", "의용군", "인민군", "월북")
    assert desk.shows(*markers) == list(markers[:3])


def test_times_count_in_the_file_that_the_passage_names(kb, tmp_path):
    desk = Desk(kb)
    desk.load(
        [row("dc", identifier="A", **{"closed passage": "tape2.srt, 00:10:00, 00:20:00, 2060"})],
        "--open",
    )
    for name in ("tape1", "tape2", "whole"):
        (tmp_path / f"{name}.srt").write_text(CUES.format(name))
    desk("attach tape1.srt tape2.srt whole.srt --item A")
    markers = [time + name for name in ("tape1", "tape2", "whole") for time in ("EARLY", "LATE")]
    assert desk.shows(*markers) == markers[:3]


@pytest.mark.parametrize(
    "link", [{"isFormatOf": "A"}, {"isPartOf": "A"}, {"narrator": "Ann", "date": "1984-05-01"}]
)
def test_a_passage_reaches_formats_parts_and_rows_of_the_same_sitting(link):
    closing = row(
        "dc",
        identifier="A",
        narrator="Ann",
        date="1984-05-01",
        **{"closed passage": "00:10:00-00:20:00"},
    )
    other = row("dc", **link | {"media address": "https://media.example/WHOLE"})
    unrelated = row(
        "dc", narrator="Ann", date="1990", **{"media address": "https://media.example/OTHER"}
    )
    public = Archive([closing, other, unrelated]).public
    assert ("WHOLE" in public, "OTHER" in public) == (False, True)


def test_an_ohms_transcript_keeps_the_cues_outside_the_passage(kb, tmp_path):
    cues = CUES.format("").replace("-->", "--&gt;")
    (tmp_path / "a.xml").write_text(
        f"<ROOT><record><title>T</title><accession>A1</accession><vtt_transcript>{cues}</vtt_transcript></record></ROOT>"
    )
    desk = Desk(kb)
    desk("load a.xml --open")
    desk.load([{"identifier": "A1", "closed passage": "00:10:00-00:20:00, 2060"}], "--update")
    assert desk.shows("EARLY", "LATE") == ["EARLY"]
