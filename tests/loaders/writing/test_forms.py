"""Word documents, blank and filled."""

import json
import re

import docx
import pytest

import api
from api.operations.forms import fill_template, write_standard_form
from kb.model.errors import NotFoundError
from kb.model.rdf import VV
from kb.storage.directory import Directory
from loaders.writing.forms.layout import forms_of
from tests.support.programs import run
from tests.support.rows import CLOSED, SCHEMA, interview, rendition, row, video, write_csv

FORMS = forms_of(SCHEMA)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forms")
    passage = {
        "비공개 부분": "같은이름-이몽룡-홍길동-V-1, 둘째, 00:10:00, 00:19:59, 가족의 요청, 29990101"
    }
    tables = [
        [
            row(
                "dat59",
                采集编号=n,
                题名=f"题{n} <b>&",
                口述者=name,
                主题名称="治水",
                口述者类别="亲见者",
                手机="139",
            )
            for n, name in (("B", "李四"), ("A", "张三"))
        ],
        [
            interview(
                공개서비스="부분 공개",
                면담정보="2차, 20210630, 부산, 00시간10분00초\n1차, 20210601, 철원군, 00시간30분00초",
            )
        ],
        [
            row(
                "nlk-narrator",
                한글="홍길동",
                한문="洪吉童",
                식별기호="N1",
                최종학력="고졸",
                생년월일="(음)19440101",
            )
        ],
        [row("nlk-interviewer", 한글="이몽룡", 식별기호="I1", 직업="교사")],
        [video("영상", **passage)],
        [rendition("nlk-image", "사진", **CLOSED)],
    ]
    assert api.load(
        [write_csv(folder / f"{n}.csv", rows) for n, rows in enumerate(tables)],
        kb=folder / "kb",
        open_by_default=True,
    )["loaded"]
    return Directory(folder / "kb")


def lines(path):
    document = docx.Document(path)
    rows = (dict.fromkeys(cells._tr.tc_lst) for table in document.tables for cells in table.rows)
    cells = (" | ".join("\n".join(p.text for p in cell.p_lst) for cell in found) for found in rows)
    return [*(paragraph.text for paragraph in document.paragraphs), *cells]


@pytest.mark.parametrize(
    ("form", "about", "expected"),
    [
        ("dat59-sheet", "A", ["姓名 | 张三", "□ 亲历者   ■ 亲见者   □ 亲闻者", "手机 | 139"]),
        ("dat59-cover", "张三", ["采集编号：A", "治水", "采集时间： | 2020-01-02"]),
        ("dat59-list", "治水", ["1 | A | 题A <b>& | 张三", "2 | B | "]),
        ("nlk-overview", "N1-I1", ["총 2회", "□ 전체공개   □ 전체 비공개   ■ 부분공개"]),
        (
            "nlk-contents",
            "영상",
            ["1 | 첫째 |  | 00:00:00 | 00:09:59 | ○", "2 | 둘째 |  | 00:10:00 | 00:19:59 | ×"],
        ),
        (
            "nlk-non-disclosure",
            "홍길동",
            [
                "1 | 같은이름-이몽룡-홍길동-V-1 | 00:10:00 | 00:19:59",
                "가족의 요청 | 2999-01-01",
                "본인 요청 | 영구",
            ],
        ),
        ("nlk-narrator", "N1-I1", ["(한자) 洪吉童", "■ 고졸", "(음)19440101"]),
        ("nlk-interviewer", "이몽룡", ["직업 | 교사"]),
        (
            "nlk-log",
            "N1-I1",
            ["1 | 2021-06-01 | 철원군 | 00:30:00\n2 | 2021-06-30 | 부산", "수집자료 | 사진"],
        ),
        ("nlk-review", "N1-I1", ["동영상 1건", "구술자: 홍길동"]),
    ],
)
def test_a_form_is_filled_or_blank(archive, tmp_path, form, about, expected):
    write_standard_form(archive, form, about, tmp_path / "filled.docx")
    write_standard_form(Directory(tmp_path / "none"), form, None, tmp_path / "blank.docx")
    filled, blank = ("\n".join(lines(tmp_path / name)) for name in ("filled.docx", "blank.docx"))
    assert [text for text in expected if text not in filled] == []
    assert [text for text in (*expected, "{", "■") if text in blank] == []


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_form_names_only_terms_that_exist(form):
    paths = str(
        re.findall(
            r'\{([^{}"]+)\}|"(?:each|order|of)": "([^"]+)"',
            json.dumps(form.layout, ensure_ascii=False),
        )
    )
    names = set(re.findall(r"(?<![@:\w])[A-Za-z]{2,}", paths))
    assert names
    assert [name for name in names if not SCHEMA.ontology.graph.about(VV[name])] == []


def test_the_command(archive, tmp_path):
    assert all(name in run("form").stdout for name in ("dat59-cover", "nlk-log"))
    run("form", "nlk-log", cwd=tmp_path)
    assert "may be filled in" in run("form", "nlk-log", cwd=tmp_path, status=2).stderr
    assert (
        "leads to none"
        in run(
            "form", "nlk-log", "A", "-o", tmp_path / "x.docx", "--kb", archive.path, status=2
        ).stderr
    )


def test_an_institutions_own_template(archive, tmp_path):
    document = docx.Document()
    paragraph = document.add_paragraph("兹有{")
    paragraph.add_run("{口述").bold = True
    paragraph.add_run("者}}（{{ title }}），{{传真}}。")
    document.sections[0].header.paragraphs[0].text = "｛｛采集编号｝｝"
    document.add_table(1, 1).cell(0, 0).text = "{{主题名称}}"
    document.save(template := tmp_path / "consent.docx")
    assert fill_template(archive, template, "A", tmp_path / "out.docx") == ["传真"]
    assert lines(tmp_path / "out.docx") == ["兹有张三（题A <b>&），____________。", "治水"]
    assert docx.Document(tmp_path / "out.docx").sections[0].header.paragraphs[0].text == "A"
    document.add_paragraph("{{口述人}}")
    document.save(template)
    with pytest.raises(NotFoundError, match=r"口述人 \(did you mean 口述者"):
        fill_template(archive, template, "张三", tmp_path / "other.docx")
