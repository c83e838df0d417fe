"""The other forms of a word: English endings, punctuation inside it, and Korean particles."""

import re
from collections.abc import Iterator
from functools import lru_cache

from tantivy import Filter, TextAnalyzerBuilder, Tokenizer

from kb.storage.search.tokens import APOSTROPHES, spaced

_LETTER = "[A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f\u0300-\u036f\u1e00-\u1eff]"
LATIN_WORD = re.compile(f"{_LETTER}+(?:[-‐‑.{APOSTROPHES}]{_LETTER}+)*")
_INITIALS = re.compile(rf"(?:{_LETTER}\.)+{_LETTER}")
_SNOWBALL = TextAnalyzerBuilder(Tokenizer.whitespace()).filter(Filter.stemmer("english")).build()
_PARTICLES = re.compile(
    "(?:이|가|은|는|을|를|의|에|에서|에게|에게서|한테|한테서|께|께서|와|과|랑|이랑|하고|로|으로|로서|으로서"
    "|로써|으로써|도|만|부터|까지|보다|처럼|같이|마다|조차|마저|밖에|나|이나|라고|이라고|라는|이라는|들){1,3}"
)
_LONGEST_PARTICLES = 6


@lru_cache(maxsize=65536)
def stems(word: str) -> tuple[str, ...]:
    """Of the whole of a word such as co-operative, and then of each of its parts."""
    parts = spaced(word).split()
    found = _SNOWBALL.analyze(" ".join([whole := "".join(parts), *parts]))
    # In capitals, so that U.S. finds US and not "us".
    initials = [whole.upper()]
    found = initials + found if _INITIALS.fullmatch(word) else found + initials * word.isupper()
    return tuple(dict.fromkeys(found))


def all_stems(text: str) -> set[str]:
    return {stem for word in set(LATIN_WORD.findall(text)) for stem in stems(word)}


def without_particles(word: str) -> Iterator[str]:
    """Each thing that the word might be before its particles, the longest first."""
    for end in range(len(word) - 1, max(0, len(word) - _LONGEST_PARTICLES - 1), -1):
        if _PARTICLES.fullmatch(word, end):
            yield word[:end]


def partings(text: str) -> list[tuple[str, ...]]:
    """Each way to part unspaced text into words of two characters or more, the fewest words first."""

    def ways(rest: str) -> Iterator[tuple[str, ...]]:
        yield (rest,)
        for end in range(len(rest) - 2, 1, -1):
            yield from ((rest[:end], *more) for more in ways(rest[end:]))

    return sorted(ways(text), key=len)[1:]
