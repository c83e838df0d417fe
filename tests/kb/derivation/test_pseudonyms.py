"""With a pseudonym, the real name is nowhere in public."""

import pytest

from kb.model.values.name_forms import NameForms, replaced
from kb.model.views import View
from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.documents import ead, unit
from tests.support.programs import serving, values
from tests.support.rows import interview, rendition, row, video

ANN = {"identifier": "OH-7", "title": "The strike", "narrator": "Ann Able", "collection": "Harbour"}


def without(name, text):
    return replaced(text, ((match, "*") for match in NameForms([name]).find(text)))


@pytest.mark.parametrize(
    ("name", "forms"),
    [
        (
            "Ann Able",
            "ANN ABLE|Able, Ann|ann-able|ann_able|AnnAble|Ann%20Able|Ann M. Able|A. Able|Ａｎｎ Ａｂｌｅ|Ann\nAble",
        ),
        ("Able, Ann Mary, 1930-", "Ann Able|Ann Mary Able|Able Ann Mary"),
        ("Dr Zoë O'Neil", "ZOE O'NEIL|Zoë O’Neil|zoe-oneil"),
        ("张丽华", "張麗華|张 丽 华|Zhang Lihua|zhanglihua|Li-hua Zhang|장려화"),
        ("陳大文先生", "陈大文|Chen Dawen"),
        ("홍길동", "홍 길동|洪吉童|Hong Gil-dong|Kil-tong Hong|honggildong"),
        ("이순자", "李順子|Lee Soon-ja|Yi Sunja"),
        ("노을(盧乙)", "노을|盧乙|卢乙"),
    ],
)
def test_a_name_is_found_in_any_case_order_or_script(name, forms):
    assert [form for form in forms.split("|") if without(name, f"<{form}>") != "<*>"] == []


@pytest.mark.parametrize(
    ("name", "text"),
    [("Ann Able", "Joann Ableton was able"), ("李安", "a liana, an Italian"), ("张三", "张先生")],
)
def test_other_words_are_left(name, text):
    assert without(name, text) == text


def tables(real, given, family):
    """All that differs between two calls is the real name."""
    slug = f"{given}-{family}".lower()
    own = {
        "identifier": f"OH-{slug}",
        "title": f"{given} on the strike",
        "narrator": real,
        "pseudonym": "Rose Thorn",
        "collection": f"{real} papers",
        "subject": f"{family}, {given}; Strikes",
        "description": f"Mrs {family} was able to tell. {real.upper()} left.",
        "media address": f"https://media.example/{given}{family}Interview.mp3".lower(),
        "contributor": f"photographer: {real}",
    }
    part = {
        "identifier": "T1",
        "title": f"{given}'s tape",
        "isPartOf": own["identifier"],
        "collection": own["collection"],
    }
    other = {
        "identifier": "B",
        "title": f"Bob on {real}",
        "narrator": "Bob Bell",
        "person named": f"{family}, {given}",
    }
    return [own, part, other], ead(unit(f"Letters of {real}", unit("First letter")))


def test_the_public_view_does_not_depend_on_the_real_name():
    one, other = (
        Archive(*tables(*name))
        for name in (("Ann Able", "Ann", "Able"), ("Zoe Quill", "Zoe", "Quill"))
    )
    assert set(one.public.graph) == set(other.public.graph)
    assert one.public.labels("Item") == [
        "Bob on Rose Thorn",
        "First letter",
        "Rose on the strike",
        "Rose's tape",
    ]
    assert "Mrs Thorn was able to tell. Rose Thorn left." in one.public
    assert one.staff("?p a vv:Narrator ; vv:pseudonym 'Rose Thorn' ; rdfs:label ?x") == ["Ann Able"]


def korean(real, hanja):
    return (
        [
            row(
                "nlk-narrator",
                한글=real,
                한문=hanja,
                식별기호="N1",
                가명="김가명",
                성별="남",
                출생지="철원",
                직업="농업",
                면담자명="이몽룡",
            )
        ],
        [interview(real, **{"내용 요약": f"{real}({hanja})의 생애. {real[1:]}이라 불렸다."})],
        [video(f"{real} 구술", real) | {"동영상 관리번호": f"같은이름-이몽룡-{real}-V-1"}],
        [
            rendition("nlk-image", f"{hanja} 사진", real)
            | {"이미지(사진) 관리번호": f"같은이름-이몽룡-{real}-im-1"}
        ],
    )


