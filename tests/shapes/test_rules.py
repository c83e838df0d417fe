"""Each rule across fields, with a row that passes and one that fails."""

import pyshacl
import pytest
import rdflib

from kb.model.schema.schema import shipped
from tests.support.archives import Archive, View
from tests.support.rows import CLOSED, row, video

RULES = {
    "reason when closed": ("nlk-video", CLOSED, {"공개여부": "비공개"}, "공개사유"),
    "reason when restricted": ("nlk-image", CLOSED, {"공개여부": "제한적 공개"}, "공개사유"),
    "event order": (
        "dat59",
        {"历史事件发生时间": "19580600", "历史事件终止时间": "19580000"},
        {"历史事件发生时间": "19580600", "历史事件终止时间": "19580531"},
        "历史事件终止时间",
    ),
    "project order": ("nlk-project", {"종료일": "20200102"}, {"종료일": "20200101"}, "종료일"),
    "photograph order": (
        "photo-item",
        {"起": "民國48年3月2日", "迄": "19590302"},
        {"起": "民國48年3月2日", "迄": "19590301"},
        "迄",
    ),
    "one file size": ("dat59", {"录音文件大小": "0"}, {"录音文件大小": ""}, "文件大小"),
    "one quantity": ("dat59", {"纸质材料份数": "0"}, {"纸质材料份数": ""}, "数量"),
    "one output": ("nlk-project", {}, {"프로젝트 산출물": ""}, "산출물"),
    "names and titles": (
        "photo-item",
        {"人名": "甲;乙", "職銜": ";技正"},
        {"人名": "甲;乙", "職銜": "局長"},
        "職銜",
    ),
    "one pen on a manuscript": (
        "papers",
        {"文献类型": "信件", "书写工具": "毛笔;钢笔"},
        {"文献类型": "手稿", "书写工具": "毛笔;钢笔"},
        "书写工具",
    ),
    "part of itself": ("wht99", {"包含于": "B"}, {"标识符": "A", "包含于": "A"}, "包含于"),
    "unknown identifier": ("wht99", {"描述": "不详"}, {"标识符": "不详"}, "标识符"),
    "unknown access": (
        "nlk-video",
        {"촬영일": "--------", "언어": "미상"},
        {"공개여부": "미상"},
        "공개여부",
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_rule(rule):
    profile, passing, failing, field = RULES[rule]
    assert Archive([row(profile, **passing)], profile=profile).errors == []
    errors = Archive([row(profile, **failing)], profile=profile).errors
    assert any(field in error.field and error.remedy and error.clause for error in errors), errors


def test_a_loop_is_reported_at_each_of_its_records_and_no_other():
    links = {"A": "B", "B": "C", "C": "A", "D": "A"}
    archive = Archive([row("wht99", 标识符=part, 包含于=whole) for part, whole in links.items()])
    assert [error.row for error in archive.errors] == [2, 3, 4]


def test_a_field_that_is_required_when_it_applies_gets_one_note_a_column():
    notes = Archive([video("하나"), video("둘"), video("셋")]).warnings("conditional")
    assert [(note.field, note.severity) for note in notes] == [("비공개 부분", "note")]


def test_plain_pyshacl_rejects_the_graph_that_we_reject():
    archive = Archive([video("하나", 공개여부="비공개", 언어="한국어;영어"), video("둘")])
    shapes = rdflib.Graph()
    for _, turtle in shipped("shapes"):
        shapes.parse(data=turtle, format="turtle")
    data = rdflib.Graph().parse(data=View(archive.catalogue.staff_graph).text, format="nt")
    _, report, _ = pyshacl.validate(data, shacl_graph=shapes)
    violations = list(report.subjects(rdflib.SH.resultSeverity, rdflib.SH.Violation))
    assert len(violations) == len(archive.errors) == 2


def test_the_shapes_are_well_formed_shacl(shared):
    shapes = rdflib.Graph()
    for _, turtle in shipped("shapes"):
        shapes.parse(data=turtle, format="turtle")
    rules = rdflib.Graph().parse(shared / "specs/shacl/shacl-shacl.ttl")
    conforms, _, text = pyshacl.validate(shapes, shacl_graph=rules)
    assert conforms, text
