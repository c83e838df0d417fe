"""An institution's own Word document, with each {{field}} filled in."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import docx
from docx.opc.exceptions import OpcError
from docx.oxml.ns import qn
from lxml import etree

from kb.model.errors import UnreadableFileError
from loaders.reading import limits
from loaders.reading.folders import content_of
from loaders.reading.workbooks import ZIP_FAULTS

_PLACEHOLDER = re.compile(r"[{｛]{2}\s*([^{}｛｝]+?)\s*[}｝]{2}")
_PRESERVE = "{http://www.w3.org/XML/1998/namespace}space"


def _paragraphs(document: Any) -> Iterator[list[Any]]:
    """The text elements of each paragraph: in the body, tables, text boxes, headers and footers."""
    for part in document.part.package.iter_parts():
        for paragraph in part.element.iter(qn("w:p")) if hasattr(part, "element") else ():
            yield [
                t
                for t in paragraph.iter(qn("w:t"))
                if next(t.iterancestors(qn("w:p"))) is paragraph
            ]


def _replace(pieces: list[Any], start: int, end: int, value: str) -> None:
    """Word cuts text into runs anywhere, even inside a placeholder. The value takes the first one's style."""
    position = 0
    for piece in pieces:
        text = piece.text or ""
        if position < end and start < position + len(text):
            piece.text = (
                text[: max(0, start - position)]
                + value * (position <= start)
                + text[end - position :]
            )
            piece.set(_PRESERVE, "preserve")
        position += len(text)


def _break_lines(piece: Any) -> None:
    piece.text, *lines = piece.text.split("\n")
    for line in reversed(lines):
        following = piece.makeelement(qn("w:t"), {_PRESERVE: "preserve"})
        following.text = line
        piece.addnext(following)
        piece.addnext(piece.makeelement(qn("w:br")))


class Template:
    def __init__(self, path: Path) -> None:
        content = io.BytesIO(content_of(path))
        try:
            with zipfile.ZipFile(content) as archive:
                limits.check_unpacked_size(archive, path.name)
            self._document = docx.Document(content)
        except (*ZIP_FAULTS, KeyError, OpcError, etree.XMLSyntaxError):
            raise UnreadableFileError(
                f"{path} is damaged, encrypted or no Word document. Save it as DOCX."
            ) from None
        self._paragraphs = [
            (pieces, "".join(t.text or "" for t in pieces))
            for pieces in _paragraphs(self._document)
        ]
        self.names = list(
            dict.fromkeys(
                name for _, text in self._paragraphs for name in _PLACEHOLDER.findall(text)
            )
        )

    def write(self, value_of: Callable[[str], str], file: BinaryIO) -> None:
        for pieces, text in self._paragraphs:
            for found in reversed(list(_PLACEHOLDER.finditer(text))):
                _replace(pieces, found.start(), found.end(), value_of(found[1]))
            for piece in (p for p in pieces if "\n" in (p.text or "")):
                _break_lines(piece)
        self._document.save(file)
