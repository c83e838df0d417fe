"""dBase tables as old programs really write them."""

import struct

import pytest

from kb.model.errors import UnreadableFileError
from loaders.reading.documents.dbase import read_dbase


def table(fields, records, version=3, code_page=0x4D, count=None):
    """A field is (name, type, width), and a record starts with its deletion flag."""
    sizes = (
        len(records) if count is None else count,
        33 + 32 * len(fields),
        1 + sum(f[2] for f in fields),
    )
    head = struct.pack("<4BIHH17xB2x", version, 120, 1, 1, *sizes, code_page)
    return (
        head + b"".join(struct.pack("<11sc4xB15x", *f) for f in fields) + b"\r" + b"".join(records)
    )


def sheet_of(content, beside=None):
    return read_dbase(content, "t.dbf", beside or {}, None, lambda _: "dc")


def test_half_a_character_costs_that_character_alone():
    cut = "口述历史".encode("gbk")[:7]
    sheet = sheet_of(table([(cut, b"C", 7)], [b" " + cut, b" whole  "]))
    assert sheet.rows == [["口述历"], ["口述历"], ["whole"]]
    assert {cell: r.code for cell, r in sheet.remarks.items()} == {(1, 0): "cut-character"}


def test_odd_dates_flags_and_stale_records_are_no_damage():
    records = [b"\x0019580000\0", b" 19580203T", b"*19590203F", b" 19600203F"]
    sheet = sheet_of(table([(b"DAY", b"D", 8), (b"OK", b"L", 1)], records, count=3))
    assert [cells[0] for cells in sheet.rows] == ["DAY", "19580000", "1958-02-03"]
    assert sheet.rows[2][1] == "TRUE"
    assert [note.code for note in sheet.notes] == ["deleted"]


def test_a_number_stays_as_it_was_stored():
    sheet = sheet_of(table([(b"N", b"N", 5)], [b"  1.10", b" *****"]))
    assert sheet.rows[1:] == [["1.10"], ["*****"]]
    assert {cell: r.code for cell, r in sheet.remarks.items()} == {(2, 0): "overflow"}


def test_visual_foxpro_hides_its_flags_and_lengths():
    fields = [(b"NAME", b"V", 6), (b"_NullFlags", b"0", 1)]
    sheet = sheet_of(table(fields, [b" Ann  \x03\x01", b" Tobias\x00"], version=0x32))
    assert sheet.rows == [["NAME"], ["Ann"], ["Tobias"]]


@pytest.mark.parametrize("name", [b"949", b"CP949\r\n", b"EUC-KR"])
def test_a_file_beside_it_names_the_code_page(name):
    content = table([(b"NAME", b"C", 6)], [b" " + "홍길동".encode("cp949")], code_page=0)
    assert sheet_of(content, {".cpg": name}).rows[1] == ["홍길동"]
    with pytest.raises(UnreadableFileError, match="--encoding"):
        sheet_of(content)


def test_a_table_that_is_cut_anywhere_is_refused():
    content = table([(b"NAME", b"C", 3)], [b" Ann", b" Bob"])
    for end in range(13, len(content)):
        with pytest.raises(UnreadableFileError, match="cut short"):
            sheet_of(content[:end])
