"""OHMS XML, versions 4 to 6."""

import html
import re
from collections.abc import Iterator
from pathlib import PurePath

from kb.model.messages import worded
from kb.model.values.measures import parse_duration
from kb.model.values.model import Remark, Segment
from kb.model.values.timed import write_timed
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.xml import Element, line_of, text_of, words_of
from loaders.reading.export_headers import LOADED_AS, RESTRICTS, STAFF, LoadedAs
from loaders.reading.sheets import Sheet
from loaders.reading.subtitles import has_cues, read_cues

_NAMING = ("accession", "xmlfilename", "file_name")
_RENAMED = {"media_url": "media address", "keywords": "keyword", "subjects": "subject"}
# OHMS defines these, and they say nothing that a reader needs.
_FOR_STAFF = (
    *("version", "cms_record_id", "collection_id", "series_id", "repository_url", "funding"),
    *("file_name", "sync", "sync_alt", "translate", "transcript_alt_lang", "media_id", "mediafile"),
    *("kembed", "rel", "fmt", "xmllocation", "xmlfilename", "collection_link", "series_link"),
    "date_nonpreferred_format",
)
_TRANSCRIPTS = ("transcript", "transcript_alt", "vtt_transcript", "vtt_transcript_alt")
_LINK = re.compile(r"<a\s[^<>]*>([^<]*)</a>", re.I)
_AMERICAN = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})")
_MONTH_FIRST = Remark(
    "note",
    "month-first",
    worded("A date such as 6/8/1976 was read with the month first, as OHMS users write it."),
    worded("If it is not so, write it as YYYY-MM-DD."),
)


def is_ohms(root: Element) -> bool:
    marks = ("mediafile", "media_url", "index", "sync", "interviewee", "accession")
    return root.tag == "ROOT" and any(root.find(f"record/{mark}") is not None for mark in marks)


def read_ohms(root: Element, file: str) -> Sheet:
    notes: list[Remark] = []
    records = root.findall("record")
    sheet = as_sheet(
        file, "ohms", (Entry(line_of(r), list(_values(r, file, notes))) for r in records)
    )
    sheet.notes = list(dict.fromkeys(notes))
    return sheet


def _values(record: Element, file: str, notes: list[Remark]) -> Iterator[tuple[str, str]]:
    names = (
        *(words_of(record.find(tag)) for tag in _NAMING),
        record.get("id"),
        PurePath(file).stem,
    )
    yield "accession", next(filter(None, names))
    for element in record:
        tag, text = str(element.tag), words_of(element)
        if tag == "date":
            text = element.get("value") or text
            if american := _AMERICAN.fullmatch(text):
                month, day, year = map(int, american.groups())
                text = f"{year:04}-{month:02}-{day:02}"
                notes += [_MONTH_FIRST] * (month != day <= 12)
        elif tag == "index":
            text = write_timed(map(_point, element.iter("point")))
        elif tag in _TRANSCRIPTS:
            tag, text = "transcript", _transcript(element, record, file)
        elif tag == "userestrict":
            tag, text = {
                "0": (LOADED_AS, LoadedAs.UNRESTRICTED.value),
                "1": ("access", "closed"),
            }.get(text, (RESTRICTS + tag, text))
        elif tag == "accession" or (tag == "duration" and parse_duration(text) == 0):
            continue
        elif tag in _FOR_STAFF or (tag == "media_url" and not re.fullmatch(r"https?://\S+", text)):
            tag = STAFF + tag
        elif tag in ("keywords", "keyword", "subject", "locations"):
            text = html.unescape(_LINK.sub(r"\1;", text)).strip("; ")
        if text:
            yield _RENAMED.get(tag, tag), text


def _point(point: Element) -> Segment:
    time = words_of(point.find("time"))
    start = (
        int(float(time)) if re.fullmatch(r"[0-9]{1,7}(?:\.[0-9]*)?", time) else parse_duration(time)
    )
    taken = ("title", "gps_zoom", *(["time"] if start is not None else []))
    said = [words_of(e) for e in point.iterdescendants() if not len(e) and e.tag not in taken]
    text = html.unescape("\n".join(dict.fromkeys(said)))
    return Segment(None, html.unescape(words_of(point.find("title"))), None, start, None, text)


def _transcript(element: Element, record: Element, file: str) -> str:
    text = text_of(element)
    if has_cues(text):
        return write_timed(cue.as_segment() for cue in read_cues(text, f"{file}, {element.tag!s}"))
    # 2:|13(3)|19(14): every 2 minutes, the line (and word) that has been reached.
    minutes, _, marks = words_of(
        record.find(str(element.tag).replace("transcript", "sync"))
    ).partition(":")
    reached = [int(line) for line in re.findall(r"(\d{1,7})\(\d+\)", marks)]
    lines = html.unescape(text).split("\n")
    if not (re.fullmatch("[0-9]{1,2}", minutes) and any(reached)) or reached != sorted(reached):
        return _paragraphs(lines)
    starts = [0, *(max(0, line - 1) for line in reached)]
    return write_timed(
        Segment(None, "", None, 60 * int(minutes) * step, None, words)
        for step, (first, last) in enumerate(zip(starts, (*starts[1:], None), strict=True))
        if (words := _paragraphs(lines[first:last]))
    )


def _paragraphs(lines: list[str]) -> str:
    paragraphs = "\n".join(map(str.strip, lines)).split("\n\n")
    return "\n".join(filter(None, (" ".join(paragraph.split()) for paragraph in paragraphs)))
