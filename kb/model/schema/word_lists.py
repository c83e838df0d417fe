"""The lists of words that restrict or open, as shipped and as an institution has added to them."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from importlib.resources import files

import re2

from kb.model.errors import UnreadableFileError
from kb.model.folding import fold_sentence, nearest
from kb.model.scripts import HAN, HANGUL

_OWN_LISTS = (
    *("restricting", "harmless", "open", "rights"),
    *("restricting_columns", "consent_columns", "other_columns"),
)
_SCRIPTS = {"en": "[a-z]", "zh": f"[{HAN}]", "ko": f"[{HANGUL}]"}
_SIEVE_BYTES = 64 << 20
_WHOLE_WORDS = "(?<![a-z])(?:{})(?![a-z])"

_TOKEN = re.compile(r"\(\?<?[=!]|\[(?:\\.|[^\]\\])+\]|\{[\d,]+\}\??|\\.|.", re.S)
_WIDER = {"^": "", "$": "", r"\b": "", r"\d": r"\p{Nd}"}


def _widened(pattern: str) -> str:
    """Matches at least what it does, in RE2, which has no look-around and whose classes are ASCII."""
    kept, depth = [], 0
    for token in _TOKEN.findall(pattern):
        if depth or token.startswith("(?"):
            depth += token.startswith("(") - (token == ")")
        elif (r"\w" in token or (r"\d" in token and len(token) > 2)) and token[:2] != "[^":
            kept.append("(?s:.)" if " " in token else "[^ ]")
        elif token[0] == "{" and len(token) > 1:
            # Counting would multiply the states of its automaton.
            kept.append("*" if token[1] in "0," else "+")
        else:
            kept.append(_WIDER.get(token, token))
    return "".join(kept)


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
        self._compiled, self._sieve = cache(self._compile), cache(self._compile_sieve)
        self._scripts = [(language, re.compile(s).search) for language, s in _SCRIPTS.items()]

    def _either(self, name: str, languages: tuple[str, ...]) -> str:
        return "|".join([*self._own.get(name, ()), *(_shipped()[name][tag] for tag in languages)])

    def _compile(self, name: str, languages: tuple[str, ...]) -> re.Pattern[str]:
        return re.compile(self._either(name, languages) or "(?!)")

    def _compile_sieve(
        self, names: tuple[str, ...], languages: tuple[str, ...]
    ) -> Callable[[bytes], object]:
        options = re2.Options()
        options.max_mem, options.log_errors = _SIEVE_BYTES, False
        either = "|".join(self._either(name, languages) for name in names)
        search: Callable[[bytes], object] = re2.compile(_widened(either).encode(), options).search
        return search

    def _languages(self, text: str) -> tuple[str, ...]:
        """Only those whose scripts the text has, which is several times as quick."""
        return tuple([language for language, has in self._scripts if has(text)]) or ("en",)

    def may_have(self, names: tuple[str, ...], text: str) -> bool:
        """False only if no part of the text has anything of these lists. RE2 sees that much sooner."""
        return bool(self._sieve(names, self._languages(text))(text.encode(errors="replace")))

    def pattern(self, name: str, text: str) -> re.Pattern[str]:
        return self._compiled(name, self._languages(text))

    def has(self, name: str, text: str) -> bool:
        return self.pattern(name, text).search(text) is not None

    def is_just(self, name: str, text: str) -> bool:
        return self.pattern(name, text).fullmatch(text) is not None

    def without(self, name: str, text: str) -> str:
        return self.pattern(name, text).sub(" ", text)
