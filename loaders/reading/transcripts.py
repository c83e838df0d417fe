"""A transcript's segments, whatever its format."""

import re
from collections import Counter
from typing import NamedTuple

from kb.answers.collecting.rules import MediaFile
from kb.model.errors import UnreadableFileError
from kb.model.folding import narrow
from kb.model.values.measures import seconds_of
from kb.model.values.model import Segment
from kb.model.values.timed import SPEAKER
from loaders.reading.delimited import read_delimited
from loaders.reading.document_text import docx_text, hwpx_text, plain_text
from loaders.reading.encodings import decode
from loaders.reading.folders import content_of
from loaders.reading.subtitles import read_cues
from loaders.reading.transcript_layout import read_layout
from loaders.reading.transcript_tables import asides, known_columns, read_table
from loaders.reading.workbooks import read_workbook

_TURN = re.compile(r"([^\W\d][^:\n,!?]{0,24}):(?!//|\d)")
_STAMP = re.compile(r"(?:[\[(]|(?=\d\d?:\d\d:\d\d(?: |$)))(\d{1,2}:\d\d(?::\d\d)?)(?:[\])] ?| |$)")


class Words(NamedTuple):
    segments: list[Segment]
    follows_its_item: bool = False
    """Subtitles and the guideline's layout are made to be shown. Any other text may be a log."""
    code_page: str = ""
    """Where it had to be worked out."""
    unread_because: str = ""
    asides: tuple[tuple[str, str], ...] = ()
    """What a table holds beside the speech."""


def _with_speakers(segments: list[Segment]) -> list[Segment]:
    """A word before a colon is a speaker's name if it starts several turns, or is a role."""
    turns = [
        [m[1] for line in s.text.split("\n") if (m := _TURN.match(narrow(line)))] for s in segments
    ]
    counts = Counter(name for names in turns for name in names)
    return [
        segment._replace(
            tags=segment.tags
            + tuple(
                (SPEAKER, n)
                for n in dict.fromkeys(names)
                if counts[n] > 1 or n.endswith(("자", "者", "人"))
            )
        )
        for segment, names in zip(segments, turns, strict=True)
    ]


def _paragraphs(text: str) -> list[Segment]:
    """Each a segment, unless times such as [12:30] part them."""
    found: list[Segment] = []
    for line in filter(None, (" ".join(line.split()) for line in text.splitlines())):
        if stamp := _STAMP.match(line):
            found.append(Segment(None, "", None, seconds_of(stamp[1]), None, line[stamp.end() :]))
        elif found and found[-1].start is not None:
            found[-1] = found[-1]._replace(text=f"{found[-1].text}\n{line}")
        else:
            found.append(Segment(None, "", None, None, None, line))
    return found


def _prose(text: str, file: str, is_layout_shown: bool) -> Words:
    if segments := read_layout(text, file):
        return Words(_with_speakers(segments), is_layout_shown)
    return Words(_with_speakers(_paragraphs(text)))


def _plain(content: bytes, file: str, encoding: str | None, language: str) -> Words:
    is_korean = not encoding and "구술자".encode("cp949") in content
    try:
        text, code_page = plain_text(content, file, "cp949" if is_korean else encoding, language)
    except UnreadableFileError as error:
        if encoding or re.search(rb"\d:\d\d", content):
            raise
        return Words([], unread_because=error.args[0])
    return _prose(text, file, not code_page)._replace(code_page=code_page)


def _tabled(content: bytes, file: MediaFile, encoding: str | None) -> Words:
    try:
        is_text = file.format == "CSV"
        sheets = (
            [read_delimited(content, file.name, encoding, known_columns)]
            if is_text
            else list(read_workbook(content, file.name))
        )
        tables = list(filter(known_columns, sheets))
        return Words(
            [segment for table in tables for segment in read_table(table)],
            asides=tuple(aside for table in tables for aside in asides(table) if aside[1]),
        )
    except UnreadableFileError as error:
        return Words([], unread_because=error.args[0])


def words_of(file: MediaFile, encoding: str | None, language: str) -> Words:
    """No segments for a file of any other kind. `language` is that of its item's catalogue."""
    if file.medium == "subtitles":
        cues = read_cues(decode(content_of(file.path), file.name, encoding), file.name)
        return Words([cue.as_segment() for cue in cues], follows_its_item=True)
    if file.format == "TXT":
        return _plain(content_of(file.path), file.name, encoding, language)
    if file.format == "DOCX":
        return _prose(docx_text(content_of(file.path), file.name), file.name, True)
    if file.format in ("CSV", "XLSX", "XLS"):
        return _tabled(content_of(file.path), file, encoding)
    if file.format == "HWP" and (content := content_of(file.path)).startswith(b"PK"):
        try:
            return _prose(hwpx_text(content, file.name), file.name, False)
        except UnreadableFileError as error:
            return Words([], unread_because=error.args[0])
    return Words([])
