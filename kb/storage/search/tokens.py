"""Text as the index holds it: one token for each Han or Hangul character, and for each other word.

A search word is then a phrase of characters, so it matches inside unspaced text at any length.
Folding goes character by character, so a match can be traced back to the text as it was typed.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache, lru_cache

BREAK = "¶"
"""Stands for punctuation that no word runs across."""

HAN = re.compile("[\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]")
HANGUL = re.compile("[\uac00-\ud7a3]")
_UNSPACED = re.compile(
    "[\u3005-\u3007\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3\U00020000-\U0003ffff]"
)
_BREAKS = "。;、!?\n"
# Forms usual in Korean and older print, and in names, that OpenCC's tables leave alone.
_VARIANTS = dict(
    zip(
        "淸靑鄕髙﨑嵜𠮷喆硏卽槪漑愼鎭顚塡尙戶黃敍敘飮飜溫曺",
        "清青乡高崎崎吉哲研即概溉慎镇颠填尚户黄叙叙饮翻温曹",
        strict=True,
    )
)
# Family names that are not read as the character usually is.
_FAMILY_NAMES = {"金": "김", "葉": "섭", "沈": "심", "車": "차"}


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
            return f" {_common_form(character) if HAN.match(character) else character} "
        if character in _BREAKS:
            return f" {BREAK} "
        if "VARIATION SELECTOR" in unicodedata.name(character, ""):
            return ""
        return character if unicodedata.category(character)[0] in "LNM" else " "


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


@lru_cache(maxsize=65536)
def readings(name: str) -> tuple[str, ...]:
    """How a name in Han characters is read in Korean: 李 gives both 이 and 리."""
    if len(HAN.findall(name)) < 2:
        return ()
    import hanja

    name = unicodedata.normalize("NFKC", name)
    south: str = hanja.translate(name, "substitution")
    # Behind another syllable the first one keeps its initial sound, as it does in the North.
    north: str = hanja.translate(f"家{name}", "substitution")[1:]
    family = _FAMILY_NAMES.get(name[0], south[0]) + south[1:]
    return tuple(dict.fromkeys((south, north, family)))
