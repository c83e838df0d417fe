"""Finds a person's name in text, whatever its case, order, spacing or script."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from kb.model.folding import fold, narrow, traditional
from kb.model.scripts import HAN, HANGUL, has_han, is_han, is_hangul
from kb.model.values.readings import as_family_name, at_the_start

_WIDE = re.compile(f"[{HAN}{HANGUL}]")
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)?")
_TITLES = {"mr", "mrs", "ms", "miss", "dr", "prof", "rev", "sir", "dame", "jr", "sr", "ii", "iii"}
_WIDE_TITLE = re.compile(
    "(?<=..)(?:先生|女士|同志|老师|院士|教授|선생님?|할머니|할아버지|어르신|여사|씨|님|옹)$"
)
_NO_NAME = re.compile("化名|假名|匿名|가명|익명|本人|[男女남여]")
_GAP = r"(?:%20|[\W_]){0,3}"
_INITIAL = r"""(?:[a-z]\.? |["“(]\w+["”)] )?"""
_SHORTEST_UNSPACED = 7

# The spellings of each part of a Hangul syllable, in Unicode's order; _ is none.
_ONSETS = "g|k kk n d|t tt r|l m b|p pp s|sh ss _ j|ch jj ch k t p h"
_VOWELS = (
    "a|ah ae ya yae eo|o|u e yeo|yo|yu|you ye o|oh wa wae oe|oi yo u|oo|woo wo|weo we wi|ui "
    "yu|yoo eu|u ui|ee|i i|ee|yi"
)
_CODAS = "_ k|g k k n n n t l k m l l l p l m p|b p t t ng t t k t p t"
_FAMILIES = {
    "이": ("lee", "rhee", "ri"),
    "박": ("park",),
    "임": ("lim",),
    "유": ("ryu",),
    "노": ("roh",),
    "안": ("ahn",),
}


class _Plain(dict[int, str]):
    """A table for str.translate that keeps a text's length: no case, width, accents or script."""

    def __missing__(self, code: int) -> str:
        character = chr(code).replace("’", "'")
        plain = fold(character) if _WIDE.match(narrow(character)) else ""
        self[code] = (plain or unicodedata.normalize("NFKD", character).casefold())[0]
        return self[code]


class _Sounded(dict[int, str]):
    """The same, with each Han character as it is read in Korean."""

    def __missing__(self, code: int) -> str:
        character = narrow(chr(code))
        self[code] = as_family_name(character) if is_han(character) else chr(code)
        return self[code]


_PLAIN, _SOUNDED = _Plain(), _Sounded()
_HARD = {"임": "림", **{at_the_start(hard): hard for hard in "리류로라량려륙렴룡"}}
"""How a syllable that starts a name sounds within a word."""


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    return text.translate(_PLAIN)


def _words(name: str) -> list[str]:
    """Given names first."""
    family, comma, given = plain(_BRACKETED.sub("", name)).partition(",")
    return [w for w in _WORD.findall(f"{given} {family}" if comma else family) if w not in _TITLES]


def bare_name(name: str) -> str:
    """노을 for 노을(盧乙), and 张三 for 張三先生."""
    return _WIDE_TITLE.sub("", fold(_BRACKETED.sub("", narrow(name))))


def name_key(name: str) -> str:
    """The same for Ann Able, "Able, Ann" and Mrs Ann Able."""
    if _WIDE.search(name):
        return bare_name(name)
    words = _words(narrow(name))
    return " ".join(sorted([word for word in words if len(word) > 1] or words))


def _romanised(syllable: str) -> list[str]:
    onset, rest = divmod(ord(syllable) - 0xAC00, 21 * 28)
    jamo = zip((_ONSETS, _VOWELS, _CODAS), (onset, *divmod(rest, 28)), strict=True)
    choices = (table.split()[index].strip("_").split("|") for table, index in jamo)
    return [*map("".join, product(*choices)), *_FAMILIES.get(syllable, ())]


def _spelt(word: str) -> str:
    """O'Neil is also ONeil and o-neil."""
    return _GAP.join(map(re.escape, word.split("'")))


def _either(words: Iterable[str]) -> str:
    return "(?:" + "|".join(map(re.escape, sorted(set(words), key=lambda w: (-len(w), w)))) + ")"


class Match(NamedTuple):
    start: int
    end: int
    part: str = ""
    """given or family, where it is only that."""


