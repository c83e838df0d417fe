"""Messages that remember their wording, so that they can be shown in another language."""

from functools import cache
from importlib.resources import files
from typing import Any

LANGUAGES = {"en": "English", "zh-Hans": "简体中文", "zh-Hant": "繁體中文", "ko": "한국어"}
_TRADITIONAL = {"hant", "tw", "hk", "mo"}


class Message(str):
    """English text."""

    wording: str
    values: dict[str, Any]


def worded(wording: str, /, **values: Any) -> str:
    """Marks text for translation. Every wording must be in kb/model/locale, as a test checks."""
    message = Message(wording.format(**values))
    message.wording, message.values = wording, values
    return message


def joined(*sentences: str) -> str:
    parts = {f"s{number}": sentence for number, sentence in enumerate(sentences) if sentence}
    return worded(" ".join(f"{{{name}}}" for name in parts), **parts)


def language_of(tag: str) -> str | None:
    """Ours for a BCP 47 tag: zh-TW gives zh-Hant."""
    first, *rest = tag.strip().lower().replace("_", "-").split("-")
    if first == "zh":
        return "zh-Hant" if "hans" not in rest and _TRADITIONAL.intersection(rest) else "zh-Hans"
    return first if first in LANGUAGES else None


@cache
def translations(language: str) -> dict[str, str]:
    if language == "en":
        return {}
    from babel.messages.pofile import read_po

    with (files("kb.model") / "locale" / f"{language}.po").open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id}


def translated(text: str, language: str) -> str:
    if not isinstance(text, Message):
        return translations(language).get(text, text)
    values = {
        k: translated(v, language) if isinstance(v, Message) else v for k, v in text.values.items()
    }
    return translations(language).get(text.wording, text.wording).format(**values)
