"""An OHMS transcript: what was said and when, apart from its footnotes and links."""

import html
import re
from collections.abc import Iterator
from itertools import pairwise

from kb.model.values.links import link_cell
from kb.model.values.model import Segment
from kb.model.values.timed import write_timed
from loaders.reading.documents.xml import Element, text_of, words_of
from loaders.reading.subtitles import has_cues, read_cues

ANCHOR = re.compile(r"""<a\s(?:[^<>]*?href=["']?([^"'\s<>]*))?[^<>]*>([^<]*)</a>""", re.I)
_NOTE = re.compile(
    r"\[\[note\]\](.*?)(?:\[\[/note\]\]|\Z)|<annotation\b[^<>]*>(.*?)(?:</annotation>|\Z)", re.S
)
_NOTE_LINK = re.compile(r"\[\[link\]\]([^\[]*)\[\[/link\]\]")
_MARKUP = re.compile(
    r"\[\[footnote\]\][^\[]*\[\[/footnote\]\]|\[\[/?footnotes\]\]|</?(?:[biup]|em|strong|span|br)\b[^<>]*>",
    re.I,
)
_SYNC = re.compile(r"(\d{1,7})\((\d{1,7})\)")
_CUT = "\0"


def without_markup(text: str) -> tuple[str, list[str], list[str]]:
    """The words, the footnotes, and the links of both."""
    links = [link_cell(address) for address in _NOTE_LINK.findall(text)]
    links += [link_cell(address, caption) for address, caption in ANCHOR.findall(text)]
    text = _MARKUP.sub("", ANCHOR.sub(r"\2", _NOTE_LINK.sub("", text)))
    notes = (
        " ".join((one or other).replace(_CUT, "").split()) for one, other in _NOTE.findall(text)
    )
    words = _NOTE.sub(lambda note: _CUT * note[0].count(_CUT), text)
    return words, [f"{n}. {note}" for n, note in enumerate(notes, 1)], list(filter(None, links))


def read_transcript(element: Element, record: Element, file: str) -> Iterator[tuple[str, str]]:
    text = text_of(element)
    if has_cues(text):
        words, notes, links = without_markup(text)
        notes = list(map(html.unescape, notes))
        segments = [cue.as_segment() for cue in read_cues(words, f"{file}, {element.tag!s}")]
        yield "transcript", write_timed(segments)
    else:
        sync = words_of(record.find(str(element.tag).replace("transcript", "sync")))
        marked, seconds = _cut_at_sync_points(html.unescape(text), sync)
        words, notes, links = without_markup(marked)
        timed = (
            Segment(None, "", None, seconds * step, None, said)
            for step, piece in enumerate(words.split(_CUT))
            if (said := _paragraphs(piece))
        )
        yield "transcript", write_timed(timed) if seconds else _paragraphs(words)
    yield from (("footnote", note) for note in notes)
    yield from (("web link", link) for link in dict.fromkeys(links))


def _cut_at_sync_points(text: str, sync: str) -> tuple[str, int]:
    """2:|13(3)|19(14) gives, for every 2 minutes, the line and the word that have been reached."""
    minutes, _, marks = sync.partition(":")
    reached = [(int(line), int(word)) for line, word in _SYNC.findall(marks)]
    in_order = all(one[0] <= other[0] for one, other in pairwise(reached))
    if not (re.fullmatch("[0-9]{1,2}", minutes) and in_order and any(n for n, _ in reached)):
        return text, 0
    lines = text.split("\n")
    for number, word in sorted(reached, reverse=True):
        at = min(max(number, 1), len(lines)) - 1
        starts = [found.start() for found in re.finditer(f"[^\\s{_CUT}]+", lines[at])]
        is_past = number > len(lines) or word > len(starts)
        cut = len(lines[at]) if is_past else starts[word - 1] if word > 1 else 0
        # Never within a tag.
        cut = lines[at].rfind("<", 0, cut) if re.search("<[^>]*$", lines[at][:cut]) else cut
        lines[at] = lines[at][:cut] + _CUT + lines[at][cut:]
    return "\n".join(lines), 60 * int(minutes)


def _paragraphs(text: str) -> str:
    paragraphs = "\n".join(map(str.strip, text.split("\n"))).split("\n\n")
    return "\n".join(filter(None, (" ".join(paragraph.split()) for paragraph in paragraphs)))
