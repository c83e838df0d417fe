"""Rules 1 to 6 of docs/access.md."""

from datetime import date

import pytest

from tests.support.archives import Archive
from tests.support.rows import CLOSED, interview, rendition, row, until, video

CONTENTS = (
    "1. 유년 --00:00:00 --00:09:59\n2. 빚보증 --00:10:00 --00:19:59\n3. 정착 --00:20:00 --00:29:59"
)


def public_items(*tables, **options):
    return Archive(*tables, **options).public.labels("Item")


def test_a_record_that_states_nothing_is_closed_unless_loaded_with_open():
    rows = [row("dc", title="silent"), row("dc", title="open", access="open")]
    rows.append(row("dc", title="closed", access="closed"))
    assert public_items(rows, open_by_default=False) == ["open"]
    assert public_items(rows, open_by_default=True) == ["open", "silent"]


@pytest.mark.parametrize(
    ("cells", "public"),
    [
        ({"控制标识": "开放"}, True),
        ({"密级": "公开"}, True),
        ({"控制标识": "控用"}, False),
        ({"控制标识": "开放", "密级": "秘密"}, False),
        ({"控制标识": "开放", "是否保密": "是"}, False),
    ],
)
def test_the_strictest_statement_wins(cells, public):
    assert bool(public_items([row("dat59", **cells)])) is public


@pytest.mark.parametrize("value", ["maybe", ";", "open;closed", "不详"])
def test_an_access_value_that_is_not_understood_is_an_error(value):
    assert {error.field for error in Archive([row("dc", access=value)]).errors} == {"access"}


@pytest.mark.parametrize(
    ("today", "public"), [(date(2029, 12, 31), []), (date(2030, 1, 1), ["비밀"])]
)
def test_an_embargo_ends_on_its_date(today, public):
    assert public_items([video("비밀", **until("20300101"))], today=today) == public


def test_restricted_without_a_date_stays_closed():
    assert public_items([video("비밀", **until(""))], today=date(2999, 1, 1)) == []


def test_a_closed_interview_closes_its_items_and_a_partly_open_one_does_not():
    interviews = [interview(공개서비스="비공개"), interview("성춘향", "N2", 공개서비스="부분 공개")]
    videos = [video("하나"), video("둘", "성춘향", "N2"), video("셋", "성춘향", "N2", **CLOSED)]
    images = [rendition("nlk-image", "넷", 관리번호="")]
    assert public_items(interviews, videos, images) == ["둘"]


def test_a_closed_ancestor_closes_all_below_it():
    fonds = [row("photo-fonds", 全宗號="1", 開放狀態="不開放"), row("photo-fonds", 全宗號="2")]
    photos = [row("photo-item", 全宗號=n, 卷號="7", 內容描述=f"照片{n}") for n in "12"]
    assert public_items(fonds, photos) == ["照片2"]
    parts = [row("wht99", 标识符="A", 开放状态="不公开"), row("wht99", 包含于="A")]
    assert public_items(parts) == []


def test_a_container_is_public_only_once_it_holds_something_public():
    fonds = [row("photo-fonds", 全宗號=n, 全宗名=f"全宗{n}") for n in "12"]
    photos = [row("photo-item", 全宗號="1", 瀏覽限制="不開放"), row("photo-item", 全宗號="2")]
    assert Archive(fonds, photos).public.labels("Fonds") == ["全宗2"]


def test_a_closed_passage_is_hidden_in_every_rendition_with_the_text_that_repeats_it():
    address = {"미디어 주소": "https://media.example/whole.mp4", "목차": CONTENTS}
    passage = {"비공개 부분": "파일, 송사, 00:12:00, 00:13:00, 명예, 영구"}
    archive = Archive(
        [interview(**{"내용 요약": "빚보증 이야기"})],
        [video("영상", **address | passage)],
        [rendition("nlk-audio", "음성", 키워드="농사 ; 송사", **address)],
    )
    assert archive.public.labels("Segment") == ["유년", "유년", "정착", "정착"]
    for secret in ("빚보증", "송사", "명예", "whole.mp4"):
        assert (secret in archive.staff, secret in archive.public) == (True, False), secret
    assert "음성" in archive.public


def test_a_closed_passage_can_have_an_embargo_of_its_own():
    cells = {"목차": CONTENTS, "비공개 부분": "파일, 송사, 00:12:00, 00:13:00, 명예, 20300101"}
    assert "빚보증" not in Archive([video("영상", **cells)], today=date(2029, 12, 31)).public
    assert "빚보증" in Archive([video("영상", **cells)], today=date(2030, 1, 1)).public


def test_a_closed_image_keeps_its_description_public_and_its_address_not():
    cells = {
        "內容描述": "合影",
        "影像使用限制": "不開放",
        "媒體地址": "https://media.example/1.jpg",
    }
    view = Archive([row("photo-item", **cells)]).public
    assert (view.labels("Item"), "1.jpg" in view) == (["合影"], False)


def test_being_listed_makes_nobody_public():
    archive = Archive(
        [row("nlk-collection", 구술자="홍길동 ; 변학도", 면담자="이몽룡")],
        [row("nlk-interviewer", 한글="이몽룡", 식별기호="I1", 구술자명="홍길동 ; 변학도")],
        [row("nlk-narrator", 한글="변학도", 식별기호="N2", 면담자명="이몽룡")],
        [video("하나"), video("둘", "변학도", "N2", 키워드="밀주", 촬영장소="남원군", **CLOSED)],
    )
    assert archive.public.labels("Person") == ["이몽룡", "홍길동"]
    assert [secret for secret in ("변학도", "밀주", "남원군") if secret in archive.public] == []


def test_staff_only_fields_and_the_birth_year():
    secrets = {
        "연락처": "010-1234",
        "현주소": "비밀동",
        "종교": "천도교",
        "생애연보": "옥살이",
        "메모": "뒷말",
    }
    narrator = row("nlk-narrator", 한글="홍길동", 식별기호="N1", 생년월일="19440315", **secrets)
    archive = Archive([narrator], [video("하나")])
    for secret in (*secrets.values(), "19440315", "1944-03-15", "t1.csv"):
        assert (secret in archive.staff, secret in archive.public) == (True, False), secret
    assert archive.public("?p vv:birthYear ?x") == ["1944"]


def test_a_link_to_a_closed_record_looks_like_a_link_to_none():
    link = row("wht99", 标识符="A", 参照="B")
    closed = row("wht99", 标识符="B", 开放状态="不公开")
    assert set(Archive([link]).public.graph) == set(Archive([link, closed]).public.graph)
