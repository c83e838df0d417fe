"""Where a search's words stand in the text as it was typed."""

from collections.abc import Iterable
from typing import NamedTuple

from kb.model.scripts import has_han
from kb.model.values.readings import readings
from kb.storage.search.tokens import phrase_pattern, spans_of
from kb.storage.search.word_forms import LATIN_WORD, stems
from kb.storage.search.words import Word

_SNIPPET, _LEAD = 140, 30


class Piece(NamedTuple):
    """A run of text. Marking is left to the caller, so that text never passes for markup."""

    text: str
    matched: bool


class Highlighter:
    def __init__(self, words: list[Word]) -> None:
        phrases = {phrase for word in words for phrase in (word.phrase, *word.readings)}
        self._phrases = [phrase_pattern(phrase) for phrase in phrases if phrase]
        self._sounds = [phrase_pattern(word.phrase) for word in words if word.finds_by_sound]
        self._stems = {word.stem for word in words if word.stem}
        self._found: dict[str, list[tuple[int, int]]] = {"": []}

    def _spans(self, text: str) -> list[tuple[int, int]]:
        if text not in self._found:
            self._found[text] = self._find(text)
        return self._found[text]

    def _find(self, text: str) -> list[tuple[int, int]]:
        typed = spans_of(text, self._phrases)
        if self._sounds and has_han(text):
            heard = (
                span for reading in _read_aloud(text) for span in spans_of(reading, self._sounds)
            )
            typed = sorted({*typed, *heard})
        if not self._stems:
            return typed
        starts = {start for start, _ in typed}
        inflected = [
            word.span()
            for word in LATIN_WORD.finditer(text)
            if not self._stems.isdisjoint(stems(word[0])) and starts.isdisjoint(range(*word.span()))
        ]
        return sorted(typed + inflected)

    def matches(self, text: str) -> bool:
        return bool(self._spans(text))

    def crosses(self, text: str, following: str) -> bool:
        spans = spans_of(f"{text} {following}", self._phrases)
        return any(start < len(text) < end for start, end in spans)

    def mark(self, text: str) -> list[Piece]:
        return _pieces(text, self._spans(text), 0, len(text))

    def snippet(self, texts: Iterable[str], otherwise: str = "") -> list[Piece]:
        """The surroundings of the first match, or else the start of `otherwise`."""
        text, spans = next(((t, s) for t in texts if (s := self._spans(t))), (otherwise, []))
        start = max(0, min(spans[0][0] - _LEAD, len(text) - _SNIPPET)) if spans else 0
        end = start + _SNIPPET
        end = next((last for first, last in spans if first < end < last), end)
        pieces = _pieces(text, spans, start, end)
        ellipsis = [Piece("…", False)]
        return ellipsis * (start > 0) + pieces + ellipsis * (end < len(text))


def _read_aloud(text: str) -> Iterable[str]:
    """In Korean, character for character. Only names are found by their sound."""
    return (r for r in readings(text) if len(r) == len(text)) if len(text) < _SNIPPET else ()


def _pieces(text: str, spans: list[tuple[int, int]], position: int, stop: int) -> list[Piece]:
    pieces = []
    for start, end in spans:
        start, end = max(start, position), min(end, stop)
        if start < end:
            pieces += [Piece(text[position:start], False), Piece(text[start:end], True)]
            position = end
    return [piece for piece in (*pieces, Piece(text[position:stop], False)) if piece.text]
