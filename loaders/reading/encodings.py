"""Bytes as text, in an encoding that is marked or named."""

import codecs

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows writes the larger set under the smaller one's name.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "euc_kr": "cp949"}


def marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def codec_named(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        b" ".decode(name, "ignore")
    except (LookupError, ValueError):
        raise UnreadableFileError(
            worded(
                "There is no encoding {encoding!r}. Try utf-8, gb18030, big5, cp949 or cp1252.",
                encoding=encoding,
            )
        ) from None
    return _SUPERSETS.get(name, name)


def decode(content: bytes, file: str, encoding: str | None) -> str:
    """UTF-8, unless the file is marked or an encoding is named."""
    codec = marked_encoding(content) or codec_named(encoding or "utf-8")
    try:
        return content.decode(codec).lstrip("\ufeff")
    except UnicodeError as error:
        raise UnreadableFileError(
            worded(
                "{file}: line {line} is not {encoding}. Name its encoding with --encoding (such as "
                "gb18030, big5, cp949 or cp1252), or save the file as UTF-8.",
                file=file,
                line=content.count(b"\n", 0, getattr(error, "start", 0)) + 1,
                encoding=codec.removesuffix("-sig").upper(),
            )
        ) from None
