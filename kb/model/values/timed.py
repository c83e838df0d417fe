"""Time-coded text: a line such as `[00:10:00-00:19:59] Title`, and then what is said there.

A line such as `[keyword] Ferry` tags its segment.
"""

import re
from collections.abc import Iterable

from kb.model.values.measures import clock, seconds_of
from kb.model.values.model import Segment

_TIME = r"\d{1,4}:\d\d:\d\d"
_MARK = re.compile(rf"^\[(?:({_TIME})(?:-({_TIME}))?|-)\] ?(.*)\n?", re.M)
SUBJECT, KEYWORD, PLACE, LINK, SPEAKER, FILE = (
    "subject",
    "keyword",
    "place",
    "link",
    "speaker",
    "file",
)
_TAG = re.compile(rf"^\[({SUBJECT}|{KEYWORD}|{PLACE}|{LINK}|{SPEAKER}|{FILE})\] (.+)$", re.M)


def read_timed(text: str) -> tuple[Segment, ...]:
    """`[-]` starts a segment whose time is not known."""
    opening, *parts = _MARK.split(text)
    segments = [Segment(None, "", None, None, None, _body(opening))]
    for start, end, title, body in zip(*[iter(parts)] * 4, strict=True):
        first, last = (seconds_of(time) if time else None for time in (start, end))
        words, tags = _body(_TAG.sub("", body)), tuple(_TAG.findall(body))
        segments.append(Segment(None, title.strip(), None, first, last, words, tags))
    return tuple(s for s in segments if s.title or s.text or s.start is not None)


def _body(text: str) -> str:
    return "\n".join(filter(None, map(str.strip, text.split("\n"))))


def write_timed(segments: Iterable[Segment]) -> str:
    lines = []
    for segment in segments:
        times = [] if segment.start is None else [segment.start, segment.end]
        span = "-".join(clock(time) for time in times if time is not None) or "-"
        lines.append(f"[{span}] {' '.join(segment.title.split())}".rstrip())
        lines += [f"[{kind}] {' '.join(text.split())}" for kind, text in segment.tags]
        # Indented, a line of the text cannot be taken for a mark.
        lines += [" " * line.startswith("[") + line for line in _body(segment.text).split("\n")]
    return "\n".join(filter(None, lines))


def without_marks(text: str) -> str:
    return _MARK.sub(r"\3\n", _TAG.sub("", text)).strip()
