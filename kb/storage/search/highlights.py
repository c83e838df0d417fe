"""Where a search's words stand in the text as it was typed."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from kb.storage.search.tokens import located_tokens, spaced
from kb.storage.search.word_forms import LATIN_WORD, stems
from kb.storage.search.words import Word

_SNIPPET, _LEAD = 140, 30


class Piece(NamedTuple):
    """A run of text. Marking is left to the caller, so that text never passes for markup."""

    text: str
    matched: bool


class Highlighter:
    def __init__(self, words: list[Word]) -> None:
        self._phrases = {phrase for word in words for phrase in (word.phrase, *word.readings)}
        self._stems = {word.stem for word in words if word.stem}
        self._spans = cache(self._find)

    def _find(self, text: str) -> list[tuple[int, int]]:
        typed = self._as_typed(text)
        starts = {start for start, _ in typed}
        inflected = [
            word.span()
            for word in (LATIN_WORD.finditer(text) if self._stems else ())
            if not self._stems.isdisjoint(stems(word[0])) and starts.isdisjoint(range(*word.span()))
        ]
        return sorted(typed + inflected)

    def _as_typed(self, text: str) -> list[tuple[int, int]]:
        # Finding where the tokens stand is slow, and most texts have no match.
        folded = " ".join(spaced(text).split())
        phrases = [phrase for phrase in self._phrases if " ".join(phrase) in folded]
        if not phrases:
            return []
        located = list(located_tokens(text))
        found = [token for token, _, _ in located]
        return sorted(
            (located[i][1], located[i + len(phrase) - 1][2])
            for phrase in phrases
            for i, token in enumerate(found)
            if token == phrase[0] and tuple(found[i : i + len(phrase)]) == phrase
        )

    def matches(self, text: str) -> bool:
        return bool(self._spans(text))

    def crosses(self, text: str, following: str) -> bool:
        return any(start < len(text) < end for start, end in self._as_typed(f"{text} {following}"))

    def mark(self, text: str) -> list[Piece]:
        return _pieces(text, self._spans(text), 0, len(text))

    def snippet(self, texts: Iterable[str], otherwise: str = "") -> list[Piece]:
        """The surroundings of the first match, or else the start of `otherwise`."""
        text, spans = next(((t, s) for t in texts if (s := self._spans(t))), (otherwise, []))
        start = max(0, min(spans[0][0] - _LEAD, len(text) - _SNIPPET)) if spans else 0
        pieces = _pieces(text, spans, start, start + _SNIPPET)
        ellipsis = [Piece("…", False)]
        return ellipsis * (start > 0) + pieces + ellipsis * (start + _SNIPPET < len(text))


def _pieces(text: str, spans: list[tuple[int, int]], position: int, stop: int) -> list[Piece]:
    pieces = []
    for start, end in spans:
        start, end = max(start, position), min(end, stop)
        if start < end:
            pieces += [Piece(text[position:start], False), Piece(text[start:end], True)]
            position = end
    return [piece for piece in (*pieces, Piece(text[position:stop], False)) if piece.text]
