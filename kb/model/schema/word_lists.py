"""The lists of words that restrict or open, as shipped and as an institution has added to them."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from kb.model.errors import UnreadableFileError
from kb.model.folding import fold_sentence, nearest

_OWN_LISTS = (
    *("restricting", "harmless", "open", "rights"),
    *("restricting_columns", "consent_columns", "other_columns"),
)
_SCRIPTS = {"en": "[a-z]", "zh": "[\u3400-\u9fff]", "ko": "[가-힣]"}
_WHOLE_WORDS = "(?<![a-z])(?:{})(?![a-z])"


@cache
def _shipped() -> dict[str, dict[str, str]]:
    """For each list, one expression a language."""
    lists: dict[str, dict[str, str]] = defaultdict(dict)
    for language in _SCRIPTS:
        stated = tomllib.loads((files("ontology") / f"wordings/{language}.toml").read_text("utf-8"))
        parts = stated.pop("parts")
        for name, entries in stated.items():
            either = "|".join(entries)
            for part, pattern in parts.items():
                either = either.replace(f"{{{part}}}", pattern)
            lists[name][language] = _WHOLE_WORDS.format(either) if language == "en" else either
    return lists


def _own_phrases(file: str, content: bytes) -> dict[str, list[str]]:
    try:
        stated = tomllib.loads(content.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UnreadableFileError(f"{file} is not valid TOML in UTF-8: {error}") from None
    for name, phrases in stated.items():
        if name not in _OWN_LISTS:
            close = nearest(name, _OWN_LISTS)
            raise UnreadableFileError(f"{file}: there is no list {name!r}. Did you mean {close!r}?")
        if not isinstance(phrases, list) or not all(
            isinstance(phrase, str) and phrase.strip() for phrase in phrases
        ):
            raise UnreadableFileError(f'{file}: write {name} as a list of phrases: ["…", "…"]')
    return stated


def _as_pattern(phrase: str) -> str:
    plain = fold_sentence(phrase).strip(" .。")
    return _WHOLE_WORDS.format(re.escape(plain)) if plain.isascii() else re.escape(plain)


class WordLists:
    """ontology/wordings/README.md says what each list means. Text must be from `fold_sentence`."""

    def __init__(self, own_files: Iterable[tuple[str, bytes]] = ()) -> None:
        self._own: dict[str, list[str]] = defaultdict(list)
        for file, content in own_files:
            for name, phrases in _own_phrases(file, content).items():
                self._own[name] += map(_as_pattern, phrases)
        self._compiled = cache(self._compile)
        self._scripts = [(language, re.compile(s).search) for language, s in _SCRIPTS.items()]

    def _compile(self, name: str, languages: tuple[str, ...]) -> re.Pattern[str]:
        either = [*self._own.get(name, ()), *(_shipped()[name][tag] for tag in languages)]
        return re.compile("|".join(either) or "(?!)")

    def pattern(self, name: str, text: str) -> re.Pattern[str]:
        """Only for the scripts that the text has, which is several times as quick."""
        languages = tuple([language for language, has in self._scripts if has(text)])
        return self._compiled(name, languages or ("en",))

    def has(self, name: str, text: str) -> bool:
        return self.pattern(name, text).search(text) is not None

    def is_just(self, name: str, text: str) -> bool:
        return self.pattern(name, text).fullmatch(text) is not None

    def without(self, name: str, text: str) -> str:
        return self.pattern(name, text).sub(" ", text)
