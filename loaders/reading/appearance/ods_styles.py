"""Which OpenDocument styles strike text through, and which leave a row or column no room."""

import re

from loaders.reading.documents.xml import Element

_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NO_LENGTH = re.compile("[0.]+[a-z]*")


class Styles:
    def __init__(self, *documents: Element) -> None:
        self._styles = {
            (style.get(f"{_STYLE}family"), style.get(f"{_STYLE}name")): style
            for document in documents
            for style in document.iterfind(f"*/{_STYLE}style")
        }
        self._known: dict[tuple[str, str | None, tuple[str, ...]], str | None] = {}

    def strikes(self, family: str, name: str | None, otherwise: bool = False) -> bool:
        # On part of a cell, LibreOffice may give only the type.
        line = self._property(family, name, "text-line-through-style", "text-line-through-type")
        return otherwise if line is None else line != "none"

    def has_no_room(self, family: str, name: str | None) -> bool:
        size = "row-height" if family == "table-row" else "column-width"
        return bool(_NO_LENGTH.fullmatch(self._property(family, name, size) or ""))

    def _property(self, family: str, name: str | None, *wanted: str) -> str | None:
        key = family, name, wanted
        if key not in self._known:
            value, seen = None, set()
            while value is None and name not in seen and (family, name) in self._styles:
                seen.add(name)
                style = self._styles[family, name]
                values = (part.get(_STYLE + one) for one in wanted for part in style)
                value = next(filter(None, values), None)
                name = style.get(f"{_STYLE}parent-style-name")
            self._known[key] = value
        return self._known[key]
