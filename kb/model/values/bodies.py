"""Tells a body from a person by the form of its name."""

import re
from functools import cache

from kb.model.folding import fold, narrow
from kb.model.schema.lexicon import Lexicon
from kb.model.scripts import has_alphabet, has_han, has_hangul, is_han, is_hangul
from kb.model.values.divisions import country_named
from kb.model.values.places import starts_with_a_division

_QUALIFIER = re.compile(r"^\[[^\[\]]{1,2}\]|(?<=..)\s*[(\[][^()\[\]]*[)\]]\.?$")
_INVERTED = re.compile(r"[^\W\d_][\w'’-]*, (?!inc\b|ltd\b|llc\b|the\b)[^&]*", re.I)
_FIRM = re.compile(r"[^\W\d_]+ & [^\W\d_]+|The [^,]+|[A-Z]{3,6}")
_WORD = re.compile(r"[^\W\d_]+")
# These are family names too: Joseph Banks, Charlotte Church.
_ALSO_NAMES = {"church", "bank", "board", "works", "co", "press", "service", "league"}


@cache
def _family_names(lexicon: Lexicon) -> frozenset[str]:
    return frozenset("".join(lexicon.words("family_names.chinese")))


def has_a_personal_form(name: str, lexicon: Lexicon) -> bool:
    """Short and after a family name, or turned round."""
    folded = fold(name)
    if has_alphabet(name):
        return bool(_INVERTED.fullmatch(narrow(name)))
    if is_hangul(folded):
        return len(folded) == 3 and not folded.endswith(("사", "당", "관"))
    return bool(is_han(folded)) and len(folded) <= 4 and folded[0] in _family_names(lexicon)


def _has_korean_ending(name: str, lexicon: Lexicon) -> bool:
    """One syllable tells little in a short word: 장 자크 루소 is no 연구소."""
    endings, words = lexicon.words("bodies.korean_endings"), re.findall(r"\w+", name)
    longer = tuple(ending for ending in endings if len(ending) > 1)
    is_long = bool(words) and "," not in name and (len(words) == 1 or len(words[-1]) > 3)
    return any(word.endswith(longer) for word in words) or (
        is_long and fold(name).endswith(tuple(endings))
    )


def is_body(name: str, lexicon: Lexicon, or_person: bool = True) -> bool:
    """Against a person, a name that starts with a division is a body's. Against a place it is not."""
    bare = _QUALIFIER.sub("", narrow(name))
    folded = fold(bare)

    def has(words: str, at_the_end: bool = True) -> bool:
        listed = tuple(lexicon.words(f"bodies.{words}"))
        return folded.endswith(listed) if at_the_end else folded.startswith(listed)

    def is_placed() -> bool:
        return or_person and starts_with_a_division(bare)

    is_country = or_person and not has_alphabet(bare) and country_named(folded)
    if folded in lexicon.words("bodies.known") or is_country:
        return True
    if has_hangul(folded):
        if len(folded) <= 3 or fold(name).endswith(("(주)", "(사)", "(재)")):
            return len(fold(name)) > 3 and fold(name)[-3:] in lexicon.words("bodies.korean_endings")
        # 남궁민수 is a person, and so is 존 스튜어트 밀 in Hangul.
        is_named = is_hangul(folded) and folded[:2] in (
            "남궁",
            "황보",
            "제갈",
            "선우",
            "독고",
            "사공",
        )
        if is_named and len(folded) == 4:
            return False
        return _has_korean_ending(bare, lexicon) or has("korean_starts", False) or is_placed()
    if has_han(folded):
        if len(folded) < 3 or "·" in folded:
            return folded in lexicon.words("bodies.sure_endings") or (
                len(folded) > 3 and has("sure_endings")
            )
        if has("sure_endings") or (len(folded) > 3 and has("starts", False)):
            return True
        is_long = len(folded) > 4 or not has_a_personal_form(folded, lexicon)
        is_likely = has("endings") and (
            is_long or (len(folded) == 4 and folded[1] not in "阳马官葛孙")
        )
        return is_likely or (len(folded) > 3 and is_placed())
    if _FIRM.fullmatch(bare):
        return True
    words = _WORD.findall(bare.casefold()) if has_alphabet(bare) else []
    telling = lexicon.words("bodies.words").intersection(words)
    if telling <= _ALSO_NAMES and _INVERTED.fullmatch(bare):
        return False
    return bool(telling)
