"""The same records, however the table is saved or laid out."""

import csv
import io
import unicodedata
from datetime import date

import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from kb.storage.stored import rules_of
from loaders.mapping.batches import BatchReader, ReadOptions
from tests.support import documents
from tests.support.archives import Archive, read
from tests.support.rows import as_csv, field_of, row, video

HERITAGE = [
    row("wht99", 标识符="007", 主名称="秦腔，“一”"),
    row("wht99", 标识符="7", 描述='甲\n"乙"'),
]
KOREAN = [video("개간 이야기"), video("장터")]
PHOTOS = [row("photo-item", 內容描述="臺灣歷史")]


def grid(rows):
    return list(csv.reader(io.StringIO(as_csv(rows))))


def text(lines, **dialect):
    output = io.StringIO()
    csv.writer(output, **dialect).writerows(lines)
    return output.getvalue()


def xlsx(merges=(), **sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "yyyy-mm-dd"}) as workbook:
        for name, lines in sheets.items():
            sheet = workbook.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(merge, "")
            for number, cells in enumerate(lines):
                sheet.write_row(number, 0, cells)
    return output.getvalue()


def xls(lines):
    workbook, output = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("one")
    for number, cells in enumerate(lines):
        for column, cell in enumerate(cells):
            sheet.write(number, column, cell)
    workbook.save(output)
    return output.getvalue()


def cells_of(*tables, **options):
    batch = read(*tables, **options)
    assert [p for p in batch.problems if p.severity != "note"] == []
    return [record.cells for record in batch.records]


def two_row_header(lines):
    groups, names = zip(*(header.rpartition("-")[::2] for header in lines[0]), strict=True)
    merged = [g if i == 0 or g != groups[i - 1] else "" for i, g in enumerate(groups)]
    above = [m if g else n for m, g, n in zip(merged, groups, names, strict=True)]
    return [above, [n if g else "" for g, n in zip(groups, names, strict=True)], *lines[1:]]


FORMS = {
    "tabs": lambda g: text(g, delimiter="\t"),
    "semicolons": lambda g: text(g, delimiter=";", lineterminator="\n"),
    "sep line": lambda g: "sep=|\r\n" + text(g, delimiter="|"),
    "marked utf-8": lambda g: text(g).encode("utf-8-sig"),
    "utf-16": lambda g: text(g, delimiter="\t").encode("utf-16"),
    "unmarked utf-16": lambda g: text(g).encode("utf-16-le"),
    "gb18030": lambda g: text(g).encode("gb18030"),
    "decomposed": lambda g: unicodedata.normalize("NFD", text(g)),
    "title lines": lambda g: text([["目录"], [], *g[:2], [], *g[2:]]),
    "header on every page": lambda g: text([*g[:2], g[0], *g[2:]]),
    "stars and spaces": lambda g: text([[f"* {' '.join(h)}" for h in g[0]], *g[1:]]),
    "glosses": lambda g: text([[f"{h} (Some gloss)" for h in g[0]], *g[1:]]),
    "forced text": lambda g: text(
        [g[0], *([f'="{c}"' if c.isdigit() else c for c in r] for r in g[1:])]
    ),
    "two-row header": lambda g: text(two_row_header(g)),
    "a record a column": lambda g: text(zip(*g, strict=True)),
    "a field a line": lambda g: text(
        [["字段", "值"], *(p for r in g[1:] for p in zip(g[0], r, strict=True))]
    ),
    "xlsx": lambda g: xlsx(empty=[], one=[[], *([None, *r] for r in g)]),
    "xls": xls,
}


@pytest.mark.parametrize("rows", [HERITAGE, KOREAN, PHOTOS], ids=["wht99", "nlk", "photo"])
@pytest.mark.parametrize("form", FORMS)
def test_the_same_records(form, rows):
    assert cells_of(FORMS[form](grid(rows))) == cells_of(rows)


