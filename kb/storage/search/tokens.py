"""Text as the index holds it: one token for each character of an unspaced script, and for each other word.

A search word is then a phrase of characters, so it matches inside unspaced text at any length.
Folding goes character by character, so a match can be traced back to the text as it was typed.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import accumulate, pairwise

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


def pairs_of(phrase: Sequence[str]) -> list[str]:
    return list(map("_".join, pairwise(phrase)))


def searchable(spaced_text: str) -> str:
    """Each pair of neighbours in its place, and then each token once.

    A phrase is found by its pairs, because a character is in most entries, and a pair in few.
    """
    found = spaced_text.split()
    return " ".join((*pairs_of(found), *dict.fromkeys(found)))


def phrase_pattern(phrase: Sequence[str]) -> re.Pattern[str]:
    """For `spans_of`. It only looks ahead, since two matches may overlap."""
    first, *rest = map(re.escape, phrase)
    return re.compile(f"{first}(?<![^ ]{first})(?=({''.join(f' +{t}' for t in rest)})(?![^ ]))")


def spans_of(text: str, phrases: Iterable[re.Pattern[str]]) -> list[tuple[int, int]]:
    """Where each starts and ends in `text`, in order."""
    folded = spaced(text)
    found = sorted((m.start(), m.end(1)) for phrase in phrases for m in phrase.finditer(folded))
    ends = list(accumulate(map(len, map(_FOLDING.__getitem__, map(ord, text))))) if found else []
    # An accent after the last letter folds to nothing, and is part of the match.
    return [
        (bisect_right(ends, start), max(bisect_right(ends, end), bisect_left(ends, end) + 1))
        for start, end in found
    ]
