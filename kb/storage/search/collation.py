"""Sort keys. They are hexadecimal, so that they are safe in a cursor and in a range query."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple

from kb.model.folding import narrow

LONGEST_KEY = 3000
_DIGITS = re.compile(r"\d+")
_DIGITS_OR_WORD = re.compile(r"\d+|[^\d\s]+")
_END, _PLAIN, _LOWER_CASE = "0000", "0020", "0002"


class _Weights(NamedTuple):
    """The three levels of the Unicode Collation Algorithm (UTS #10), four figures to a weight."""

    letters: str
    accents: str
    case: str


@cache
def _collator() -> Any:
    from pyuca.collator import Collator_10_0_0

    return Collator_10_0_0()


def _hexadecimal(weights: Iterable[int]) -> str:
    return "".join(f"{weight:04x}" for weight in weights if weight)


def _figures(digits: str) -> str:
    return "".join(str(int(digit)) for digit in digits).lstrip("0")


@lru_cache(maxsize=65536)
def _weights(word: str) -> _Weights:
    if word.isdecimal():
        figures = _figures(word)
        return _Weights(f"{_zero()}{len(figures) + 1:04x}{figures}", _PLAIN, _LOWER_CASE)
    letters = "".join(c for c in word if unicodedata.category(c)[0] != "P")
    elements = _collator().collation_elements(unicodedata.normalize("NFD", letters))
    return _Weights(*(_hexadecimal(element[level] for element in elements) for level in range(3)))


@cache
def _zero() -> str:
    return _hexadecimal(_collator().sort_key("0")[:1])


def _without_last(weights: str, least: str) -> str:
    """The least weights at the end of a level decide nothing."""
    while weights.endswith(least):
        weights = weights.removesuffix(least)
    return weights


def by_name(name: str, own_id: str) -> str:
    """Unicode's default order, with spaces and punctuation ignored, and numbers by their size."""
    words = [_weights(word) for word in _DIGITS_OR_WORD.findall(name[:LONGEST_KEY])]
    levels = (
        "".join(word.letters for word in words),
        _without_last("".join(word.accents for word in words), _PLAIN),
        _without_last("".join(word.case for word in words), _LOWER_CASE),
    )
    return f"{_END.join(levels)[:LONGEST_KEY]}{_END}{own_id}"


def by_identifier(identifier: str, own_id: str) -> str:
    """Its punctuation counts, so that MS/2/9 stays with MS/2."""

    def by_size(digits: re.Match[str]) -> str:
        figures = _figures(digits[0])
        return f"{min(len(figures), 99):02}{figures}"

    text = _DIGITS.sub(by_size, narrow(identifier).casefold())
    return f"{text.encode().hex()[:LONGEST_KEY]}00{own_id}"
