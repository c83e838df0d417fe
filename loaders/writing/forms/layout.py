"""Lays out a form from its standard's forms.toml.

A form has a `title` and some parts. A part is `rows` of headings and values, a table with `columns`
for `each` of some things, centred `lines`, a `body` to type on in,
or the institution's own `wording`. A value is text with {paths} in it, that with a
number of `lines`, or `boxes` that are ticked by the values `of` a path.
"""

import re
from dataclasses import dataclass
from typing import Any, BinaryIO

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt

from kb.model.schema.profile import Standard
from kb.model.schema.schema import Schema, standard_data
from loaders.writing.forms.paths import Paths

_FONTS = {"ko": "Malgun Gothic", "zh-Hans": "SimSun"}
_LOCALES = {"ko": "ko-KR", "zh-Hans": "zh-CN"}
_A4, _MARGIN, _HEADING_WIDTH, _BLANK_ROWS = (21, 29.7), 2, 3.6, 10
_CENTRE = WD_ALIGN_PARAGRAPH.CENTER


@dataclass(frozen=True)
class Form:
    name: str
    standard: Standard
    layout: dict[str, Any]

    @property
    def takes_wording(self) -> bool:
        return any("wording" in part for part in self.layout["part"])


def forms_of(schema: Schema) -> dict[str, Form]:
    standards = dict.fromkeys(profile.standard for profile in schema.profiles.values())
    return {
        name: Form(name, s, layout)
        for s in standards
        for name, layout in standard_data(s.id, "forms").items()
    }


def _add(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(
        f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()}
    )
    parent.append(element)
    return element


