"""A transcript or an index as a table: a row for each turn or heading."""

import re
from collections.abc import Iterator

from kb.model.errors import UnreadableFileError
from kb.model.folding import fold_heading
from kb.model.messages import worded
from kb.model.values.measures import parse_duration
from kb.model.values.model import Segment
from kb.model.values.timed import FILE, KEYWORD, SPEAKER
from loaders.reading.sheets import Sheet

_COLUMNS = {
    "words": "words|text|transcript|content|utterance|description|synopsis|内容|文本|文字|讲述内容|내용|본문|발화",
    "start": "timestamp|time|start|start time|timecode|时间|时间码|开始时间|시간|시작|시작 시간",
    "end": "end|end time|结束时间|끝|마침|마침 시간",
    "title": "title|heading|标题|小标题|제목|소제목",
    SPEAKER: "speaker|name|说话人|发言人|讲述人|화자|발화자",
    KEYWORD: "tags|keywords|关键词|키워드",
    FILE: "file|recording|文件|파일",
}
_DEEPEST_HEADER = 20
_BY_HEADER = {fold_heading(h): kind for kind, said in _COLUMNS.items() for h in said.split("|")}


def _kinds(headers: list[str]) -> list[str]:
    kinds = [_BY_HEADER.get(fold_heading(header), "") for header in headers]
    return [kind * (kind not in kinds[:at]) for at, kind in enumerate(kinds)]


def _header_row(sheet: Sheet) -> int | None:
    for at, row in enumerate(sheet.rows[:_DEEPEST_HEADER]):
        if "words" in (kinds := _kinds(row)) and ("start" in kinds or SPEAKER in kinds):
            return at
    return None


def known_columns(sheet: Sheet) -> int:
    at = _header_row(sheet)
    return 0 if at is None else sum(map(bool, _kinds(sheet.rows[at])))


def asides(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """What is no speech, by its header: the rows above the table, and its other columns."""
    at = _header_row(sheet) or 0
    headers, kinds = sheet.rows[at], _kinds(sheet.rows[at])
    yield "above the table", "\n".join(cell for row in sheet.rows[:at] for cell in row if cell)
    for column in range(max(map(len, sheet.rows))):
        if not any(kinds[column : column + 1]):
            cells = (cell for row in sheet.rows[at + 1 :] for cell in row[column : column + 1])
            header = "".join(headers[column : column + 1]) or f"column {column + 1}"
            yield header, "\n".join(filter(None, dict.fromkeys(cells)))


def _seconds(text: str, sheet: Sheet, row: int) -> int | None:
    bare = re.sub(r"(?<=:\d\d)[.,]\d+$", "", text.strip("[]() "))
    if not bare or re.fullmatch(r"[0-9]{1,7}(?:\.[0-9]+)?", bare):
        return int(float(bare)) if bare else None
    if (seconds := parse_duration(bare)) is None:
        # Its words would run on under the time before, and so escape a closed passage.
        raise UnreadableFileError(
            worded(
                "{file}: the time in row {row} cannot be read. Write 00:10:00.",
                file=sheet.title,
                row=row,
            )
        )
    return seconds


def read_table(sheet: Sheet) -> list[Segment]:
    """A row without a time goes on from the one before it."""
    at = _header_row(sheet) or 0
    kinds, found = _kinds(sheet.rows[at]), list[Segment]()
    for number, row in enumerate(sheet.rows[at + 1 :], at + 2):
        if not any(row):
            continue
        cells = dict(zip(kinds, row, strict=False))
        start, end = (_seconds(cells.get(kind, ""), sheet, number) for kind in ("start", "end"))
        speaker, title = cells.get(SPEAKER, ""), cells.get("title", "")
        words = f"{speaker}: " * bool(speaker) + cells.get("words", "")
        tags = [(KEYWORD, word.strip()) for word in cells.get(KEYWORD, "").split(";")]
        tags = [tag for tag in (*tags, (SPEAKER, speaker), (FILE, cells.get(FILE, ""))) if tag[1]]
        if start is None and not title and found and found[-1].start is not None:
            last = found.pop()
            both = tuple(dict.fromkeys((*last.tags, *tags)))
            found.append(last._replace(text=f"{last.text}\n{words}", tags=both, end=None))
        else:
            found.append(Segment(None, title, None, start, end, words, tuple(tags)))
    return found
