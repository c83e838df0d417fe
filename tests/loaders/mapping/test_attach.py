"""Files as carriers, and transcripts as segments."""

import hashlib
import unicodedata

import docx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import api
from api.operations.media import attach
from kb.changes.integrity import check
from kb.model.errors import UnreadableFileError
from kb.model.progress import SILENT
from kb.model.values.measures import clock
from kb.storage.directory import Directory
from loaders.mapping.attaching import Wishes
from loaders.reading.transcripts import read_layout
from tests.support.media import srt, wav
from tests.support.programs import dump, run, run_json, values
from tests.support.rows import CLOSED, interview, rendition, row

NAME = "같은이름-이몽룡-홍길동"
LAYOUT = """구술 녹취문
구술자 홍길동
* 목차 기술
<파일 1>
1. 고향 (00:00:00~00:09:59)
2. 감춘일 (00:10:00~00:19:59)
3. 농사 (00:20:00~00:29:59)
* 본문 상세 내용 기술
<파일 1>
1. 고향 (00:00:00~00:09:59)
면담자: 어디서 나셨나요?
구술자: 철원이요.
2. 감춘일 (００:１０:００～００:１９:５９)
구술자: SECRET
3. 농사 (00:20:00~00:29:59)
구술자: 벼를 심었지.
4. 시간 없는 제목
구술자: UNTIMED
"""
PASSAGE = {"비공개 부분": f"{NAME}-A-1, 가족사, 00:12:00, 00:12:59, 요청, 영구"}
SEGMENTS = "?s vv:transcribedIn [] ; vv:text ?x"


def audio(**cells):
    return rendition("nlk-audio", "녹음", **{"음성(녹음) 관리번호": f"{NAME}-A-1"} | cells)


def transcript(**cells):
    return rendition("nlk-transcript", "녹취문", **{"녹취문 관리번호": f"{NAME}-F-1"} | cells)


def attached(kb, *paths, item=None):
    return attach(paths, Directory(kb), item, Wishes(), SILENT)[0]


def test_a_file_becomes_a_carrier_whose_path_is_for_staff(kb, load, tmp_path):
    load(a=[record := audio()])
    # As a Mac names it.
    file = wav(tmp_path / "SECRET-disk" / unicodedata.normalize("NFD", f"{NAME}-A1.wav"), seconds=2)
    wav(file.with_name("stray.wav"))
    report = run_json("attach", file.parent, "--kb", kb)
    assert (report["loaded"]["added"], [p["code"] for p in report["problems"]]) == (
        1,
        ["no-record"],
    )
    load(a=[record | {"표제": "고친 녹음"}])
    facts = "?i rdfs:label '고친 녹음' ; vv:carrier [ dcterms:format 'WAV' ; "
    facts += "vv:byteSize 288044 ; vv:durationSeconds 2 ; {} ?x ]"
    assert values(kb, facts.format("vv:sha256")) == [hashlib.sha256(file.read_bytes()).hexdigest()]
    assert "48000 Hz" in values(kb, facts.format("vv:technicalDetails"), "public")[0]
    assert [any("SECRET" in line for line in dump(kb, view)) for view in ("staff", "public")] == [
        True,
        False,
    ]
    assert attached(kb, file.parent).outcome.unchanged == 1
    assert run_json("check", "--files", "--kb", kb)["ok"]
    load(a=[audio(**CLOSED)])
    assert values(kb, "?x a vv:Carrier", "public") == []


def test_check_finds_what_changed_or_went_missing_and_attach_follows_a_move(kb, load, tmp_path):
    load(t=[row("dc", identifier="A")])
    changed, moved, kept = (
        wav(tmp_path / "media" / name) for name in ("master/A.wav", "copy/A.wav", "A_2.wav")
    )
    assert attached(kb, tmp_path / "media").outcome.added == 3
    wav(changed, seconds=2)
    moved.parent.rename(tmp_path / "media/elsewhere")
    faults = run_json("check", "--files", "--kb", kb, status=1)["file_faults"]
    assert sorted(fault.split(".")[1] for fault in faults) == ["wav has changed", "wav is missing"]
    done = attached(kb, tmp_path / "media").outcome
    assert (done.added, done.changed) == (0, 2)
    run("remove", kept.name, "--kb", kb)
    assert run_json("check", "--files", "--kb", kb)["files"] == 2


def write_layout(path, kind):
    if kind == "docx":
        document = docx.Document()
        head, _, rest = LAYOUT.partition("* 본문")
        document.add_table(1, 1).cell(0, 0).text = head
        for line in f"* 본문{rest}".splitlines():
            document.add_paragraph(line[:4]).add_run(line[4:])
        document.save(path := path.with_suffix(".docx"))
    else:
        (path := path.with_suffix(".txt")).write_bytes(LAYOUT.replace("\n", "\r\n").encode(kind))
    return path


