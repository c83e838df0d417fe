"""What is sought in place of a Chinese or Korean word that is not found as it was typed."""

from collections.abc import Callable
from functools import cache

from kb.storage.search.word_forms import partings, without_particles
from kb.storage.search.words import Asked, Word, words_in


def as_found(asked: Asked, has_all: Callable[[tuple[Word, ...]], bool]) -> Asked:
    """`has_all` says whether some entry has every one of the words."""

    @cache
    def bare(word: Word) -> Word | None:
        """Itself or, failing that, without its particles."""
        shorter = (w for text in without_particles(word.korean) for w in words_in(text))
        return next((one for one in (word, *shorter) if has_all((one,))), None)

    def sought(word: Word) -> Word:
        return (bare(word) if any(without_particles(word.korean)) else None) or word

    def parted(word: Word) -> tuple[Word, ...]:
        for parts in partings(word.unspaced):
            found = tuple(filter(None, (bare(one) for part in parts for one in words(part))))
            if len(found) == len(parts) and has_all(found):
                return found
        return (word,)

    words = cache(lambda text: tuple(words_in(text)))
    wanted: list[tuple[Word, ...]] = []
    for either in asked.wanted:
        if len(either) == 1 and either[0].unspaced and not bare(either[0]):
            wanted += [(part,) for part in parted(either[0])]
        else:
            wanted.append(tuple(map(sought, either)))
    return asked._replace(wanted=tuple(wanted))
