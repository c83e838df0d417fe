"""Catalogue text as HTML. A page does this hundreds of times, and a macro is several times slower."""

from collections.abc import Sequence

from markupsafe import Markup, escape

from kb.model.folding import fold, narrow
from kb.model.scripts import has_han, has_hangul
from kb.storage.search.highlights import Piece


def script_of(text: str) -> str:
    """A language tag for catalogue text, which decides the browser's font and line breaks."""
    if has_hangul(text):
        return "ko"
    if not has_han(text):
        return ""
    start = "".join(narrow(text[:200]).split()).casefold()
    return "zh-Hans" if fold(start) == start else "zh-Hant"


def _isolated(html: str, words: str) -> Markup:
    tag = script_of(words)
    return Markup(f'<bdi lang="{tag}">{html}</bdi>' if tag else f"<bdi>{html}</bdi>")


def text(words: object) -> Markup:
    return _isolated(escape(words), str(words))


def marked(pieces: Sequence[Piece]) -> Markup:
    runs = (f"<mark>{escape(run)}</mark>" if matched else escape(run) for run, matched in pieces)
    return _isolated("".join(runs), "".join(piece.text for piece in pieces))
