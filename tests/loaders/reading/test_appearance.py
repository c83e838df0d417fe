"""What a workbook hides, strikes out or comments on is read along with its text."""

import io
import re
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

from loaders.reading.appearance.comments import comment_text
from loaders.reading.sheets import Appearance
from loaders.reading.workbooks import read_workbook

LINKS = "xl/worksheets/_rels/sheet1.xml.rels"
GRID = [[f"{letter}{row}" for letter in "abcd"] for row in range(8)]
NOTICE = (
    "[Threaded comment]\n\nYour version of Excel allows you to read this threaded comment; however,"
    " any edits to it will get removed if the file is opened in a newer version of Excel. Learn"
    " more: https://go.microsoft.com/fwlink/?linkid=870924\n\n"
)
MARKED = Appearance(
    hidden_rows={1, 2, 3},
    hidden_columns={2},
    struck={(4, 0), (5, 1)},
    comments={(6, 3): "撤回\nby the family"},
)


def sheets(content):
    return list(read_workbook(content, "book"))


def appearance(content):
    return sheets(content)[0].appearance


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return output.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def xlsx(mark):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(GRID):
            sheet.write_row(row, 0, cells)
        mark(book, sheet)
    return output.getvalue()


def by_xlsxwriter():
    def mark(book, sheet):
        strike = book.add_format({"font_strikeout": True})
        sheet.set_row(1, options={"hidden": True})
        sheet.set_row(2, 0)
        sheet.set_row(3, options={"hidden": True, "level": 1})
        sheet.set_row(4, options={"collapsed": True})
        sheet.set_column(2, 2, options={"hidden": True})
        sheet.write(4, 0, "struck", strike)
        sheet.write_blank(4, 1, None, strike)
        sheet.write_rich_string(5, 1, "partly ", strike, "struck")
        sheet.write_rich_string(5, 2, "only", strike, " ", "a space")
        sheet.write_comment(6, 3, "Li:\r\n撤回\x07\nby the family", {"author": "Li"})

    return xlsx(mark)


def by_openpyxl():
    book, output = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    for cells in GRID:
        sheet.append(cells)
    sheet.row_dimensions[2].hidden = True
    sheet.row_dimensions.group(3, 4, hidden=True)
    sheet.column_dimensions["C"].hidden = True
    sheet["A5"].font = Font(strike=True)
    sheet["B5"].font = Font(strike=False, bold=True)
    sheet["B6"] = CellRichText("partly ", TextBlock(InlineFont(strike=True), "struck"))
    sheet["C6"] = CellRichText("to ", TextBlock(InlineFont(strike=False), "strike"))
    sheet["D7"].comment = Comment("Li:\n撤回\nby the family", "Li")
    book.save(output)
    return output.getvalue()


@pytest.mark.parametrize("make", [by_xlsxwriter, by_openpyxl])
def test_xlsx(make):
    assert appearance(make()) == MARKED


def test_a_plain_workbook_shows_nothing():
    assert appearance(xlsx(lambda book, sheet: None)) == Appearance()


@pytest.mark.parametrize("make", [by_xlsxwriter, by_openpyxl])
@pytest.mark.parametrize(
    "changes",
    [
        [(r"<(/?)(\w+[\s/>])", r"<\1x:\2"), ('xmlns="', 'xmlns:x="')],
        [('hidden="1"', "hidden='true'"), ("<strike/>", '<strike val="true"></strike>')],
        [(r' r="[A-Z]*\d+"', "")],
        [(r' r="\d+"', "")],
    ],
    ids=["prefixes", "words for booleans", "no places", "no row numbers"],
)
def test_xlsx_however_it_is_spelt(make, changes):
    parts = unzipped(make())
    for name in parts:
        if re.search(r"(sheet1|styles|Strings|comments?1)\.xml$", name):
            for old, new in changes:
                parts[name] = re.sub(old, new, parts[name])
    assert appearance(zipped(parts)) == MARKED


def test_no_height_or_width_is_hidden():
    def mark(book, sheet):
        sheet.set_row(1, 33)
        sheet.set_row(2, 0.5)
        sheet.set_column(1, 1, 33)

    parts = unzipped(xlsx(mark))
    name = "xl/worksheets/sheet1.xml"
    parts[name] = re.sub(r'(ht|width)="33[\d.]*"', r'\1="0"', parts[name])
    assert appearance(zipped(parts)) == Appearance(hidden_rows={1}, hidden_columns={1})


def test_hidden_sheets():
    def mark(book, sheet):
        book.add_worksheet().hide()
        book.add_worksheet().very_hidden()

    assert [sheet.appearance.hidden for sheet in sheets(xlsx(mark))] == [False, True, True]


def test_a_cell_with_no_style_takes_that_of_its_row_or_column():
    book, output = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    for cells in GRID[:3]:
        sheet.append(cells[:2])
    sheet.row_dimensions[1].font = sheet.column_dimensions["B"].font = Font(strike=True)
    sheet["B3"].font = Font(bold=True)
    book.save(output)
    assert appearance(output.getvalue()).struck == {(0, 0), (0, 1), (1, 1)}


