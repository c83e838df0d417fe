"""Whatever of a document no field took. It is kept for staff, so that nothing is dropped."""

import html
import re
from collections.abc import Callable, Iterable, Iterator

from kb.model.values.timed import without_marks
from loaders.reading.documents.xml import Element

MARKUP = "source markup"
_INLINE = re.compile(r"\[\[footnote\]\][^\[]*|\[\[/?[a-z]+\]\]|</?[a-zA-Z][^<>]*>")
_NOT_WORDS = re.compile(r"[\W_]+")
_SCHEMA_INSTANCE = "{http://www.w3.org/2001/XMLSchema-instance}"


def _letters(text: str) -> str:
    return _NOT_WORDS.sub("", html.unescape(text)).casefold()


class _Taken:
    def __init__(self, texts: Iterable[str]) -> None:
        texts = list(texts)
        forms = dict.fromkeys((*map(without_marks, texts), *texts))
        self._letters, self._at = " ".join(map(_letters, forms)), 0

    def __contains__(self, text: str) -> bool:
        """A transcript's lines come in order, so the search goes on from the last."""
        letters = _letters(text)
        at = self._letters.find(letters, self._at)
        self._at = max(at, 0)
        return at >= 0 or letters in self._letters


def _own(root: Element, is_apart: Callable[[Element], bool]) -> Iterator[Element]:
    waiting = [root]
    while waiting:
        yield (element := waiting.pop())
        waiting += [child for child in reversed(element) if not is_apart(child)]


def leftovers(
    roots: Iterable[Element],
    values: Iterable[tuple[str, str]],
    is_apart: Callable[[Element], bool] = lambda _: False,
) -> list[tuple[str, str]]:
    """One more value, or none. `is_apart` tells the elements that are records of their own."""
    # The graph has a duration in seconds.
    taken, found = _Taken(text for name, text in values if name != "duration"), list[str]()
    for element in (own for root in roots for own in _own(root, is_apart)):
        for name, value in element.items():
            if value not in taken and not str(name).startswith(_SCHEMA_INSTANCE):
                found.append(f"{element.tag!s}/@{str(name).rpartition('}')[2]}: {value.strip()}")
        for text in filter(None, (element.text, *(child.tail for child in element))):
            for line in text.split("\n"):
                # A cue's times are in its segment.
                if "-->" not in line and line not in taken and _INLINE.sub("", line) not in taken:
                    found.append(f"{element.tag!s}: {' '.join(line.split())}")
    return [(MARKUP, "\n".join(dict.fromkeys(found)))] if found else []