class _Page:
    def __init__(self, form: Form, paths: Paths) -> None:
        self._paths, self._joint = paths, ", " if form.standard.language == "ko" else "、"
        self.document = docx.Document()
        landscape, section = form.layout.get("landscape"), self.document.sections[0]
        section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = map(Cm, _A4[::-1] if landscape else _A4)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = (
            Cm(_MARGIN)
        )
        self._width = _A4[bool(landscape)] - 2 * _MARGIN
        style: Any = self.document.styles["Normal"]
        style.font.name, style.font.size = _FONTS[form.standard.language], Pt(10)
        style.element.rPr.rFonts.set(qn("w:eastAsia"), style.font.name)
        _add(style.element.rPr, "lang", eastAsia=_LOCALES[form.standard.language])
        style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(0), 1
        self.document.core_properties.author = self.document.core_properties.comments = ""

    def fill(self, template: str, node: str | None, joint: str = "") -> str:
        text = re.sub(
            r"\{([^{}]+)\}",
            lambda p: (
                (joint or self._joint).join(self._paths.texts(node, p[1])) if node else "    "
            ),
            template,
        )
        return "" if text.strip() == "-" else text

    def line(
        self, text: str, size: int, above: int, below: int = 0, alignment: Any = _CENTRE
    ) -> None:
        paragraph = self.document.add_paragraph()
        paragraph.alignment = alignment
        paragraph.paragraph_format.space_before, paragraph.paragraph_format.space_after = (
            Pt(above),
            Pt(below),
        )
        run = paragraph.add_run(text)
        run.font.size, run.bold = Pt(size), size > 14

    def _table(self, widths: list[float], ruled: bool = False) -> Any:
        table = self.document.add_table(0, len(widths), None if ruled else "Table Grid")
        table.alignment, table.autofit = WD_TABLE_ALIGNMENT.CENTER, False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Cm(width)
        return table

    @staticmethod
    def _write(cell: Any, text: str, heading: bool = False) -> None:
        cell.text = text
        if heading:
            _add(cell._tc.get_or_add_tcPr(), "shd", val="clear", fill="EEEEEE")
            cell.paragraphs[0].alignment = _CENTRE
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER

    def _value(self, value: Any, node: str | None) -> str:
        if isinstance(value, str):
            return self.fill(value, node)
        if "boxes" not in value:
            return self.fill(value.get("text", ""), node, "\n")
        boxes = (
            value["boxes"]
            if isinstance(value["boxes"], dict)
            else {box: box for box in value["boxes"]}
        )
        held = self._paths.texts(node, value["of"]) if node and "of" in value else []
        # A value that no box stands for is written out.
        others = [text for text in held if text not in boxes.values()]
        return "   ".join(
            [*(f"{'■' if term in held else '□'} {box}" for box, term in boxes.items()), *others]
        )

    def rows(self, rows: list[list[Any]], node: str | None) -> None:
        table = self._table([_HEADING_WIDTH, self._width / 2 - _HEADING_WIDTH] * 2)
        for cells in rows:
            row = table.add_row()
            row.height = Cm(
                0.35 + 0.5 * max(c.get("lines", 1) if isinstance(c, dict) else 1 for c in cells)
            )
            if len(cells) == 2:
                row.cells[1].merge(row.cells[3])
            for position, content in enumerate(cells):
                is_heading = position % 2 == 0
                self._write(
                    row.cells[position],
                    content if is_heading else self._value(content, node),
                    is_heading,
                )
        self.line("", 6, 0)

    def ruled(self, rows: list[list[Any]], node: str | None) -> None:
        table = self._table([3.2, 9], ruled=True)
        for heading, value in rows:
            row = table.add_row()
            row.height = Cm(1.5)
            _add(
                _add(row.cells[1]._tc.get_or_add_tcPr(), "tcBorders"),
                "bottom",
                val="single",
                sz="6",
            )
            for cell, text in zip(
                row.cells, (f"{heading}：", self._value(value, node)), strict=True
            ):
                cell.paragraphs[0].add_run(text).font.size = Pt(14)
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM

    def table(self, part: dict[str, Any], node: str | None) -> None:
        headings, values, shares = zip(*part["columns"], strict=True)
        table = self._table([self._width * share / sum(shares) for share in shares])
        things = self._paths.terms(node, part["each"]) if node and "each" in part else []
        if "order" in part:
            keys = {thing: "".join(self._paths.texts(thing, part["order"])) for thing in things}
            things.sort(
                key=lambda thing: (
                    not keys[thing],
                    keys[thing].zfill(6) if keys[thing].isdigit() else keys[thing],
                )
            )
        lines = [
            [str(n) if v == "{#}" else self.fill(v, thing) for v in values]
            for n, thing in enumerate(things, 1)
        ]
        for number, texts in enumerate(
            [headings, *(lines or [[""] * len(values)] * part.get("blank", _BLANK_ROWS))]
        ):
            row = table.add_row()
            row.height = Cm(0.85)
            for cell, text in zip(row.cells, texts, strict=True):
                self._write(cell, text, heading=not number)
            # The headings stand again on each page, and no row breaks across two.
            _add(row._tr.get_or_add_trPr(), "cantSplit" if number else "tblHeader")
        self.line("", 6, 0)


def write_form(
    form: Form, paths: Paths, node: str | None, file: BinaryIO, wording: str = ""
) -> None:
    """Blank where there is no `node`."""
    page, layout = _Page(form, paths), form.layout
    title = page.fill(layout["title"], node).strip() or layout["blank_title"]
    if "corner" in layout:
        page.line(
            page.fill(layout["corner"], node) + "_" * (0 if node else 28),
            11,
            0,
            alignment=WD_ALIGN_PARAGRAPH.RIGHT,
        )
        page.line(title, 28, 130, 90)
    else:
        page.line(title, 18, 0, 12)
    for part in layout["part"]:
        if "columns" in part:
            page.table(part, node)
        elif "rows" in part:
            (page.ruled if part.get("ruled") else page.rows)(part["rows"], node)
        prose = (
            (wording or part["wording"]).splitlines() if "wording" in part else part.get("body", ())
        )
        for text in prose:
            page.line(text, 11, 4, 8, WD_ALIGN_PARAGRAPH.LEFT)
        for text in part.get("lines", ()):
            page.line(page.fill(text, node), 13, 48)
    page.document.core_properties.title = title[:255]
    page.document.save(file)
