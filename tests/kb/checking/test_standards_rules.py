"""Each rule across fields or records can fail, stops no load, and lets the right value pass."""

import pytest

from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.rows import interview, row, video

RULES = [
    ("dat59", "initials", {"专题名称": "军事"}, "专题代码", "JJ", "JS"),
    ("dat59", "initials", {"专题代码": "ZZ", "主题名称": "红军长征"}, "主题代码", "ABCD", "HJCZ"),
    ("dat59", "collecting-year", {"采集时间": "20150311"}, "年度", "1999", "2015"),
    ("dat59", "date-order", {"采集时间": "20150311"}, "历史事件发生时间", "2020", "2015"),
    ("wht99", "date-order", {"采集日期": "2023-10-12"}, "审核日期", "2020", "2023"),
    ("wht99", "list-name", {}, "非遗项目名录", "国家级", "国家级非遗名录"),
    ("wht99", "file-format", {}, "格式", "随便", "MP4"),
    ("wht99", "standard-number", {}, "来源", "ISRC CN-1", "ISRC CN-A01-99-00001"),
    ("wht99", "lead-in", {}, "权限", "南京云锦研究所", "使用权限：南京云锦研究所"),
    ("wht99", "lead-in", {}, "民族", "侗族(12)", "受访人：侗族(12)"),
    ("wht99", "lead-in", {}, "时间范围", "1990;1991", "1990"),
    ("wht99", "missing-code", {}, "民族", "受访人：侗族", "受访人：侗族(12)"),
    ("wht99", "missing-code", {}, "空间范围", "陕西省宝鸡市", "陕西省宝鸡市(610300)"),
    ("wht99", "script", {}, "主名称", "雲錦織造", "云锦织造"),
    ("wht99", "content-type", {"剧目": "空城计"}, "非遗项目门类", "民俗", "传统戏剧"),
    ("papers", "other-kind", {"书信类型": "原稿"}, "文献类型", "著作", "信件"),
    ("papers", "unlisted-term", {}, "获取方式", "拍卖", "捐赠"),
    ("papers", "letterTitle", {"文献类型": "信件"}, "题名", "随便", "信封"),
    ("papers", "photographTitle", {"音像资料类型": "照片"}, "题名", "随便", "茅维桥照片"),
    ("papers", "diaryTitle", {"文献类型": "手稿"}, "题名", "日记", "1950/1/1至1950/3/1的日记"),
    ("papers", "pairs", {"人物": "张三;李四"}, "人物位置", "左起", "左;右"),
    ("papers", "place-or-time", {}, "范围", "抗战时期", "南京"),
    (
        "nlk-interview",
        "file-count",
        {},
        "구술동영상 파일",
        "동영상 총 파일 수 (5) 가-나-다-V-1",
        "동영상 총 파일 수 (5) 가-나-다-V-1~5",
    ),
]


@pytest.mark.parametrize(("profile", "code", "cells", "field", "wrong", "right"), RULES)
def test_a_rule_within_a_record(profile, code, cells, field, wrong, right):
    faulty, sound = (Archive([row(profile, **cells | {field: text})]) for text in (wrong, right))
    assert faulty.errors == sound.errors == []
    assert len(faulty.warnings(code)) > len(sound.warnings(code))


@pytest.mark.parametrize(
    ("code", "field", "other"),
    [
        ("item-number", "件号", "0001"),
        ("theme-code", "主题代码", "XX"),
        ("event-dates", "历史事件发生时间", "19051025"),
        ("two-calendars", "口述者出生日期", "农历1938年3月12日"),
    ],
)
def test_a_row_that_contradicts_a_stored_one_names_it(kb, code, field, other):
    cells = {"主题名称": "治水", "主题代码": "ZS", "口述者": "张三", "口述者出生日期": "19380312"}
    cells |= {"历史事件名称": "修库", "历史事件发生时间": "19501025", "件号": "0001"}
    desk = Desk(kb)
    desk.load([row("dat59", 采集编号="FIRST", **cells)], "--open", "first.csv")

    def messages(**changed):
        second = row(
            "dat59", 采集编号="SECOND", 采集时间="2021", **cells | {"件号": "0002"} | changed
        )
        return [p["message"] for p in desk.load([second])["problems"] if p["code"] == code]

    assert messages() == []
    (message,) = messages(**{field: other})
    assert "FIRST (first.csv, row 2)" in message


def test_related_material_is_linked_or_awaited():
    first = video("하나", **{"동영상 관리번호": "같은이름-이몽룡-홍길동-V-1"})
    named = {"관련 자료": "같은이름-이몽룡-홍길동-V-1 및 같은이름-이몽룡-홍길동-im-99 참조"}
    archive = Archive([interview()], [first, video("둘", **named)])
    assert archive.staff("?i rdfs:label '둘' ; dcterms:relation [ a vv:Item ; rdfs:label ?x ]") == [
        "하나"
    ]
    assert len(archive.warnings("pending-link")) == 1
    assert "im-99" not in archive.public


def test_the_forms_further_boxes_are_fields():
    cells = {"검독자": "성춘향", "감독자": "변학도", "면담후기": "SECRET", "특기사항": "SECRET"}
    archive = Archive([interview(**cells)], [row("nlk-narrator", 비상연락처="SECRET")])
    assert archive.warnings("unknown-column") == []
    assert archive.public("[] vv:reviewer/rdfs:label ?x") == ["성춘향"]
    assert ("SECRET" in archive.staff, "SECRET" in archive.public) == (True, False)


def test_a_value_decides_the_class_of_an_item():
    photos = [row("photo-item", 類型=kind, 內容描述=kind) for kind in ("文物", "照片")]
    public = Archive(photos, [row("papers", 题名="信封", 文献类型="信件")]).public
    assert [public.labels(c) for c in ("Artefact", "Photograph", "Envelope")] == [
        ["文物"],
        ["照片"],
        ["信封"],
    ]


def test_formats_and_sources_are_taken_apart():
    cells = {"格式": "WAV/PDF; audio/wav", "来源": "URI: http://a.example/7(《意见》)"}
    public = Archive([row("wht99", **cells)]).public
    assert public("?i a vv:Item ; dcterms:format ?x") == ["PDF", "WAV", "audio/wav"]
    assert public("[] vv:sourceAddress ?x") == ["http://a.example/7"]


@pytest.mark.parametrize(
    ("unitdate", "earliest", "code"),
    [
        ("<unitdate>1911-12</unitdate>", ["1911-01-01"], "month-or-years"),
        ("<unitdate era='bce'>1200</unitdate>", [], "unparsed"),
        ("<unitdate>1931-13-45</unitdate>", [], "unparsed"),
        ("<unitdate normal='0000/0000'>undated</unitdate>", [], None),
        ("<unitdate normal='1990/9999'>1990-</unitdate>", ["1990-01-01"], None),
    ],
)
def test_a_finding_aids_date_has_bounds_or_a_reason(unitdate, earliest, code):
    did = f"<did><unitid>A</unitid><unittitle>Quay</unittitle>{unitdate}</did>"
    archive = Archive(f"<ead><archdesc level='fonds'>{did}</archdesc></ead>")
    assert archive.public("?u vv:findingAid [] ; vv:earliest ?x") == earliest
    assert [problem.code for problem in archive.problems] == [code] * bool(code)