class NameForms:
    """The forms of one person's names. Those that are only a part are for the person's own records."""

    def __init__(self, names: Iterable[str]) -> None:
        self.anchors: set[str] = set()
        """A text that has a whole form has one of these in its `plain` form, unless it is in Hanja."""
        self._whole: list[str] = []
        self._in_hanja: list[str] = []
        self._parts: dict[str, set[str]] = {"given": set(), "family": set(), "": set()}
        for name in sorted(set(map(narrow, names))):
            glosses = [g for g in _BRACKETED.findall(name) if not _NO_NAME.fullmatch(fold(g))]
            for spelling in (name, *(g for g in glosses if _is_name_of(g, name))):
                self._add(spelling)
        self._whole_form = re.compile(
            "|".join(sorted(self._whole, key=len, reverse=True)) or "(?!)"
        )
        self._hanja_form = re.compile("|".join(self._in_hanja)) if self._in_hanja else None
        self._part_forms = {part: re.compile(_either(w)) for part, w in self._parts.items() if w}

    def _add(self, name: str) -> None:
        if not _WIDE.search(bare := bare_name(name)):
            self._add_words(_words(name))
        elif len(bare) > 1:
            self._add_wide(bare)

    def _add_words(self, words: list[str]) -> None:
        if not words or len("".join(words)) < 2:
            return
        *given, family = words
        self.anchors.add(family.rpartition("'")[2])
        last = _spelt(family)
        if not given:
            self._whole.append(last)
            return
        first, middle = (
            _spelt(given[0]),
            "".join(f"(?:{_spelt(w)}{_GAP})?" for w in given[1:]),
        )
        after = "".join(f"(?:{_GAP}{_spelt(word)})?" for word in given[1:])
        self._whole += [f"{first}{_GAP}{middle}{_INITIAL}{last}", f"{last}{_GAP}{first}{after}"]
        self._whole += [rf"{first[0]}\. ?{last}"] * first[0].isalpha()
        # Chen Da-wen has its family name first.
        self._whole += [_GAP.join(map(_spelt, [*words[1:], words[0]]))]
        self._parts["given"] |= {word for word in given if len(word) > 2}
        self._parts["family"] |= {family} if len(family) > 1 else set()

    def _add_wide(self, name: str) -> None:
        self.anchors.add(name[0])
        self._whole.append(r"[\s·•・]{0,2}".join(map(re.escape, name.replace("·", ""))))
        cut = 2 if len(name) == 4 else 1
        self._parts["given"] |= {name[cut:]} if len(name) - cut == 2 else set()
        if is_han(name):
            from pypinyin import Style, pinyin

            sounds = pinyin(name, Style.NORMAL, heteronym=True)
            spelt = [
                [s.replace("v", "u") for s in sounds[0]],
                *([s[0].replace("v", "u")] for s in sounds[1:]),
            ]
            self._add_romanised(spelt, cut)
            if len(name) > 2:
                read = traditional(name).translate(_SOUNDED)
                first = {read[0], at_the_start(read[0])}
                self.anchors |= first
                self._whole.append(f"{_either(first)} ?{read[1:]}")
        elif is_hangul(name) and len(name) > 2:
            self._add_romanised(list(map(_romanised, name)), cut)
            self._in_hanja.append("".join(f"[{s}{_HARD.get(s, '')}]" for s in name))

    def _add_romanised(self, syllables: list[list[str]], cut: int) -> None:
        self.anchors.update(syllables[0])
        family, given = (
            _GAP.join(map(_either, part)) for part in (syllables[:cut], syllables[cut:])
        )
        gap = _GAP
        if sum(len(choices[0]) for choices in syllables) < _SHORTEST_UNSPACED:
            # Run together, Li An is an ordinary word somewhere.
            gap = r"(?:%20|[\W_]){1,3}"
            self._parts[""].add("".join(choices[0] for choices in syllables))
        self._whole += [f"{family}{gap}{given}", f"{given}{gap}{family}"]

    @property
    def may_be_in_hanja(self) -> bool:
        return self._hanja_form is not None

    def find(self, text: str, parts_too: bool = False) -> Iterator[Match]:
        flat = plain(text)
        found = [Match(*m.span()) for m in self._whole_form.finditer(flat)]
        if self._hanja_form and has_han(narrow(text)):
            found += [Match(*m.span()) for m in self._hanja_form.finditer(text.translate(_SOUNDED))]
        is_code = not any(map(str.isspace, text))
        for part, pattern in self._part_forms.items() if parts_too else ():
            spans = (m.span() for m in pattern.finditer(flat))
            # In a sentence, "able" is no name.
            found += [
                Match(*s, part) for s in spans if is_code or not part or not text[s[0]].islower()
            ]
        return (m for m in found if _is_edge(text, m.start) and _is_edge(text, m.end))

    def is_within(self, address: str, parts_too: bool) -> bool:
        """In an address a name may run straight into other words."""
        whole = (m[0] for m in self._whole_form.finditer(plain(address)))
        return any(len(form) > 5 for form in whole) or any(self.find(address, parts_too))


def _is_name_of(gloss: str, name: str) -> bool:
    """盧乙 beside 노을, or Hong Gildong beside 홍길동, but not a place or a role."""
    if not _WIDE.search(bare := bare_name(name)):
        return bool(is_han(gloss) or is_hangul(gloss))
    if _WIDE.search(gloss):
        return len(gloss) == len(bare) and bool(is_han(gloss)) != bool(is_han(bare))
    return len(_words(gloss)) > 1


def _is_edge(text: str, at: int) -> bool:
    """Between two words. AnnAble has one in its middle, and unspaced scripts have them anywhere."""
    if at in (0, len(text)):
        return True
    before, after = text[at - 1], text[at]
    if not (before.isalpha() and after.isalpha()) or _WIDE.search(narrow(before + after)):
        return True
    return before.islower() and after.isupper()


def stands_alone(text: str, match: Match) -> bool:
    """Whether it cannot be part of a longer name, as 张三 is of 张三丰."""
    around = text[max(0, match.start - 1) : match.start] + text[match.end : match.end + 1]
    return not (_WIDE.search(text[match.start : match.end]) and any(map(str.isalpha, around)))


def replaced(text: str, found: Iterable[tuple[Match, str]]) -> str:
    """Each match gives way to its text. Of two that overlap, the first and longer counts."""
    pieces, done = [], 0
    for match, instead in sorted(found, key=lambda pair: (pair[0].start, -pair[0].end)):
        if match.start >= done:
            pieces += [text[done : match.start], instead]
        done = max(done, match.end)
    return "".join([*pieces, text[done:]])
