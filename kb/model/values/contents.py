"""A contents list (목차) as segments with pages and times."""

import re
from collections.abc import Iterable, Iterator

from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.values.measures import DURATION, clock, seconds_of
from kb.model.values.model import Contents, Remark, Segment, Value, kept_as_typed

_PAGES = r"[pP]{1,2}\.? ?(?P<first>\d{1,6})(?: ?[-~] ?(?P<last>\d{1,6})(?![\d시분초:]))?"
_MARKS = (
    rf"(?=[pP]{{1,2}}\.? ?\d|{DURATION})(?:{_PAGES})?"
    rf"(?:[-–—,( ]*(?P<start>{DURATION})(?: ?[-–—~]+ ?(?P<end>{DURATION}))?)?\)?"
)
# The guideline's own layout first: a title may itself hold something like a time.
_AFTER_DASHES = re.compile(rf"(?<![-–—])(?:[-–—]{{2,}}|[–—]) ?{_MARKS}")
_AFTER_ANYTHING = re.compile(rf"[-(, ]{_MARKS}(?=$| ?;| \d+[.)] )")
_NUMBER = re.compile(r"(\d{1,4}) ?(?:\.(?!\d)|\)) ?")
_FILE_HEADING = re.compile(r"<파일 ?\d+>")
_WIDE = re.compile("[０-９：．－～（），；ｐＰ\u3000\u00a0]")


def read_contents(text: str) -> Value:
    plain = _FILE_HEADING.sub("", _WIDE.sub(lambda wide: narrow(wide[0]), text))
    # A line that starts with dashes carries on the entry above it.
    lines = [" ".join(line.split()) for line in re.split(r"\n(?!\s*--)", plain) if line.strip()]
    segments = tuple(segment for line in lines for segment in _entries(line))
    if len(segments) < 2 and not any(s.number or s.pages or s.start is not None for s in segments):
        return kept_as_typed(
            text, worded("1. 유년시절 --p.1-3 --00분00초 --09분59초, one entry a line")
        )
    remark = None
    if any(s.start is not None and s.end is not None and s.end < s.start for s in segments):
        message = worded("An entry in the contents list ends before it starts.")
        remark = Remark("warning", "segment-order", message, worded("Correct its times."))
    return Contents(text, segments, remark=remark)


def _entries(line: str) -> Iterator[Segment]:
    pattern = _AFTER_DASHES if _AFTER_DASHES.search(line) else _AFTER_ANYTHING
    position = 0
    for marks in pattern.finditer(line):
        number, title = _heading(line[position : marks.start()])
        position = marks.end()
        pages = (
            (int(marks["first"]), int(marks["last"] or marks["first"])) if marks["first"] else None
        )
        start, end = (seconds_of(t) if t else None for t in marks.group("start", "end"))
        yield Segment(number, title or marks[0].strip("-–— "), pages, start, end)
    for rest in line[position:].split(";"):
        number, title = _heading(rest)
        if title:
            yield Segment(number, title, None, None, None)


def _heading(text: str) -> tuple[int | None, str]:
    text = text.strip(" ;,-")
    numbered = _NUMBER.match(text)
    return (int(numbered[1]), text[numbered.end() :]) if numbered else (None, text)


def write_contents(segments: Iterable[Segment]) -> str:
    lines = []
    for number, title, pages, start, end, *_ in segments:
        marks = [f"p.{pages[0]}-{pages[1]}"] if pages else []
        marks += [clock(time) for time in (start, end) if time is not None]
        lines.append(" --".join([title if number is None else f"{number}. {title}", *marks]))
    return "\n".join(lines)
