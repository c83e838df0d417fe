"""Plans, and what is missing or due."""

from datetime import date

import pytest

from kb.answers.collecting.status import status
from kb.model.errors import NotFoundError
from tests.support.archives import Archive
from tests.support.programs import run, run_json
from tests.support.rows import interview, rendition, row, until, video

PLAN = """表 A.1 采集方案,,,,,
采集要素,采集对象清单,采集方式,,,
,,文字,图片,录音,录像
……,……,,,,
5.工艺流程,捞纸,必备,可选,——,必备
8.传承,,,,,
传承人,张三,必备,条件必选,—,必备
传承人,李四,必备,—,—,—
"""


def found(section, *tables, name=None, **options):
    archive = Archive(*tables, **options)
    assert archive.errors == []
    return [(f.label, *f.details.values()) for f in status(archive.catalogue, name)[section]]


def test_a_plan_is_read_as_printed_and_is_never_public():
    others = [
        "序号,姓名,项目中职务,工作职责,备注\n1,王五,组长,统筹,\n2,,,,\n……,,,,",
        "序号,采集时间,采集对象,采集方式,采集地点,采集负责人,备注\n1,2026-03-01,捞纸,录像、图片,泾县,王五,",
        "序号,设备名称和型号,主要性能参数,数量,备注\n1,摄像机 X1,4K,2,",
        "非遗项目,评审日期,评审结论\n宣纸,2026-01-05,原则通过",
    ]
    archive = Archive(PLAN, *others)
    assert [r.profile[6:] for r in archive.batch.records] == [
        *["plan"] * 3,
        "team",
        "schedule",
        "equipment",
        "review",
    ]
    assert [problem for problem in archive.problems if problem.severity != "note"] == []
    assert not archive.public.ask("?s ?p ?o FILTER (STRSTARTS(STR(?s), 'http://localhost'))")
    assert found("plans", others[3]) == [("宣纸",)]
    assert Archive(PLAN.replace("可选", "随便")).errors[0].cell == "D5"


def test_which_planned_objects_lack_a_medium():
    items = [
        row("wht99", 主名称="晒纸", 资源内容类型="工艺流程", 格式="MP4"),
        row("wht99", 主名称="张三访谈", 格式="DOCX、video/mp4"),
        row("wht99", 主名称="张三谈李四", 格式="JPG", 采集对象="李四"),
    ]
    assert found("plans", PLAN, items) == [
        ("捞纸", "text", True),
        ("张三", "image", False),
        ("李四", "text", True),
    ]


def test_another_elements_items_do_not_count():
    plan = [
        row("wht99-plan", 非遗项目=name, 采集对象="张三", 录像="必备") | {"采集要素": name}
        for name in ("甲", "乙")
    ]
    items = [row("wht99", 主名称="张三", 非遗项目="甲", 格式="MP4")]
    assert [len(found("plans", plan, items, name=name)) for name in ("甲", "乙")] == [0, 1]
    with pytest.raises(NotFoundError, match="no project"):
        found("plans", plan, items, name="张三")


def test_which_korean_interviews_lack_a_paper():
    interviews = [
        interview(),
        interview("성춘향", "N2", **{"구술 동의서": "미상", "면담일지": "없음"}),
    ]
    lacking = found("interviews", interviews, [rendition("nlk-transcript", "녹취문")])
    assert [(label[:3], what) for label, what in lacking] == [
        ("성춘향", "consent"),
        ("성춘향", "transcript"),
        ("성춘향", "log"),
    ]


def test_a_dat59_narrators_rows_count_together():
    rows = [
        row("dat59", 口述者="张三", 题名="访谈录音", 文本文件大小="0"),
        row("dat59", 口述者="张三", 题名="使用权协议"),
        row("dat59", 口述者="李四", 题名="现场笔录", 文稿页数="12"),
    ]
    assert sorted(found("interviews", rows)) == [
        ("张三访谈", "log"),
        ("张三访谈", "transcript"),
        ("李四访谈", "consent"),
    ]


def test_declared_totals():
    declared = {
        "컬렉션 기획 및 결과물": "총 2 건",
        "컬렉션 구술인터뷰 동영상자료": "총 1,002 건 (MP4)",
        "예비 질문지": "총 1 건",
    }
    tables = [
        [row("nlk-collection", **declared)],
        [interview()],
        [video("a"), video("b"), video("c", 컬렉션명="다른곳", number="N9")],
    ]
    assert found("totals", *tables) == [("같은이름", "컬렉션 구술인터뷰 동영상자료", 1002, 2)]


def test_embargoes_that_end_soon():
    passage = {"비공개 부분": "f, 일, 00:01:00, 00:02:00, 요청, 20260105"}
    items = [
        video("soon", **until("20260401")),
        video("later", **until("20260402")),
        video("over", **until("20260101")),
        video("part", **passage),
    ]
    assert [(label.split()[-1], day) for label, day in found("embargoes", items)] == [
        ("part", date(2026, 1, 5)),
        ("soon", date(2026, 4, 1)),
    ]


def test_retention_runs_from_the_end_of_the_year():
    rows = [
        row("dat59", 采集编号=year, 题名=year, 年度=year, 保管期限=period)
        for year, period in (
            ("2015", "10年"),
            ("2016", "定期10年"),
            ("1996", "30年"),
            ("1950", "永久"),
        )
    ]
    assert found("retention", rows) == [("2015", date(2025, 12, 31))]


def test_the_command(kb, load):
    load(i=[interview(면담일지="없음")], other=[row("dat59", 主题名称="别的")])
    assert [f["lacks"] for f in run_json("status", "같은이름", "--kb", kb)["interviews"]] == [
        "transcript",
        "log",
    ]
    assert "Interviews that lack something: 5" in run("status", "--kb", kb).stdout


def test_a_plan_may_name_an_element_that_the_list_has_twice():
    entries = [row("ich-entry", 项目名称="秦腔") for _ in range(2)]
    plan = "非遗项目,采集要素,采集对象,文字,图片,录音,录像\n秦腔,传承人,张三,必备,—,—,—"
    assert found("plans", entries, plan) == [("张三", "text", True)]
