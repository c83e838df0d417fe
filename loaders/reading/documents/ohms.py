"""OHMS XML, versions 4 to 6."""

import html
import re
from collections.abc import Iterator
from pathlib import PurePath

from kb.model.messages import worded
from kb.model.values.links import link_cell
from kb.model.values.measures import parse_duration
from kb.model.values.model import Remark, Segment
from kb.model.values.timed import KEYWORD, LINK, PLACE, SUBJECT, write_timed
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.leftovers import leftovers
from loaders.reading.documents.ohms_transcripts import ANCHOR, read_transcript, without_markup
from loaders.reading.documents.xml import Element, line_of, words_of
from loaders.reading.export_headers import LOADED_AS, RESTRICTS, STAFF, LoadedAs
from loaders.reading.sheets import Sheet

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
_OF_A_POINT = (
    *("title", "gps", "gps_zoom", "gps_text", "hyperlink", "hyperlink_text"),
    *("subjects", "subjects_alt", "keywords", "keywords_alt"),
)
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
    said = ((record, list(_values(record, file, notes))) for record in records)
    entries = (Entry(line_of(r), values + leftovers([r], values)) for r, values in said)
    sheet = as_sheet(file, "ohms", entries)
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
            yield from read_transcript(element, record, file)
            continue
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
            text = html.unescape(ANCHOR.sub(r"\2;", text)).strip("; ")
        if text:
            yield _RENAMED.get(tag, tag), text


def _listed(point: Element, *tags: str) -> Iterator[str]:
    for element in point.iter(*tags):
        text = html.unescape(ANCHOR.sub(r"\2;", words_of(element)))
        yield from filter(None, map(str.strip, text.split(";")))


def _tags(point: Element) -> Iterator[tuple[str, str]]:
    yield from ((SUBJECT, name) for name in _listed(point, "subjects", "subjects_alt"))
    yield from ((KEYWORD, name) for name in _listed(point, "keywords", "keywords_alt"))
    for position in point.iter("gps"):
        name = words_of(next(position.itersiblings("gps_text"), None))
        yield PLACE, f"{words_of(position)} {name}".strip()
    for address in point.iter("hyperlink"):
        caption = words_of(next(address.itersiblings("hyperlink_text"), None))
        yield LINK, link_cell(words_of(address), caption)


def _point(point: Element) -> Segment:
    time = words_of(point.find("time"))
    start = (
        int(float(time)) if re.fullmatch(r"[0-9]{1,7}(?:\.[0-9]*)?", time) else parse_duration(time)
    )
    taken = (*_OF_A_POINT, *(["time"] if start is not None else []))
    said = [words_of(e) for e in point.iterdescendants() if not len(e) and e.tag not in taken]
    text, _, links = without_markup(html.unescape("\n".join(dict.fromkeys(said))))
    tags = (tag for tag in (*_tags(point), *((LINK, link) for link in links)) if tag[1])
    title = html.unescape(words_of(point.find("title")))
    return Segment(None, title, None, start, None, text, tuple(dict.fromkeys(tags)))
