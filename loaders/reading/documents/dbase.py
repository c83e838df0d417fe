"""dBase and FoxPro tables."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.values.model import Remark
from loaders.reading.documents.dbase_fields import Table
from loaders.reading.encodings import codec_named
from loaders.reading.sheets import Sheet

_MEMO_SUFFIXES, CODE_PAGE_SUFFIX = (".dbt", ".fpt"), ".cpg"
COMPANIONS = (*_MEMO_SUFFIXES, CODE_PAGE_SUFFIX)
_CUT = Remark(
    "warning",
    "cut-character",
    worded("This was cut off in the middle of a character, which is left out."),
    worded("Compare it with the original, and widen the field."),
)
_OVERFLOW = Remark(
    "warning",
    "overflow",
    worded("Asterisks stand where a number was too wide for its field."),
    worded("Compare it with the original, and widen the field."),
)
_VERSIONS = b"\x02\x03\x30\x31\x32\x43\x63\x83\x8b\xcb\xf5\xfb"
# Programs write a Western code page by default, whatever the text, so only these are believed.
_CODE_PAGES = {
    **dict.fromkeys((0x4D, 0x7A), "gb18030"),
    **dict.fromkeys((0x4E, 0x79), "cp949"),
    **dict.fromkeys((0x4F, 0x78), "cp950"),
}


def is_dbase(content: bytes) -> bool:
    # The month and day of the last change, and reserved bytes: no text has these.
    return (
        len(content) > 12
        and content[0] in _VERSIONS
        and content[2] < 13
        and content[3] < 32
        and content[7] == 0
    )


def _decoded(rows: list[list[bytes]], codec: str, file: str) -> Sheet:
    sheet = Sheet(file, None)
    for row, cells in enumerate(rows):
        texts = []
        for column, cell in enumerate(cells):
            decoder = codecs.getincrementaldecoder(codec)()
            texts.append(decoder.decode(cell))
            if decoder.getstate()[0] and row:
                sheet.remarks[row, column] = _CUT
            elif cell and not cell.strip(b"*"):
                sheet.remarks[row, column] = _OVERFLOW
        sheet.append(texts)
    return sheet


def _named_beside(beside: dict[str, bytes]) -> str | None:
    """Map programs name the code page in a file of its own."""
    name = beside.get(CODE_PAGE_SUFFIX, b"")[:40].decode("ascii", "ignore").strip()
    number = re.fullmatch(r"(?:ANSI |OEM )?(\d+)", name, re.I)
    with suppress(UnreadableFileError):
        return codec_named(f"cp{number[1]}" if number else name) if name else None
    return None


def read_dbase(
    content: bytes,
    file: str,
    beside: dict[str, bytes],
    encoding: str | None,
    profile_of: Callable[[Sheet], str | None],
) -> Sheet:
    table = Table(content, {s: beside[s] for s in _MEMO_SUFFIXES if s in beside}, file)
    rows = list(table.rows())
    stated = codec_named(encoding) if encoding else _named_beside(beside)
    stated = stated or _CODE_PAGES.get(content[29])
    sheet = None
    with suppress(UnicodeError):
        sheet = _decoded(rows, stated or "utf-8", file)
    if sheet is None and not stated:
        with suppress(UnicodeError):
            sheet = _decoded(rows, "gb18030", file)
        # DA/T 59 names GB 18030 (clause 2). For another profile it would be a guess.
        sheet = sheet if sheet and profile_of(sheet) in ("dat59", None) else None
    if sheet is None:
        raise UnreadableFileError(
            worded(
                "{file}: its text is not in the code page that it declares, or it declares none. "
                "Name it with --encoding (such as gb18030, big5, cp949 or cp1252).",
                file=file,
            )
        )
    if deleted := table.deleted:
        message = worded(
            "{count:,} record(s) are marked as deleted, and were not read.", count=deleted
        )
        sheet.notes.append(Remark("note", "deleted", message, ""))
    return sheet
