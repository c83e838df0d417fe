"""The forms under which two names can meet."""

import re
from collections.abc import Iterator
from functools import lru_cache

from kb.model.folding import narrow
from kb.model.kinds import Kind
from kb.model.scripts import has_han, is_han
from kb.model.values.readings import readings
from kb.storage.search.tokens import BREAK, tokens

_BRACKETED = re.compile(r"\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
_LIFE_DATES = re.compile(r",?\s*\d{4}\??-(?:\d{4})?\.?$")
NICKNAME = re.compile(r'\s*["“][^"“”]+["”]')
GENERATION = re.compile(r",? (Jr|Sr|II|III|IV)\b\.?")
INITIAL = re.compile(r"\b([A-Z])\.")
_DIVISION = re.compile(
    r".{2,}?(?:自治[区區州县縣]|[省市县縣区區镇鎮乡鄉村]|특별자치[시도]|특별시|광역시|[도시군구읍면동리](?= |$)) ?"
)
_RANK = re.compile(
    r"(?<=..)(?:自治[区州县]|[省市县区镇乡村]|특별자치[시도]|특별시|광역시|[도시군구읍면동리])$"
)
# As family names, these are not read as the character usually is.
_PINYIN = {
    "曾": "zeng",
    "单": "shan",
    "解": "xie",
    "仇": "qiu",
    "区": "ou",
    "查": "zha",
    "朴": "piao",
    "沈": "shen",
}


def compact(name: str) -> str:
    """The same in either script, and whatever its spacing, case, accents or punctuation."""
    return "".join(token for token in tokens(name) if token != BREAK)


def _spellings(name: str) -> Iterator[str]:
    """주민생활[住民生活] is both of those; what stands in round brackets only qualifies."""
    name = _LIFE_DATES.sub("", narrow(name))
    yield (bare := _BRACKETED.sub("", name))
    plain = INITIAL.sub("", GENERATION.sub("", NICKNAME.sub("", bare)))
    if plain != bare and len(re.findall(r"\w+", plain)) > 1:
        yield plain
    for square, rounded in _BRACKETED.findall(name):
        # 다와 일[多--一] leaves out what has no Hanja.
        if (square and "-" not in square) or (
            has_han(rounded) and not has_han(name.partition("(")[0])
        ):
            yield square or rounded


def _words(name: str) -> list[str]:
    return list(filter(None, map(compact, re.split(r"[\s,]+", name))))[:8]


def are_parted_otherwise(one: str, other: str) -> bool:
    """Li Na and Lin A have the same letters. Jo Ann Tull may be Joann Tull."""
    ours, theirs = _words(one), _words(other)
    same_letters = sorted("".join(ours)) == sorted("".join(theirs))
    return same_letters and len(ours) == len(theirs) > 1 and sorted(ours) != sorted(theirs)


def _in_any_order(name: str) -> set[str]:
    """Adair, Ione is Ione Adair; Chen Da-wen is Dawen Chen."""
    words = _words(name)
    turns = range(len(words)) if "," in name or not has_han(name) else (0,)
    return {"".join(words[turn:] + words[:turn]) for turn in turns}


def short_place(name: str) -> str:
    """南京 for 江苏省南京市."""
    rest = narrow(name).partition(",")[0]
    while (division := _DIVISION.match(rest)) and len(rest) - division.end() >= 2:
        rest = rest[division.end() :]
    return _RANK.sub("", compact(rest))


@lru_cache(maxsize=65536)
def written_forms(name: str, kind: Kind) -> frozenset[str]:
    forms: set[str] = set()
    for spelling in _spellings(name):
        forms |= _in_any_order(spelling) if kind is Kind.PERSON else {compact(spelling)}
        forms |= {short_place(spelling)} if kind is Kind.PLACE else set()
    return frozenset(forms - {""})


@lru_cache(maxsize=65536)
def spoken_forms(name: str, kind: Kind) -> frozenset[str]:
    """A name in Han characters, in Hangul and in pinyin. These meet only what is written so."""
    from pypinyin import lazy_pinyin

    forms: set[str] = set()
    for spelling in _spellings(name):
        if is_han(plain := compact(spelling)) and len(plain) > 1:
            forms.update(map(compact, readings(spelling)))
            sounds = [
                sound.replace("v", "u")
                for sound in lazy_pinyin(short_place(plain) if kind is Kind.PLACE else plain)
            ]
            sounds[0] = _PINYIN.get(plain[0], sounds[0]) if kind is Kind.PERSON else sounds[0]
            forms.add("".join(sounds))
    return frozenset(forms)