@pytest.mark.parametrize("kind", ["utf-8", "utf-16", "cp949", "docx"])
def test_a_transcript_is_searchable_and_a_passage_closed_in_another_rendition_stays_closed(
    kb, load, tmp_path, kind
):
    load(i=[interview()], f=[transcript()], a=[audio(**PASSAGE)])
    assert attached(kb, write_layout(tmp_path / f"{NAME}-F-1", kind)).problems == []
    assert len(values(kb, SEGMENTS)) == 4
    assert values(kb, SEGMENTS, "public") == [
        "구술자: 벼를 심었지.",
        "면담자: 어디서 나셨나요?\n구술자: 철원이요.",
    ]
    assert not any(
        word in line for line in dump(kb, "public") for word in ("SECRET", "UNTIMED", "감춘일")
    )
    if kind == "docx":
        (hit,) = run_json("search", "심었", "--view", "public", "--kb", kb)["hits"]
        assert [(s["label"], s["start"]) for s in hit["segments"]] == [("농사", 1200)]


def test_a_passage_that_is_closed_later_hides_its_cues_and_all_trace_of_them(kb, load, tmp_path):
    load(a=[audio()])
    cues = [
        ("11:50", "11:58", "before"),
        ("11:59", "12:01", "SECRET"),
        ("12:59", "13:02", "SECRET too"),
        ("13:03", "13:05", "after"),
    ]
    file = srt(tmp_path / f"{NAME}-A-1.ko.srt", *cues)
    attached(kb, file)
    assert len(values(kb, SEGMENTS, "public")) == 4
    load(a=[audio(**PASSAGE)])
    before = dump(kb, "public")
    assert values(kb, SEGMENTS, "public") == ["after", "before"]
    assert (
        attached(
            kb, srt(file, cues[0], ("12:10", "12:20", "Other SECRET words"), cues[3])
        ).outcome.changed
        == 1
    )
    assert dump(kb, "public") == before
    for name in ("csv", "ead", "dspace"):
        api.export(tmp_path / name, kb=kb, format=name)
        assert not any(
            b"SECRET" in f.read_bytes()
            for f in (tmp_path / name, *(tmp_path / name).rglob("*"))
            if f.is_file()
        )
    assert check(Directory(kb)).faults == []
    run("erase", "홍길동", "--yes", "--kb", kb)
    assert [f.name for f in kb.rglob("*") if f.is_file() and b"SECRET" in f.read_bytes()] == []


def test_words_are_attached_only_to_the_item_that_is_surely_theirs(kb, load, tmp_path):
    load(t=[row("dc", identifier="A")])
    file = srt(tmp_path / "A_2.srt", ("00:01", "00:02", "words"))
    assert [problem.code for problem in attached(kb, file).problems] == ["not-surely"]
    assert attached(kb, file, item="A").outcome.added == 1
    assert values(kb, "?i dcterms:identifier 'A' ; vv:segment/rdfs:label ?x", "public") == ["words"]


def test_one_unreadable_transcript_attaches_nothing(kb, load, tmp_path):
    load(t=[row("dc", identifier="A")])
    wav(tmp_path / "media/A.wav")
    (tmp_path / "media/A.srt").write_bytes(
        "1\n00:00:01,000 --> 00:00:02,000\n你好".encode("gb18030")
    )
    assert "--encoding" in run("attach", tmp_path / "media", "--kb", kb, status=2).stdout
    assert values(kb, "?x a vv:Carrier") == []
    run("attach", tmp_path / "media", "--encoding", "gbk", "--kb", kb)
    assert values(kb, SEGMENTS) == ["你好"]


@pytest.mark.parametrize(
    "heading",
    [
        "2. 감춘일 (00:1O:00~00:19:59)",
        "2. 감춘일 (00:10:00~00:19:59",
        "7. 감춘일 (00:10:00~00:19:59) 비공개",
    ],
)
def test_a_heading_whose_times_are_spoilt_is_refused(heading):
    with pytest.raises(UnreadableFileError, match="line 3"):
        read_layout(f"1. 고향 (00:00:00~00:09:59)\n구술자: 예.\n{heading}\n구술자: SECRET", "f")


@given(
    st.lists(
        st.tuples(
            st.text("가나다 (),", min_size=1).map(str.strip).filter(bool),
            st.integers(0, 9999),
            st.text("라마:1.", min_size=1),
        ),
        min_size=1,
    )
)
def test_any_transcript_in_the_layout_is_read_back(entries):
    headings = [
        f"{n}. {title} ({clock(at)}~{clock(at + 9)})" for n, (title, at, _) in enumerate(entries, 1)
    ]
    body = [
        f"{heading}\n구술자: {words}"
        for heading, (*_, words) in zip(headings, entries, strict=True)
    ]
    found = read_layout("\n".join([*headings, *body]), "f")
    assert [(s.title, s.start, s.text) for s in found] == [
        (" ".join(title.split()), at, f"구술자: {words}") for title, at, words in entries
    ]
