"""Text as the index holds it: one token for each character of an unspaced script, and for each other word.

A search word is then a phrase of characters, so it matches inside unspaced text at any length.
Folding goes character by character, so a match can be traced back to the text as it was typed.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache

from kb.model.scripts import HAN, HANGUL, KANA, has_han

BREAK = "¶"
"""Stands for punctuation that no word runs across."""

_THAI_LAO_MYANMAR_KHMER = "\u0e01-\u0eff\u1000-\u109f\u1780-\u17d3"
_UNSPACED = re.compile(f"[\u3005-\u3007{KANA}{HAN}{HANGUL}{_THAI_LAO_MYANMAR_KHMER}]")
APOSTROPHES = "'’‘`ʻʼʹʾʿ"
_LETTERS = {"æ": "ae", "œ": "oe", "þ": "th", "ð": "d", "ı": "i"}
# Unicode does not decompose a stroke or a hook, as in ø, ł and đ, but it names the letter under it.
_MARKED = re.compile("LATIN SMALL LETTER ([A-Z]) WITH .*")
_BREAKS = "。;、!?\n"
# Forms usual in Korean and older print, and in names, that OpenCC's tables leave alone.
_VARIANTS = dict(
    zip(
        "淸靑鄕髙﨑嵜𠮷喆硏卽槪漑愼鎭顚塡尙戶黃敍敘飮飜溫曺",
        "清青乡高崎崎吉哲研即概溉慎镇颠填尚户黄叙叙饮翻温曹",
        strict=True,
    )
)


@cache
def _converters() -> list[Callable[[str], str]]:
    import opencc

    return [opencc.OpenCC(table).convert for table in ("jp2t", "hk2t", "tw2t", "t2s")]


def _common_form(character: str) -> str:
    for _ in range(2):
        for convert in _converters():
            character = convert(character)
        character = _VARIANTS.get(character, character)
    return character


class _Folding(dict[int, str]):
    """A table for str.translate that fills itself."""

    def __missing__(self, code: int) -> str:
        decomposed = unicodedata.normalize("NFKD", chr(code))
        plain = "".join(c for c in decomposed if c > "\u0400" or not unicodedata.combining(c))
        self[code] = "".join(map(self._fold, unicodedata.normalize("NFC", plain).casefold()))
        return self[code]

    @staticmethod
    def _fold(character: str) -> str:
        if _UNSPACED.match(character) and character != "・":
            return f" {_common_form(character) if has_han(character) else character} "
        if character in _BREAKS:
            return f" {BREAK} "
        if "VARIATION SELECTOR" in (name := unicodedata.name(character, "")):
            return ""
        if character in APOSTROPHES or unicodedata.category(character)[0] not in "LNM":
            return " "
        marked = _MARKED.fullmatch(name)
        return marked[1].lower() if marked else _LETTERS.get(character, character)


_FOLDING = _Folding()


def spaced(text: str) -> str:
    """The tokens, with spaces between."""
    return text.translate(_FOLDING)


def tokens(text: str) -> list[str]:
    return spaced(unicodedata.normalize("NFC", text)).split()


def located_tokens(text: str) -> Iterator[tuple[str, int, int]]:
    """Each token, with where it starts and ends in `text`."""
    word, start = "", 0
    for position, character in enumerate(f"{text} "):
        for folded in _FOLDING[ord(character)]:
            if folded != " ":
                word, start = word + folded, start if word else position
            elif word:
                yield word, start, max(position, start + 1)
                word = ""