@pytest.mark.parametrize("in_table", [False, True])
@pytest.mark.parametrize("has_criteria", [False, True])
def test_only_a_filter_with_criteria_accounts_for_hidden_rows(in_table, has_criteria):
    def mark(book, sheet):
        (sheet.add_table if in_table else sheet.autofilter)("A1:D5")
        for row in (2, 4, 5):
            sheet.set_row(row, options={"hidden": True})

    criteria = '<filters><filter val="a1"/></filters>' if has_criteria else ""
    column = f'><filterColumn colId="0">{criteria}</filterColumn></autoFilter>'
    parts = {
        name: re.sub('(<autoFilter ref="A1:D5")/>', rf"\1{column}", text)
        for name, text in unzipped(xlsx(mark)).items()
    }
    found = appearance(zipped(parts))
    assert found.hidden_rows == {2, 4, 5}
    assert found.filtered_rows == ({2, 4} if has_criteria else set())


def test_a_thread_replaces_the_note_that_stands_in_for_it():
    parts = unzipped(xlsx(lambda book, sheet: sheet.write_comment("B2", f"{NOTICE}Comment:\n  x")))
    kind = "http://schemas.microsoft.com/office/2017/10/relationships/threadedComment"
    link = f'<Relationship Id="t" Type="{kind}" Target="../threads.xml"/>'
    parts[LINKS] = parts[LINKS].replace("</Relationships>", f"{link}</Relationships>")
    parts["xl/threads.xml"] = (
        '<ThreadedComments><threadedComment ref="B2"><text>Closed?</text></threadedComment>'
        '<threadedComment ref="B2"><text>Yes</text></threadedComment></ThreadedComments>'
    )
    assert appearance(zipped(parts)).comments == {(1, 1): "Closed?\nYes"}


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("Li:\nclosed", "closed"),
        ("Author:\nclosed", "closed"),
        ("Restricted:\nuntil 2040", "Restricted:\nuntil 2040"),
        ("clo\x1b[31msed\u200b\r\nnow", "closed\nnow"),
        (f"{NOTICE}Comment:\n    Closed?\nReply:\n    Yes", "Closed?\nYes"),
        (
            "[线程批注]\n\n详细信息: https://go.microsoft.com/fwlink/?linkid=870924\n\n注释:\n    撤回",
            "撤回",
        ),
    ],
)
def test_a_comment_is_only_what_was_typed(written, read):
    assert comment_text(written, "Li") == read


def test_a_comment_beside_the_table_is_kept():
    found = appearance(xlsx(lambda book, sheet: sheet.write_comment("G2", "closed")))
    assert found.comments == {(1, 6): "closed"}


@pytest.mark.parametrize("missing", [False, True])
def test_damaged_comments_do_not_cost_the_rest(missing):
    parts = unzipped(by_xlsxwriter())
    parts["xl/comments1.xml"] = "<comments><cut"
    if missing:
        del parts["xl/comments1.xml"]
    found = appearance(zipped(parts))
    assert found.unread
    assert (found.hidden_rows, found.struck) == (MARKED.hidden_rows, MARKED.struck)


def test_xlsb_tells_only_whether_a_sheet_is_hidden():
    def record(kind, body=b""):
        head = bytes([kind & 127 | 128, kind >> 7]) if kind > 127 else bytes([kind])
        return head + bytes([len(body)]) + body

    def wide(text):
        return len(text).to_bytes(4, "little") + text.encode("utf-16-le")

    hidden = record(156, b"\1\0\0\0" * 2 + wide("rId1") + wide("Closed"))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    parts = {
        "_rels/.rels": f'<Relationships><Relationship Id="rId1" Type="{kind}/officeDocument"'
        ' Target="xl/workbook.bin"/></Relationships>',
        "xl/workbook.bin": hidden + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": f'<Relationships><Relationship Id="rId1" Type="{kind}/worksheet"'
        ' Target="worksheets/sheet1.bin"/></Relationships>',
        "xl/worksheets/sheet1.bin": record(148, bytes(16)) + record(145) + record(146),
    }
    assert appearance(zipped(parts)) == Appearance(hidden=True, unread=True)


def by_xlwt():
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Items", cell_overwrite_ok=True)
    for row, cells in enumerate(GRID):
        for column, text in enumerate(cells):
            sheet.write(row, column, text)
    sheet.row(1).hidden = sheet.row(3).hidden = sheet.col(2).hidden = True
    sheet.row(2).height, sheet.row(2).height_mismatch = 0, True
    sheet.write(4, 0, "struck", xlwt.easyxf("font: struck_out on"))
    sheet.write(4, 1, "", xlwt.easyxf("font: struck_out on"))
    sheet.write_rich_text(5, 1, ["partly ", ("struck", xlwt.easyfont("struck_out on"))])
    sheet.write_rich_text(5, 2, ["partly ", ("bold", xlwt.easyfont("bold on"))])
    book.add_sheet("Closed").visibility = 1
    book.save(output)
    return output.getvalue()


