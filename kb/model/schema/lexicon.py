"""The words by which dates, names and places are read, as shipped and as an institution adds to them."""

import re
import tomllib
from collections.abc import Iterable
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from kb.model.errors import UnreadableFileError
from kb.model.folding import fold, nearest

OWN_FILE = "lexicon.toml"
_SHIPPED = ("dates", "names", "places")


class Era(NamedTuple):
    first: date
    last: date
    lunar_until: int
    """The last of its years that began at the lunar new year."""


@cache
def _shipped() -> dict[str, Any]:
    texts = ((files("ontology") / f"lexicon/{name}.toml").read_text("utf-8") for name in _SHIPPED)
    return tomllib.loads("\n".join(texts))


def _is_words(entry: object) -> bool:
    return isinstance(entry, list) and all(isinstance(w, str) and fold(w) for w in entry)


def _era(stated: Any) -> Era:
    first, last = stated["first"], stated.get("last", date.max)
    if type(first) is not date or type(last) is not date or not _is_words(stated["names"]):
        raise TypeError
    return Era(first, last, int(stated.get("lunar_until", 0)))


class Lexicon:
    """ontology/lexicon says what each list is for. Its words are matched as `fold` gives them."""

    def __init__(self, own_files: Iterable[tuple[str, bytes]] = ()) -> None:
        self._lists: dict[str, list[str]] = {}
        self.eras: dict[str, Era] = {}
        self._add(_shipped())
        for file, content in own_files:
            try:
                self._add(tomllib.loads(content.decode("utf-8-sig")))
            except (ValueError, UnicodeDecodeError) as error:
                raise UnreadableFileError(f"{file} cannot be used: {error}") from None
        self.words = cache(self._words)

    def _add(self, stated: dict[str, Any]) -> None:
        is_shipped = not self._lists
        for section, lists in stated.items():
            if section == "eras":
                self._add_eras(lists)
                continue
            if not isinstance(lists, dict):
                raise ValueError(f"put {section} under a heading, such as [titles]")
            for name, words in ((f"{section}.{key}", said) for key, said in lists.items()):
                if not (is_shipped or name in self._lists or section == "same_events"):
                    close = nearest(name, self._lists)
                    raise ValueError(f"there is no list {name}. Did you mean {close}?")
                if not _is_words(words):
                    raise ValueError(f'write {name} as a list of words: ["…", "…"]')
                self._lists.setdefault(name, []).extend(words)

    def _add_eras(self, eras: Any) -> None:
        try:
            for stated in eras["list"]:
                self.eras |= dict.fromkeys(map(fold, stated["names"]), _era(stated))
        except (KeyError, TypeError, AttributeError):
            example = '{ names = ["大正"], first = 1912-07-30, last = 1926-12-25 }'
            raise ValueError(f"under [eras], write: list = [{example}]") from None

    def _words(self, name: str) -> frozenset[str]:
        return frozenset(map(fold, self._lists[name]))

    def section(self, section: str) -> dict[str, str]:
        """Each word of a section, with the name of its list."""
        named = (name.partition(".") for name in self._lists)
        keys = [key for own, _, key in named if own == section]
        return {word: key for key in keys for word in self.words(f"{section}.{key}")}

    def either(self, name: str) -> str:
        return either(self.words(name))


def either(words: Iterable[str]) -> str:
    """A pattern that prefers the longest."""
    return "(?:" + "|".join(map(re.escape, sorted(words, key=lambda w: (-len(w), w)))) + ")"


@cache
def shipped_lexicon() -> Lexicon:
    return Lexicon()
