"""A transcript's time-coded segments: subtitles, or the Korean guideline's layout (IV, 2.10)."""

import io
import re
import unicodedata
import zipfile

from kb.answers.collecting.rules import MediaFile
from kb.model.errors import UnreadableFileError
from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.values.measures import DURATION, seconds_of
from kb.model.values.model import Segment
from loaders.reading import limits
from loaders.reading.documents.xml import parse_xml
from loaders.reading.encodings import decode, marked_encoding
from loaders.reading.folders import content_of
from loaders.reading.subtitles import read_cues
from loaders.reading.workbooks import ZIP_FAULTS

_TIMES = re.compile(rf"[(\[] ?({DURATION}) ?(?:[-~〜∼–—]+ ?({DURATION})?)? ?[)\]]$")
_NUMBER = re.compile(r"([0-9]{1,3}) ?[.)] ?")
_LIKE_TIMES = re.compile(r"[(\[][^()]*\d(?::|[시분] ?)\d[^()]*[~〜∼]")
_SPEAKER = re.compile(r"(?:면담자|구술자|상황)[^:]{0,20}:")
_NEXT_FILE, _CAPTION = (
    re.compile(r"[<〈《] ?파일 ?\d+ ?[>〉》]"),
    re.compile(r"[*※ ]*(?:목차|본문)(?: ?상세 ?내용)?(?: ?기술)?[* ]*"),
)
_BREAKS = {"br": "\n", "cr": "\n", "tab": " "}


def _docx_text(file: MediaFile) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(content_of(file.path))) as archive:
            limits.check_unpacked_size(archive, file.name)
            root = parse_xml(archive.read("word/document.xml"), file.name)
    except (*ZIP_FAULTS, KeyError):
        raise UnreadableFileError(
            worded("This file is empty, damaged, or not what its name says.")
        ) from None
    # In the order of the page, tables included. Text that a revision deleted is in another element.
    return "".join(
        (e.text or "") if e.tag == "t" else _BREAKS.get(str(e.tag), "\n")
        for e in root.iter("p", "t", *_BREAKS)
    )


def _plain_text(file: MediaFile, encoding: str | None) -> str:
    content = content_of(file.path)
    if not (encoding or marked_encoding(content)):
        if not re.search(rb"\d:\d\d", content) and not any(
            "구술자".encode(e) in content for e in ("utf-8", "cp949")
        ):
            return ""
        # The layout's own word settles the code page.
        encoding = "cp949" if "구술자".encode("cp949") in content else None
    return decode(content, file.name, encoding)


def read_layout(text: str, file: str) -> list[Segment]:
    """What stands before the first heading is the form's head, and is left out."""
    found: list[tuple[Segment, list[str]]] = []
    for line_number, typed in enumerate(unicodedata.normalize("NFC", text).splitlines(), 1):
        typed = " ".join(typed.split())
        line = narrow(typed)
        number, times = _NUMBER.match(line), None if _SPEAKER.match(line) else _TIMES.search(line)
        following = bool(found and number and int(number[1]) == (found[-1][0].number or 0) + 1)
        if (times and (number or times[2])) or (following and not _LIKE_TIMES.search(line)):
            start, end = (
                (seconds_of(time) if time else None for time in times.groups())
                if times
                else (None, None)
            )
            # As typed, unless narrowing has moved its characters.
            title = (typed if len(typed) == len(line) else line)[
                number.end() if number else 0 : times.start() if times else None
            ]
            found.append(
                (Segment(int(number[1]) if number else None, title.strip(), None, start, end), [])
            )
        elif _LIKE_TIMES.search(line) and not _SPEAKER.match(line):
            # Its words would run on under the heading before, and so escape a closed passage.
            raise UnreadableFileError(
                worded(
                    "{file}: the times in line {line} cannot be read. Write (00:10:00~00:19:59).",
                    file=file,
                    line=line_number,
                )
            )
        elif found and _NEXT_FILE.fullmatch(line):
            found.append((Segment(None, "", None, None, None), []))
        elif found and line and not _CAPTION.fullmatch(line):
            found[-1][1].append(typed)
    spoken = {segment.title for segment, lines in found if lines}
    # The contents at the top name each heading once before its text does.
    return list(
        dict.fromkeys(
            segment._replace(text="\n".join(lines))
            for segment, lines in found
            if lines or (segment.title and segment.title not in spoken)
        )
    )


def segments_of(file: MediaFile, encoding: str | None) -> list[Segment]:
    """Empty for any other file."""
    if file.medium == "subtitles":
        return [
            cue.as_segment()
            for cue in read_cues(decode(content_of(file.path), file.name, encoding), file.name)
        ]
    text = (
        _docx_text(file)
        if file.format == "DOCX"
        else _plain_text(file, encoding)
        if file.format == "TXT"
        else ""
    )
    return read_layout(text, file.name)