def test_xls(capfd):
    assert [sheet.appearance for sheet in sheets(by_xlwt() + b"odd size")] == [
        Appearance(hidden_rows={1, 2, 3}, hidden_columns={2}, struck=MARKED.struck),
        Appearance(hidden=True),
    ]
    assert capfd.readouterr() == ("", "")


def test_an_xls_note():
    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    # xlwt writes no notes: these are the records of a box, its text, and the cell it belongs to.
    note = (
        record(0x5D, struct.pack("<5H16x", 0x15, 18, 0x19, 1, 0))
        + record(0x1B6, struct.pack("<10x3H2x", 6, 0, 0))
        + record(0x3C, b"\1" + "Li:\n撤回".encode("utf-16-le"))
        + record(0x1C, struct.pack("<5H", 1, 2, 0, 1, 2) + b"\0Li")
    )
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Items")
    sheet.write(1, 2, "x")
    records = sheet.get_biff_data()
    sheet.get_biff_data = lambda: records[:-4] + note + records[-4:]
    book.save(output)
    assert appearance(output.getvalue()) == Appearance(comments={(1, 2): "撤回"})


def ods(table, common=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    line = '<style:text-properties style:text-line-through-style="{}"/></style:style>'.format
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "styles.xml": common
            or f"""<office:document-styles {spaces}><office:styles>
                <style:style style:name="Gone" style:family="table-cell">{line("solid")}
                </office:styles></office:document-styles>""",
            "content.xml": f"""<office:document-content {spaces}
                xmlns:dc="http://purl.org/dc/elements/1.1/"><office:automatic-styles>
                <style:style style:name="heir" style:family="table-cell" style:parent-style-name="Gone"/>
                <style:style style:name="kept" style:family="table-cell"
                    style:parent-style-name="Gone">{line("none")}
                <style:style style:name="run" style:family="text">
                    <style:text-properties style:text-line-through-type="single"/></style:style>
                <style:style style:name="shut" style:family="table">
                    <style:table-properties table:display="false"/></style:style>
                </office:automatic-styles><office:body><office:spreadsheet>
                <table:table table:name="Items">{table}</table:table>
                <table:table table:name="Closed" table:style-name="shut">{line_of(cell())}</table:table>
                <table:database-ranges>
                <table:database-range table:target-range-address="Items.A1:Items.C2"/>
                <table:database-range table:target-range-address="'Items'.A3:'Items'.C5">
                    <table:filter><table:filter-condition table:value="y"/></table:filter>
                </table:database-range></table:database-ranges>
                </office:spreadsheet></office:body></office:document-content>""",
        }
    )


def cell(text="x", said="", note=""):
    return (
        f'<table:table-cell office:value-type="string" {said}>{note}<text:p>{text}</text:p>'
        "</table:table-cell>"
    )


def line_of(cells, said=""):
    return f"<table:table-row {said}>{cells}</table:table-row>"


def test_ods():
    note = (
        "<office:annotation><dc:creator>Li</dc:creator><text:p>Li:</text:p><text:p>"
        '<text:span text:style-name="run">not</text:span><text:s/>open</text:p></office:annotation>'
    )
    blank = '<table:table-cell table:style-name="Gone" table:number-columns-repeated="16000"/>'
    first, second = sheets(
        ods(
            '<table:table-column/><table:table-column table:visibility="collapse"/>'
            '<table:table-column table:default-cell-style-name="Gone"/>'
            '<table:table-column table:visibility="collapse" table:number-columns-repeated="16000"/>'
            + line_of("<table:table-cell/>")
            + line_of(cell(), 'table:visibility="collapse" table:number-rows-repeated="2"')
            + line_of(cell(), 'table:visibility="filter"')
            + f'<table:table-row-group table:display="false">{line_of(cell())}</table:table-row-group>'
            + line_of(cell(said='table:style-name="heir" table:number-columns-repeated="2"'))
            + line_of(cell('a <text:span text:style-name="run">b</text:span>') + cell() + cell())
            + line_of(cell(said='table:style-name="kept"') + cell("own", note=note))
            + line_of(blank, 'table:visibility="collapse" table:number-rows-repeated="1000000"')
        )
    )
    assert first.rows[7] == ["x", "own", ""]
    assert first.appearance == Appearance(
        hidden_rows={1, 2, 3, 4},
        filtered_rows={3},
        hidden_columns={1},
        struck={(5, 0), (5, 1), (6, 0), (6, 2)},
        comments={(7, 1): "not open"},
    )
    assert second.appearance == Appearance(hidden=True)


def test_an_ods_filter_without_criteria_accounts_for_no_row():
    content = ods(line_of(cell()) + line_of(cell(), 'table:visibility="filter"'))
    assert appearance(content) == Appearance(hidden_rows={1})


def test_damaged_ods_styles_do_not_cost_the_rest():
    content = ods(line_of(cell(), 'table:visibility="collapse"'), common="<cut")
    assert appearance(content) == Appearance(hidden_rows={0}, unread=True)
