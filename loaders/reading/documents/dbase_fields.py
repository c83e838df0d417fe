"""The bytes of each cell of a dBase, FoxPro or Visual FoxPro table."""

import struct
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded

_VISUAL_FOXPRO = b"\x30\x31\x32"
_DESCRIPTOR, _BLOCK = 32, 512
_MAY_BE_NULL, _JULIAN_DAY_OF_YEAR_ONE = 0x02, 1721426
_DBASE_4_MEMO = b"\xff\xff\x08\x00"
_LOGICAL = {**dict.fromkeys(b"TtYy", b"TRUE"), **dict.fromkeys(b"FfNn", b"FALSE")}


class _Field(NamedTuple):
    name: bytes
    kind: str
    start: int
    width: int
    flags: int


def _damaged(file: str) -> UnreadableFileError:
    return UnreadableFileError(
        worded("{file} is a DBF file that is damaged or cut short. Export it again.", file=file)
    )


class Table:
    def __init__(self, content: bytes, memos: dict[str, bytes], file: str) -> None:
        self._content, self._memos, self._file = content, memos, file
        self._count, self._start, self._length = struct.unpack_from("<IHH", content, 4)
        self._is_visual = content[0] in _VISUAL_FOXPRO
        if len(content) < max(self._start + self._count * self._length, 2 * _DESCRIPTOR):
            raise _damaged(file)
        self._fields = list(self._descriptors())
        if not self._fields or sum(field.width for field in self._fields) >= self._length:
            raise _damaged(file)
        self.deleted = 0

    def _descriptors(self) -> Iterator[_Field]:
        start = 1
        for at in range(_DESCRIPTOR, self._start - _DESCRIPTOR + 1, _DESCRIPTOR):
            if self._content[at] in b"\r\n":
                return
            name, kind, width, decimals, flags = struct.unpack_from("<11sc4xBBB", self._content, at)
            # Clipper keeps the high byte of a long text's width where the decimals go.
            width += decimals << 8 if kind == b"C" else 0
            yield _Field(name.partition(b"\0")[0], kind.decode("latin-1"), start, width, flags)
            start += width

    def rows(self) -> Iterator[list[bytes]]:
        """The names first. Text is as it was stored, since only the caller knows its code page."""
        shown = [field for field in self._fields if field.kind != "0"]
        yield [field.name for field in shown]
        for number in range(self._count):
            at = self._start + number * self._length
            record = self._content[at : at + self._length]
            if record[:1] == b"*":
                self.deleted += 1
                continue
            try:
                yield list(self._cells(record, shown))
            except (struct.error, ValueError, OverflowError):
                raise _damaged(self._file) from None

    def _cells(self, record: bytes, shown: list[_Field]) -> Iterator[bytes]:
        hidden = (record[f.start : f.start + f.width] for f in self._fields if f.kind == "0")
        bits = int.from_bytes(next(hidden, b""), "little")
        for field in shown:
            cell = record[field.start : field.start + field.width]
            if field.kind in "VQ" and self._is_visual:
                # A value that does not fill the field ends in its length.
                cell, bits = cell[: cell[-1]] if bits & 1 and cell else cell, bits >> 1
            is_null = False
            if self._is_visual and field.flags & _MAY_BE_NULL:
                is_null, bits = bool(bits & 1), bits >> 1
            yield b"" if is_null else self._text(field.kind, cell)

    def _text(self, kind: str, cell: bytes) -> bytes:
        match kind:
            case "M":
                return self._memo(cell)
            case "L":
                return _LOGICAL.get(cell[0], b"") if cell else b""
            case "D" if cell.isdigit() and b"00" not in (cell[4:6], cell[6:]):
                return b"-".join((cell[:4], cell[4:6], cell[6:]))
            case "D":
                return cell.strip(b" \0") if cell.strip(b" \x000") else b""
            case "I" | "+":
                return b"%d" % int(struct.unpack("<i", cell)[0])
            case "B" | "O" if len(cell) == 8:
                return repr(struct.unpack("<d", cell)[0]).removesuffix(".0").encode()
            case "Y":
                return f"{(Decimal(struct.unpack('<q', cell)[0]) / 10000):f}".encode()
            case "T" | "@":
                day, milliseconds = struct.unpack("<II", cell)
                if not cell.strip(b" \0"):
                    return b""
                since = timedelta(day - _JULIAN_DAY_OF_YEAR_ONE, milliseconds=milliseconds)
                return (datetime.min + since).isoformat(" ", "seconds").encode()
        return cell.strip(b" \0")

    def _memo(self, pointer: bytes) -> bytes:
        is_binary = len(pointer) == 4
        block = int.from_bytes(pointer, "little") if is_binary else int(pointer.strip(b" \0") or 0)
        if not self._memos:
            raise UnreadableFileError(
                worded(
                    "{file} keeps its long texts in a .dbt or .fpt file. Put that beside it.",
                    file=self._file,
                )
            )
        if not block:
            return b""
        if memo := self._memos.get(".fpt"):
            at = block * struct.unpack_from(">H", memo, 6)[0] + 8
            end = at + struct.unpack_from(">I", memo, at - 4)[0]
        else:
            memo = self._memos.get(".dbt", b"")
            size = struct.unpack_from("<H", memo, 20)[0] if self._content[0] != 0x83 else 0
            at = block * (size or _BLOCK)
            if memo[at : at + 4] == _DBASE_4_MEMO:
                at, end = at + 8, at + struct.unpack_from("<I", memo, at + 4)[0]
            else:
                end = memo.index(b"\x1a", at)
        if end > len(memo):
            raise ValueError
        return memo[at:end]