@pytest.mark.parametrize(
    ("rows", "encoding"), [(KOREAN, "cp949"), (PHOTOS, "big5"), (HERITAGE, "gbk")]
)
def test_the_headers_settle_a_legacy_encoding(rows, encoding):
    assert cells_of(as_csv(rows).encode(encoding)) == cells_of(rows)


def test_an_encoding_that_the_headers_cannot_settle_is_asked_for():
    rows = [row("dc", title="臺灣")]
    (problem,) = read(as_csv(rows).encode("big5")).problems
    assert ("line 2" in problem.message, "--encoding" in problem.message) == (True, True)
    assert cells_of(as_csv(rows).encode("big5"), encoding="big5") == cells_of(rows)


@given(
    st.text(st.characters(categories=["L", "N", "P", "S"]) | st.sampled_from(' ,;"\n'), min_size=1)
)
def test_any_text_comes_through_a_cell(title):
    title = unicodedata.normalize("NFC", f"<{title}>".replace("\ufffd", ""))
    (cells,) = cells_of([row("dc", title=title)])
    assert cells[field_of("dc", "title").path] == [title]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\xfe\xfd", "not a table"),
        (xlsx(one=grid(HERITAGE))[:900], "damaged"),
        (xls(grid(HERITAGE))[:700], "damaged"),
        (b'identifier,title\n1,"cut he', "quotation mark"),
        (b"identifier,title,access\n1,a,open\n2,b", "cut short"),
        (b"colour,size\nred,3\n", "--profile"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_gets_one_clear_problem(content, words):
    batch = read(content)
    (problem,) = batch.problems
    assert batch.unreadable
    assert words in problem.message + problem.remedy


def test_problems_are_placed_as_a_spreadsheet_shows_them():
    lines = [["title"], [], ["identifier", "title"], ["1", "two\nlines"], [], ["2", ""]]
    for table, sheet in ((text(lines), None), (xlsx(목록=lines), "목록")):
        (error,) = Archive(table).errors
        assert (error.sheet, error.row, error.cell, error.field) == (sheet, 6, "B6", "title")


def test_an_unknown_column_is_reported_with_the_nearest_field_and_kept_for_staff():
    archive = Archive([row("dc", descripton="private words")])
    (warning,) = archive.warnings("unknown-column")
    assert (warning.cell, "The nearest is description" in warning.message) == ("C1", True)
    assert ("private words" in archive.staff, "private words" in archive.public) == (True, False)


@pytest.mark.parametrize("header", ["구술자 email", "구술자(phone)", "구술자 note"])
def test_a_column_about_a_narrator_is_not_taken_for_their_name(header):
    assert "010-1234" not in Archive([video("하나") | {header: "010-1234"}]).public


def test_a_row_with_too_many_cells_is_an_error():
    (error,) = Archive("identifier,title,description\n1,Smith, John,private\n").errors
    assert (error.row, error.code) == (2, "extra-cells")


def test_pinyin_codes_that_name_two_fields_go_by_order():
    cells = row("dat59", 专题名称="社会", 主题名称="治水")
    lines = grid([cells])
    lines[0] = ["ztmc" if header in ("专题名称", "主题名称") else header for header in lines[0]]
    assert cells_of(text(lines)) == cells_of([cells])


def test_a_cell_merged_across_records_belongs_to_each():
    lines = [["identifier", "title", "access"], [1, "a", "closed"], [2, "b"], [3, "c"]]
    assert Archive(xlsx(["C2:C3"], one=lines)).public.labels("Item") == ["c"]


def test_typed_cells_of_a_workbook():
    lines = [
        ["identifier", "title", "date"],
        [12, "a", date(2021, 6, 1)],
        [date(2021, 3, 4), "b", 1958],
    ]
    archive = Archive(xlsx(one=[*lines, [12345678901234567, "c"]]))
    assert [(e.cell, e.code) for e in archive.errors] == [
        ("A3", "date-as-code"),
        ("A4", "rounded-code"),
    ]
    assert Archive(xlsx(one=lines[:2])).public("?i dcterms:identifier '12' ; vv:earliest ?x") == [
        "2021-06-01"
    ]


def test_control_characters_go_with_a_warning_and_garbled_text_is_an_error():
    archive = Archive([row("dc", title="a\x07b")])
    assert (archive.public.labels("Item"), len(archive.warnings("control-character"))) == (
        ["ab"],
        1,
    )
    assert [error.code for error in Archive([row("dc", title="a\ufffd")]).errors] == ["garbled"]


def test_a_workbook_holds_several_profiles_and_a_sheet_of_notes():
    batch = read(xlsx(a=grid(HERITAGE), notes=[["Fill in", "every row"]], b=grid(PHOTOS)))
    assert [record.profile for record in batch.records] == ["wht99", "wht99", "photo-item"]
    assert [(p.severity, p.sheet) for p in batch.problems] == [("warning", "notes")]


def test_a_folder_is_read_to_any_depth_and_says_what_it_passed_over(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep/A.CSV").write_text(as_csv(HERITAGE), "utf-8", newline="")
    for name in ("~$lock.xlsx", ".hidden.csv", "notes.pdf"):
        (tmp_path / name).write_bytes(b"\0")
    batch = BatchReader(rules_of(None), ReadOptions()).read_paths(
        [tmp_path, tmp_path / "deep/A.CSV"]
    )
    assert len(batch.records) == 2
    assert [(p.severity, p.file) for p in batch.problems] == [("note", "notes.pdf")]


@pytest.mark.parametrize("typed", [7, "7", "0007"])
def test_zeros_are_restored_where_the_standard_fixes_the_width(typed):
    cells = row("dat59", 件号=typed, 主题代码=7)
    archive = Archive(
        documents.workbook(
            lambda _, s: (s.write_row(0, 0, cells), s.write_row(1, 0, cells.values()))
        )
    )
    assert archive.staff("?i vv:itemNumber ?a ; vv:themeCode ?b", "?a ?b") == [("0007", "7")]
    assert len(archive.warnings("zeros")) == (typed != "0007")


def test_zeros_that_a_number_format_shows_are_kept():
    def fill(book, sheet):
        sheet.write_row(0, 0, ["identifier", "title"])
        sheet.write_row(1, 0, [7, "A"], book.add_format({"num_format": "000"}))

    assert Archive(documents.workbook(fill)).staff("?i a vv:Item ; dcterms:identifier ?x") == [
        "007"
    ]


def test_a_failed_formula_is_not_an_empty_cell():
    def fill(_, sheet):
        sheet.write_row(0, 0, ["identifier", "title", "access"])
        sheet.write_row(1, 0, ["1", "A"])
        sheet.write_formula(1, 2, "=Gone!A1", None, "#REF!")

    assert ("formula", "C2") in [(e.code, e.cell) for e in Archive(documents.workbook(fill)).errors]


def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory():
    content = documents.workbook(
        lambda _, s: (s.write_row(0, 0, ["id", "title"]), s.write("XFD1048576", "x"))
    )
    assert "stray cell" in Archive(content).errors[0].message


def test_what_other_programs_leave_in_a_table():
    archive = Archive("identifier,title,date\n9.0,\x1b[32mA\x1b[0m\0B,20210601.0")
    assert archive.staff("?i a vv:Item ; rdfs:label ?l ; vv:latest ?d", "?l ?d") == [
        ("AB", "2021-06-01")
    ]
    assert sorted(problem.code for problem in archive.problems) == [
        "code-as-number",
        "control-character",
    ]


def test_a_stray_byte_is_told_from_another_encoding():
    (error,) = Archive(as_csv([row("dat59", 题名="X")]).encode().replace(b"X", b"\xff")).errors
    assert "the headers are UTF-8, but line 2" in error.message
