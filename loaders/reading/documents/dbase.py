"""dBase and FoxPro tables."""

import struct
import tempfile
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.values.model import Remark
from loaders.reading.encodings import codec_named
from loaders.reading.sheets import Sheet

MEMO_SUFFIXES = (".dbt", ".fpt")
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


def _cell(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)


def _table(content: bytes, memos: dict[str, bytes], file: str) -> tuple[list[list[str]], int]:
    """The rows in Latin-1, which keeps every byte, and the number marked as deleted."""
    from dbfread import DBF, MissingMemoFile

    count, start, length = struct.unpack_from("<IHH", content, 4)
    with tempfile.TemporaryDirectory() as folder:
        for suffix, part in ({".dbf": content} | memos).items():
            Path(folder, f"table{suffix}").write_bytes(part)
        try:
            table = DBF(Path(folder, "table.dbf"), encoding="latin-1", recfactory=list)
            rows = [[_cell(value) for _, value in record] for record in table]
            deleted = len(table.deleted)
            if len(content) >= start + count * length and len(rows) + deleted == count:
                return [table.field_names, *rows], deleted
        except MissingMemoFile:
            raise UnreadableFileError(
                worded(
                    "{file} keeps its long texts in a .dbt or .fpt file. Put that beside it.",
                    file=file,
                )
            ) from None
        except (ValueError, OSError, struct.error, OverflowError, MemoryError):
            pass
    raise UnreadableFileError(
        worded("{file} is a DBF file that is damaged or cut short. Export it again.", file=file)
    )


def _decoded(rows: list[list[str]], codec: str, file: str) -> Sheet:
    sheet = Sheet(file, None)
    for cells in rows:
        sheet.append([cell.encode("latin-1").decode(codec) for cell in cells])
    return sheet


def read_dbase(
    content: bytes,
    file: str,
    memos: dict[str, bytes],
    encoding: str | None,
    profile_of: Callable[[Sheet], str | None],
) -> Sheet:
    rows, deleted = _table(content, memos, file)
    stated = codec_named(encoding) if encoding else _CODE_PAGES.get(content[29])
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
    if deleted:
        message = worded(
            "{count:,} record(s) are marked as deleted, and were not read.", count=deleted
        )
        sheet.notes.append(Remark("note", "deleted", message, ""))
    return sheet
