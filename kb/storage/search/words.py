"""What was typed into a search box, as the words to be found and those to be left out."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from kb.model.errors import QueryError
from kb.model.messages import worded
from kb.model.scripts import HAN, HANGUL, is_hangul
from kb.model.values.readings import readings
from kb.storage.search.tokens import BREAK, tokens
from kb.storage.search.word_forms import LATIN_WORD, stems

LONGEST_TEXT, MOST_WORDS = 300, 24
# The hyphen in "1950 -1960" leaves nothing out.
_WORD = re.compile(r'((?<!\S)[-－−](?=["“]|[^\W\d]))?(?:["“]([^"”]+)["”]|([^\s,，]+))')
_KOREAN = re.compile("[가-힣]+")
_UNSPACED = re.compile(f"[{HAN}{HANGUL}]{{4,12}}")
_AROUND = ".:()[]'‘’!?;"

Phrase = tuple[str, ...]


@dataclass(frozen=True)
class Word:
    phrase: Phrase
    readings: tuple[Phrase, ...]
    stem: str = ""
    """Of a word in Latin letters that is not in quotation marks."""
    korean: str = ""
    """The word itself, if it is in Hangul and not in quotation marks."""
    unspaced: str = ""
    """The same, if it is in Hangul or Han characters, and so may be several words."""

    @property
    def finds_by_sound(self) -> bool:
        """Whether it also stands for Han characters that are read as it is."""
        return len(self.phrase) > 1 and bool(is_hangul(self.phrase[0]))


class Asked(NamedTuple):
    wanted: tuple[tuple[Word, ...], ...]
    """Each must be found, by any one of its words."""
    unwanted: tuple[Word, ...]

    @property
    def words(self) -> list[Word]:
        return [word for either in self.wanted for word in either]


def words_in(typed: str, is_quoted: bool = False) -> Iterator[Word]:
    phrases = [tuple(run) for gap, run in groupby(tokens(typed), BREAK.__eq__) if not gap]
    if len(phrases) != 1:
        yield from (Word(phrase, ()) for phrase in phrases)
        return
    bare = "" if is_quoted else typed.strip(_AROUND)
    yield Word(
        phrases[0],
        tuple(tuple(tokens(reading)) for reading in readings(typed)),
        "".join(stems(bare)[:1]) if LATIN_WORD.fullmatch(bare) else "",
        bare if _KOREAN.fullmatch(bare) else "",
        bare if _UNSPACED.fullmatch(bare) else "",
    )


def read_search(text: str) -> Asked:
    if len(text) > LONGEST_TEXT:
        raise QueryError(f"A search takes at most {LONGEST_TEXT} characters.")
    typed = _WORD.findall(unicodedata.normalize("NFC", text))
    wanted: list[tuple[Word, ...]] = []
    unwanted: list[Word] = []
    is_other_way = False
    for at, (minus, quoted, bare) in enumerate(typed):
        if not minus and bare in ("OR", "AND") and 0 < at < len(typed) - 1 and not is_other_way:
            if bare == "OR" and (typed[at - 1][0] or typed[at + 1][0]):
                raise QueryError(worded("OR cannot stand beside a word that is left out."))
            is_other_way = bare == "OR" and bool(wanted)
            continue
        for word in words_in(quoted or bare, bool(quoted)):
            if minus:
                unwanted.append(word)
            else:
                wanted.append((*wanted.pop(), word) if is_other_way else (word,))
            is_other_way = False
    asked = Asked(tuple(wanted), tuple(unwanted))
    if len(asked.words) + len(unwanted) > MOST_WORDS:
        raise QueryError(f"A search takes at most {MOST_WORDS} words.")
    return asked
