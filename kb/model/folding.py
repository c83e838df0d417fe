"""Forms of text that compare equal whatever their spacing, width, case or script."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

from kb.model.scripts import HAN, HANGUL, has_han
from kb.model.tables import table_rows

_MIDDLE_DOTS = str.maketrans(dict.fromkeys("•・‧∙ㆍ\u119e", "·"))
_SPACE_BESIDE_WIDE = re.compile(f" (?:(?=[{HAN}{HANGUL}])|(?<=[{HAN}{HANGUL}] ))")
_NOT_LETTER_OR_DIGIT = re.compile(r"[\W_]+")


@cache
def _to_traditional() -> Callable[[str], str]:
    import opencc

    convert: Callable[[str], str] = opencc.OpenCC("s2t").convert
    return convert


def traditional(text: str) -> str:
    """A guess, on which no key may depend."""
    return _to_traditional()(text)


@cache
def _simplifications() -> tuple[dict[int, str], dict[str, str], re.Pattern[str]]:
    rows = table_rows("simplified")
    phrases = {old: new for old, new in rows if len(old) > 1}
    characters = {ord(old): new for old, new in rows if len(old) == 1}
    starts = re.escape("".join({phrase[0] for phrase in phrases}))
    longest_first = "|".join(sorted(phrases, key=len, reverse=True))
    return characters, phrases, re.compile(f"(?=[{starts}])({longest_first})")


def simplified(text: str) -> str:
    """By a fixed table, since IRIs are made from it."""
    if not has_han(text):
        return text
    characters, phrases, phrase = _simplifications()
    pieces = enumerate(phrase.split(text))
    return "".join(phrases[piece] if n % 2 else piece.translate(characters) for n, piece in pieces)


def narrow(text: str) -> str:
    """Full-width digits, letters and punctuation as their ASCII forms."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


@lru_cache(maxsize=65536)
def fold(text: str) -> str:
    text = "".join(narrow(text).split()).casefold().translate(_MIDDLE_DOTS)
    return simplified(text)


def fold_sentence(text: str) -> str:
    """As `fold`, but with one space between words of an alphabet."""
    text = " ".join(narrow(text).split()).casefold()
    if text.isascii():
        return text
    text = _SPACE_BESIDE_WIDE.sub("", text).replace("’", "'")
    return simplified(text)


def in_both_scripts(text: str) -> list[str]:
    return list(dict.fromkeys((text, simplified(text), traditional(text))))


def fold_heading(text: str) -> str:
    """As `fold`, and blind to punctuation too."""
    return _NOT_LETTER_OR_DIGIT.sub("", fold(text))


def nearest(text: str, choices: Iterable[str], at_least: int = 0) -> str | None:
    """The choice most like `text`, if it scores `at_least` out of 100."""
    from rapidfuzz import fuzz, process

    found = process.extractOne(
        text, list(choices), scorer=fuzz.ratio, processor=fold_heading, score_cutoff=at_least
    )
    return found[0] if found else None


def resembles(one: str, other: str) -> bool:
    """Whether one folded name could be the other, mistyped or cut short."""
    from rapidfuzz import fuzz

    shorter, longer = sorted((one, other), key=len)
    return (len(shorter) > 1 and shorter in longer) or fuzz.ratio(one, other) >= 66


@lru_cache(maxsize=4096)
def loose_code(code: str) -> str:
    """The same for OH-7, oh7 and OH 007, but not for OH-1-1 and OH-11."""
    runs = re.findall(r"\d+|[^\W\d_]+", fold(code))
    return "-".join(run.lstrip("0") or "0" if run.isdigit() else run for run in runs)
