"""A knowledge base's settings.toml."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from kb.model.errors import UnreadableFileError
from kb.model.folding import nearest
from kb.storage.durable import replace_file

_BASE_IRI = re.compile(r"https?://[^\s<>\"{}|\\^`?#/]+/(?:[^\s<>\"{}|\\^`?#]*/)?")
_FORMS = {
    "language": ("en|zh-Hans|zh-Hant|ko", "en, zh-Hans, zh-Hant or ko"),
    "contact_email": (r"[!-~]+@[A-Za-z0-9.-]+\.[A-Za-z0-9-]+", "an e-mail address"),
    "external_store": (r"https?://[^\s/@]+(?:/\S*)?", "a store's web address, without a login"),
    "external_graph": (r"[A-Za-z][\w+.-]*:\S+", "the IRI of a graph"),
    "licence": (r"https?://[\w.-]+/\S*", "a licence's web address"),
}


@dataclass(frozen=True)
class Settings:
    base_iri: str = "http://localhost:8000/"
    archive_name: str = "vivavoce"
    language: str = ""
    contact_email: str = ""
    licence: str = ""
    staff_only_fields: tuple[str, ...] = ()
    public_fields: tuple[str, ...] = ()
    guard_publishing: bool = False
    needs_approval: bool = False
    external_store: str = ""
    external_graph: str = ""
    query_seconds: float = 30.0
    query_memory_mb: int = 1024
    query_bytes: int = 100_000
    query_depth: int = 64
    result_mb: int = 64
    upload_mb: int = 64
    media_mb: int = 50_000
    replica_from: int = 2000
    workers: int = 2
    queue_length: int = 32
    lock_seconds: float = 60.0


SETTING_NAMES = tuple(setting.name for setting in fields(Settings))


def checked(name: str, value: Any) -> Any:
    """The value as Settings holds it, or an error that says what the setting takes."""
    if name not in SETTING_NAMES:
        raise UnreadableFileError(
            f"There is no setting {name!r}. Did you mean {nearest(name, SETTING_NAMES)!r}?"
        )
    default = getattr(Settings, name)
    if isinstance(default, tuple):
        if isinstance(value, list | tuple) and all(isinstance(entry, str) for entry in value):
            return tuple(value)
        expected = "a list of field names"
    elif isinstance(default, bool):
        if isinstance(value, bool):
            return value
        expected = "on or off (true or false in settings.toml)"
    elif name in _FORMS:
        pattern, expected = _FORMS[name]
        if isinstance(value, str) and (
            not value
            or (re.fullmatch(pattern, value) and _is_iri(value if ":" in value else f"x:{value}"))
        ):
            return value
    elif name != "base_iri" and isinstance(default, str):
        if isinstance(value, str) and value.isprintable():
            return value
        expected = "one line of text"
    elif isinstance(default, str):
        if isinstance(value, str) and _BASE_IRI.fullmatch(value) and _is_iri(value):
            return value
        expected = "an http or https address that ends in a slash, such as https://example.org/kb/"
    else:
        allowed = (int, float) if isinstance(default, float) else (int,)
        if type(value) in allowed and 0 < value < 10**9:
            return value
        expected = "a number above zero" if float in allowed else "a whole number above zero"
    raise UnreadableFileError(f"The setting {name} takes {expected}, not {value!r}.")


def _is_iri(text: str) -> bool:
    from pyoxigraph import NamedNode

    try:
        NamedNode(text)
    except ValueError:
        return False
    return True


def stated_settings(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except FileNotFoundError:
        return {}
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UnreadableFileError(f"{path} is not valid TOML in UTF-8: {error}") from None


def read_settings(path: Path) -> Settings:
    stated = stated_settings(path)
    try:
        return Settings(**{name: checked(name, value) for name, value in stated.items()})
    except UnreadableFileError as error:
        raise UnreadableFileError(f"{path}: {error}") from None


def write_settings(path: Path, stated: Mapping[str, Any]) -> None:
    import tomli_w

    replace_file(path, tomli_w.dumps(stated).encode())
