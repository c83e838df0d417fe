"""Small, fictional catalogues in the formats that are no spreadsheet."""

import io
import struct

import xlsxwriter

OHMS = """<?xml version="1.0" encoding="UTF-8"?>
<ROOT xmlns="https://www.weareavp.com/nunncenter/ohms"><record id="9">
<version>5.4</version><date value="2001-02-03"/><title>Nets</title><accession>OH1</accession>
<interviewee>Quay, Ann</interviewee><sync>1:|2(1)|3(1)</sync>
<media_url>https://media.example/1.mp3</media_url>
<index>
<point><time>0</time><title>Childhood</title><synopsis>On the harbour</synopsis></point>
<point><time>120</time><title>Work</title><keywords>herring;salt</keywords></point>
</index>
<transcript>I was born here.
We mended sails.
Then came the trawlers.</transcript>
<userestrict>0</userestrict>
</record></ROOT>"""


def ead(components, top="", prologue=""):
    return f"""{prologue}<ead><eadheader><eadid>MS 1</eadid></eadheader>
<archdesc level="fonds" {top}><did><unittitle>Papers</unittitle></did>
<dsc>{components}</dsc></archdesc></ead>"""


def unit(title, inside="", attributes=""):
    return f"<c {attributes}><did><unittitle>{title}</unittitle></did>{inside}</c>"


def dbf(rows, encoding="gb18030", code_page=0, deleted=()):
    """`rows` start with the field names."""
    names, *records = [[cell.encode(encoding) for cell in cells] for cells in rows]
    widths = [max(1, *map(len, column)) for column in zip(*records, strict=True)]
    head = struct.pack(
        "<4BIHH17xB2x", 3, 120, 1, 1, len(records), 33 + 32 * len(names), 1 + sum(widths), code_page
    )
    fields = b"".join(
        struct.pack("<11sc4xB15x", n[:10], b"C", w) for n, w in zip(names, widths, strict=True)
    )
    body = b"".join(
        (b"*" if number in deleted else b" ") + b"".join(map(bytes.ljust, cells, widths))
        for number, cells in enumerate(records)
    )
    return head + fields + b"\r" + body + b"\x1a"


def workbook(fill):
    """`fill` is given the workbook and its one sheet."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        fill(book, book.add_worksheet())
    return output.getvalue()