def test_one_pseudonym_on_a_narrators_record_reaches_all_of_theirs():
    one, other = Archive(*korean("홍길동", "洪吉童")), Archive(*korean("성춘향", "成春香"))
    assert [name for name in ("길동", "吉童") if name in one.public] == []
    assert one.public.labels("Item") == ["김가명 구술", "김가명 사진"]
    things = "?x a ?c VALUES ?c { vv:Item vv:Interview vv:Narrator vv:Segment vv:Carrier }"
    assert one.public(things) == other.public(things)
    assert set(one.public(things)) <= set(one.staff(things))


def test_a_namesake_keeps_their_name_and_their_iri():
    korean = interview("홍길동", "N2")
    english = ANN | {"identifier": "M-1", "collection": "Mill", "title": "Ann Able's loom"}
    namesakes = [korean], [english]
    archive = Archive([interview(가명="김가명"), korean], [ANN | {"pseudonym": "Rose"}], [english])
    assert archive.public.labels("Narrator") == ["Ann Able", "Rose", "김가명", "홍길동"]
    assert set(Archive(*namesakes).public("?x a vv:Narrator")) < set(
        archive.public("?x a vv:Narrator")
    )
    assert len(archive.warnings("namesake")) == 2


def test_two_people_with_one_pseudonym_stay_two():
    rows = [
        ANN | {"pseudonym": "Anon"},
        ANN | {"identifier": "8", "narrator": "Bob Bell", "pseudonym": "Anon"},
    ]
    assert Archive(rows).public.labels("Narrator") == ["Anon", "Anon"]


@pytest.mark.parametrize(
    ("pseudonym", "public"),
    [
        ("Rose; Tom", ["Rose", "Tom"]),
        ("; Tom", ["Ann Able", "Tom"]),
        ("Bob Bell = Tom", ["Ann Able", "Tom"]),
        ("Rose", None),
        ("yes; no", None),
    ],
)
def test_pseudonyms_pair_with_narrators_and_are_never_guessed(pseudonym, public):
    archive = Archive([ANN | {"narrator": "Ann Able; Bob Bell", "pseudonym": pseudonym}])
    assert (None if archive.errors else archive.public.labels("Narrator")) == public


def test_a_transcript_and_the_old_iris_give_nothing_away(kb, tmp_path):
    desk, named = Desk(kb), ANN | {"identifier": "able-1"}
    desk.load([named], "--open")
    (tmp_path / "Ann Able.srt").write_text(
        "1\n00:01:00,000 --> 00:01:05,000\nANN: I am Ann Able.\n"
    )
    desk("attach 'Ann Able.srt' --item able-1")
    old = values(
        kb, "?x a ?c VALUES ?c { vv:Item vv:Interview vv:Person vv:Carrier vv:Segment }", "public"
    )
    desk.load([named | {"pseudonym": "Rose"}], "--open")
    assert desk.shows("Rose: I am Rose.", "Able", "able-1", "byteSize") == ["Rose: I am Rose."]
    with serving(kb) as server:
        assert {server.get(f"/id/{iri[-20:]}").status_code for iri in old} == {404}
    assert "the public reads Rose" in desk("explain able-1")


def test_the_pseudonym_stays_with_the_real_name_when_the_row_is_retyped(kb):
    desk, told = Desk(kb), ANN | {"description": "Ann Able speaks"}
    desk.load([told | {"pseudonym": "Rose"}], "--open")
    desk.load([told | {"narrator": "Rose"}], "--open")
    assert desk.shows("Able", "Rose speaks") == ["Rose speaks"]


def test_a_match_carries_the_pseudonym_and_publishes_no_link(kb):
    desk = Desk(kb)
    desk.load(
        [ANN | {"pseudonym": "Rose"}, ANN | {"collection": "Mill", "narrator": "Annie Smith"}],
        "--open",
    )
    desk("link join 'Ann Able' 'Annie Smith'")
    desk("link join 'Ann Able' https://authority.example/Q1")
    assert (desk.shows("Annie", "Q1"), desk.shows("Q1", view=View.STAFF)) == ([], ["Q1"])
    desk("config guard_publishing on")
    joined = next(match["id"] for match in desk.json("link decisions") if not match["source"])
    assert "narrator" in desk(f"link forget {joined}", status=2)


def test_erasing_by_the_pseudonym_withholds_text_that_it_had_covered(kb):
    desk = Desk(kb)
    others = row("dc", narrator="王五", description="王五谈到张丽华的往事")
    desk.load([row("dc", narrator="张丽华", pseudonym="老甲", title="SECRET"), others], "--open")
    assert "probably theirs" in desk("erase 老甲 -y")
    assert desk.shows("张丽华", "SECRET") == []
