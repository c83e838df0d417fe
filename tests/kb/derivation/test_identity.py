import pytest

from tests.support.archives import Archive
from tests.support.rows import interview, rendition, row, video


def told(name, theme="治水", born="19360512", **cells):
    return row("dat59", 口述者=name, 主题名称=theme, 口述者出生日期=born, **cells)


def narrators(*tables):
    return Archive(*tables).staff.labels("Narrator")


def test_a_name_is_one_person_within_a_collection():
    assert narrators([told("陈大文"), told("陳大文"), told("陈大文", born="19360000")]) == [
        "陈大文"
    ]


def test_a_name_in_two_collections_is_two_people():
    assert narrators([told("张三"), told("张三", theme="迁村")]) == ["张三", "张三"]


def test_birth_dates_tell_namesakes_apart():
    assert narrators([told("张三"), told("张三", born="19500101")]) == ["张三", "张三"]


def test_identifiers_tell_namesakes_apart_and_join_an_item_to_its_interview():
    view = Archive(
        [interview(number="N1"), interview(number="N2")], [video("하나"), video("둘", number="N2")]
    ).staff
    pairs = view("?i a vv:Item ; rdfs:label ?t ; vv:narrator/dcterms:identifier ?x", "?t ?x")
    assert pairs == [("둘", "N2"), ("하나", "N1")]


def test_an_image_reaches_its_narrator_through_its_file_name_alone():
    view = Archive([interview()], [rendition("nlk-image", "사진", 관리번호="")]).staff
    assert view("?i a vv:Item ; vv:interview [] ; vv:narrator/rdfs:label ?x") == ["홍길동"]


def test_places_and_events_join_across_standards_and_scripts():
    view = Archive(
        [told("张三", 采集地点="江苏省南京市", 历史事件名称="青河水库修建")],
        [row("photo-item", 拍攝地點="江蘇省南京市", 相關事件="青河水庫修建")],
        [row("wht99", 空间范围="演出地点：南京市(320100)", 相关事件="青河水库 修建")],
    ).public
    assert len(view('?x a vv:Item ; vv:place/vv:placeCode "320100"')) == 3
    assert len(set(view("?i a vv:Item ; vv:event ?x"))) == len(view.labels("Event")) == 1


def test_codes_that_are_the_same_number_stay_apart():
    view = Archive([row("dc", identifier=code) for code in ("007", "7", "1e3", "1000")]).public
    assert view("?i a vv:Item ; dcterms:identifier ?x") == ["007", "1000", "1e3", "7"]


def test_two_rows_with_one_identifier_are_an_error_across_files_too():
    (error,) = Archive([row("dc", identifier="A")], [row("dc", identifier="A")]).errors
    assert (error.file, error.cell, error.code) == ("t2.csv", "A2", "duplicate")
    assert "t1.csv, row 2" in error.message


def test_an_item_that_is_only_referred_to_is_no_item_until_it_arrives():
    part = row("wht99", 标识符="A", 包含于="B")
    before = Archive([part])
    assert (len(before.staff.labels("Item")), len(before.warnings("pending-link"))) == (1, 1)
    after = Archive([part, row("wht99", 标识符="B")]).staff
    assert after("?x a vv:Item ; dcterms:hasPart ?a") == before.staff("?a dcterms:isPartOf ?x")


@pytest.mark.parametrize(
    ("header", "forwards", "backwards"),
    [
        ("包含", "hasPart", "isPartOf"),
        ("参照", "references", "isReferencedBy"),
        ("原版本", "isVersionOf", "hasVersion"),
        ("原格式", "isFormatOf", "hasFormat"),
    ],
)
def test_a_relation_is_stored_both_ways(header, forwards, backwards):
    view = Archive([row("wht99", 标识符="A", **{header: "B"}), row("wht99", 标识符="B")]).public
    assert view.ask(
        f'?a dcterms:identifier "A" ; dcterms:{forwards} ?b . ?b dcterms:{backwards} ?a'
    )


def test_a_lunar_birthday_is_stored_as_a_solar_date_and_as_typed():
    view = Archive([row("nlk-narrator", 생년월일="(음)19440101")]).staff
    assert view("?p vv:birthDate ?x ; vv:born/rdfs:label ?t", "?x ?t") == [
        ("1944-01-26", "(음)19440101")
    ]


def test_iris_are_fixed_and_spell_no_name():
    # Stored links depend on this exact value.
    view = Archive([row("dc", identifier="张三-1")]).public
    assert view("?x a vv:Item") == ["http://localhost:8000/id/e8e43cbeaad1933c6a16"]
