"""What stands around a record and may restrict it: headings, comments, hiding and striking out."""

from collections import defaultdict
from collections.abc import Iterator

from kb.derivation.access.doubts import Mark
from kb.derivation.access.wording import read_wording, says_open
from kb.model.records import Record, column_letters
from kb.model.schema.word_lists import WordLists
from loaders.mapping.column_notes import header_text
from loaders.mapping.layouts import Block, Layout
from loaders.reading.export_headers import OUR_NOTE
from loaders.reading.sheets import Sheet, Spot

_Found = tuple[str, str, Spot | None]
"""A header and its text, for a column of the record that is for staff, and where it stands."""


class Surroundings:
    def __init__(self, sheet: Sheet, layout: Layout, transposed: bool, lists: WordLists) -> None:
        self._sheet, self._transposed, self._lists = sheet, transposed, lists
        appearance = sheet.appearance
        self._of_sheet: list[_Found] = []
        if appearance.hidden:
            self._of_sheet.append((Mark.HIDDEN.header("sheet"), "hidden sheet", None))
        if sheet.name and self._restricts(sheet.name):
            self._of_sheet.append((Mark.HEADING.header("sheet name"), sheet.name, None))
        for row in layout.title_rows:
            for column, text in enumerate(sheet.rows[row]):
                if self._restricts(text):
                    self._of_sheet.append((Mark.HEADING.header("title"), text, (row, column)))
        self._struck, self._commented = (
            self._by_line(spots) for spots in (appearance.struck, set(appearance.comments))
        )
        self._under = {
            line: found for block in layout.blocks for line, found in self._dividers(block)
        }

    def _restricts(self, text: str) -> bool:
        return read_wording(text, "remarks", self._lists) is not None

    def _by_line(self, spots: set[Spot]) -> dict[int, list[Spot]]:
        found = defaultdict(list)
        for spot in sorted(spots):
            found[spot[self._transposed]].append(spot)
        return found

    def _dividers(self, block: Block) -> Iterator[tuple[int, _Found]]:
        """A row of one cell heads the rows below it, up to one that says that they are open."""
        heading: _Found | None = None
        for line, cells in () if self._transposed or self._sheet.places else block.records:
            if len(cells) - cells.count("") == 1:
                column, text = next((i, text) for i, text in enumerate(cells) if text)
                if self._restricts(text):
                    heading = (Mark.HEADING.header("divider"), text, (line, column))
                elif says_open(text, self._lists):
                    heading = None
            elif heading:
                yield line, heading
        if (
            heading
            and heading[2]
            and not any(
                line > heading[2][0] and len(cells) - cells.count("") > 1
                for line, cells in block.records
            )
        ):
            # With nothing below it, it is a footnote to the table.
            yield from ((line, heading) for line, _ in block.records if line < heading[2][0])

    def _of_line(self, line: int, block: Block) -> Iterator[_Found]:
        appearance = self._sheet.appearance
        if line in self._under:
            yield self._under[line]
        if self._transposed:
            if line in appearance.hidden_columns:
                yield Mark.HIDDEN.header(), "hidden column", None
        elif line in appearance.filtered_rows:
            yield Mark.FILTERED.header(), "filtered out", None
        elif line in appearance.hidden_rows:
            yield Mark.HIDDEN.header(), "hidden row", None
        positions = (
            {column.position: column for column in block.columns}
            if self._struck or self._commented
            else {}
        )
        for spot in self._struck.get(line, ())[:1]:
            yield Mark.STRUCK.header(), "struck out", spot
        for spot in self._commented.get(line, ()):
            column = positions.get(spot[not self._transposed])
            on = header_text(column, self._transposed) if column else "the margin"
            if text := appearance.comments[spot].partition(OUR_NOTE)[0].strip():
                yield f"comment on {on}", text, spot

    def add_to(self, record: Record, line: int, block: Block) -> None:
        for header, text, spot in (*self._of_sheet, *self._of_line(line, block)):
            record.extras.append((header, text))
            if spot:
                record.spots[header] = f"{column_letters(spot[1])}{spot[0] + 1}"
