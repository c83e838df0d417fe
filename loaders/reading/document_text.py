"""The words of a text file, a Word document or a Hangul document, a paragraph a line."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from loaders.reading import limits
from loaders.reading.documents.xml import Element, parse_xml
from loaders.reading.encodings import decode, marked_encoding
from loaders.reading.workbooks import ZIP_FAULTS

_BREAKS = {"br": "\n", "cr": "\n", "lineBreak": "\n", "tab": " ", "fwSpace": " ", "nbSpace": " "}
_SECTION = re.compile(r"Contents/section(\d+)\.xml")
# For each language: its code page, the smaller one of its everyday characters, and where those end.
_CODE_PAGES = {
    "ko": ("cp949", "euc_kr", b"\xc9"),
    "zh-Hans": ("gb18030", "gb2312", b"\xd8"),
    "zh-Hant": ("cp950", "big5", b"\xc7"),
}
_EVERYDAY = 0.9


@contextmanager
def _opened(content: bytes, file: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_unpacked_size(archive, file)
            yield archive
    except (*ZIP_FAULTS, KeyError):
        raise UnreadableFileError(
            worded("This file is empty, damaged, or not what its name says.")
        ) from None


def _words(root: Element) -> Iterator[str]:
    """In the order of the page, tables included. Text that a revision deleted is in another element."""
    for element in root.iter("p", "t", *_BREAKS):
        if element.tag == "t":
            yield element.text or ""
            yield from (_BREAKS.get(str(child.tag), "") + (child.tail or "") for child in element)
        elif (parent := element.getparent()) is None or parent.tag != "t":
            yield _BREAKS.get(str(element.tag), "\n")


def docx_text(content: bytes, file: str) -> str:
    with _opened(content, file) as archive:
        return "".join(_words(parse_xml(archive.read("word/document.xml"), file)))


def hwpx_text(content: bytes, file: str) -> str:
    with _opened(content, file) as archive:
        found = filter(None, map(_SECTION.fullmatch, archive.namelist()))
        sections = (archive.read(one[0]) for one in sorted(found, key=lambda one: int(one[1])))
        return "".join(word for section in sections for word in _words(parse_xml(section, file)))


def plain_text(content: bytes, file: str, encoding: str | None, language: str) -> tuple[str, str]:
    """Also gives the code page, where that had to be worked out. `language` is the catalogue's."""
    if encoding or marked_encoding(content):
        return decode(content, file, encoding), ""
    with suppress(UnicodeError):
        return content.decode(), ""
    for _, (codec, smaller, last) in sorted(
        _CODE_PAGES.items(), key=lambda one: one[0] != language
    ):
        with suppress(UnicodeError):
            wide = [c for c in content.decode(codec)[:20000] if not c.isascii()]
            everyday = sum(b"" < c.encode(smaller, "ignore") < last for c in wide)
            # Korean parts its words with spaces, and is all everyday Chinese if read as that.
            is_spaced = 8 * len(re.findall(rb"[\x80-\xff] [\x80-\xff]", content[:40000])) > len(
                wide
            )
            if everyday >= _EVERYDAY * len(wide) and (
                is_spaced == (codec == "cp949") or len(wide) < 20
            ):
                return content.decode(codec), codec
    if language == "en" and 10 * sum(byte > 127 for byte in content[:20000]) < len(content[:20000]):
        return decode(content, file, "cp1252"), "cp1252"
    return decode(content, file, None), ""
