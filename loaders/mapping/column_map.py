"""A column map: how an institution's own columns answer to a profile's fields."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kb.model.errors import NotFoundError, UnreadableFileError
from kb.model.folding import fold, fold_heading, nearest
from kb.model.schema.schema import Schema
from loaders.mapping.headers import Header, HeaderIndex, Target, header_indexes

_KEYS = (
    *("profile", "encoding", "keep", "columns", "constants", "defaults", "fallbacks"),
    *("patterns", "replacements", "separators", "values"),
)


@dataclass
class ColumnMap:
    name: str = ""
    profile: str | None = None
    encoding: str | None = None
    columns: dict[str, list[Target]] = field(default_factory=dict)
    """By folded header. A column that is only kept for staff has no targets."""
    headers: dict[str, str] = field(default_factory=dict)
    """Each mapped column's header, as the map spells it."""
    constants: dict[Target, list[str]] = field(default_factory=dict)
    defaults: dict[Target, list[str]] = field(default_factory=dict)
    fallbacks: dict[Target, str] = field(default_factory=dict)
    """The key of the column to read where a field's own is empty."""
    patterns: dict[Target, re.Pattern[str]] = field(default_factory=dict)
    replacements: dict[Target, dict[re.Pattern[str], str]] = field(default_factory=dict)
    separators: dict[Target, str] = field(default_factory=dict)
    values: dict[Target, dict[str, str]] = field(default_factory=dict)

    def column(self, header: Header) -> str | None:
        """The key of `columns` that a header answers to."""
        if not self.columns:
            return None
        keys = (column_key(header.group + header.name), column_key(header.name))
        return next((key for key in keys if key in self.columns), None)

    def present(self, headers: Sequence[Header]) -> set[str]:
        return {key for header in headers if (key := self.column(header))}

    @property
    def adapts(self) -> bool:
        return bool(self.patterns or self.replacements or self.separators or self.values)

    def adapt(self, target: Target, text: str) -> list[str]:
        separator, translations = self.separators.get(target), self.values.get(target, {})
        pieces = [text]
        if pattern := self.patterns.get(target):
            found = [match[match.lastindex or 0] for match in pattern.finditer(text)]
            # An access value that the pattern misses must not pass for silence.
            pieces = list(dict.fromkeys(found)) or pieces * target.field.restricts
        for old, new in self.replacements.get(target, {}).items():
            pieces = [old.sub(new.replace("\\", "\\\\"), piece) for piece in pieces]
        pieces = [
            p.strip()
            for piece in pieces
            for p in (piece.split(separator) if separator else [piece])
        ]
        if translations:
            pieces = [translations.get(fold(piece), piece) for piece in pieces]
        return [piece for piece in pieces if piece]


def column_key(header: str) -> str:
    return fold_heading(header) or header


def read_column_map(path: Path, schema: Schema, profile: str | None) -> ColumnMap:
    try:
        stated = tomllib.loads(path.read_text("utf-8-sig"))
        return _MapReader(path.name, stated, schema, profile).read()
    except OSError as error:
        raise UnreadableFileError(f"The map {path} cannot be read: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UnreadableFileError(
            f"The map {path} is not valid TOML in UTF-8: {error}. A name that is not plain "
            'ASCII needs quotation marks: "题名".'
        ) from None
    except (ValueError, NotFoundError) as error:
        raise UnreadableFileError(f"The map {path}: {error}") from None


class _MapReader:
    def __init__(
        self, name: str, stated: dict[str, Any], schema: Schema, profile: str | None
    ) -> None:
        for key in stated.keys() - set(_KEYS):
            raise ValueError(f"{key!r} means nothing here. Did you mean {nearest(key, _KEYS)!r}?")
        self._stated = stated
        own = _text(stated["profile"], "profile") if "profile" in stated else None
        if profile and own and profile != own:
            raise ValueError(f"it is for the profile {own}, but --profile says {profile}.")
        chosen = own or profile
        if chosen is None:
            raise ValueError('it names no profile. Add a line such as: profile = "dc"')
        self._index: HeaderIndex = header_indexes(schema)[schema.profile(chosen).id]
        self._map = ColumnMap(name, chosen)

    def read(self) -> ColumnMap:
        result, stated = self._map, self._stated
        if "encoding" in stated:
            result.encoding = _text(stated["encoding"], "encoding")
        for header in _texts(stated.get("keep", []), "keep"):
            result.columns[column_key(header)] = []
        for header, names in self._section("columns").items():
            if column_key(header) in result.columns:
                raise ValueError(f"the column {header!r} is named twice. Keep one.")
            result.columns[column_key(header)] = [self._field(n) for n in _texts(names, header)]
            result.headers[column_key(header)] = header
        for section, filled in (("constants", result.constants), ("defaults", result.defaults)):
            for name, value in self._section(section).items():
                filled[self._field(name)] = [t for t in _texts(value, name) if t]
        for name, header in self._section("fallbacks").items():
            key = result.fallbacks[self._field(name)] = column_key(_text(header, name))
            result.columns.setdefault(key, [])
            result.headers[key] = header
        for name, pattern in self._section("patterns").items():
            result.patterns[self._field(name)] = _pattern(pattern, name)
        for name, pairs in self._subsections("replacements"):
            result.replacements[self._field(name)] = {
                _pattern(old, name): _text(new, old) for old, new in pairs.items()
            }
        for name, separator in self._section("separators").items():
            result.separators |= dict.fromkeys(self._column_or_field(name), _text(separator, name))
        for name, pairs in self._subsections("values"):
            translations = {fold(old): _text(new, old).strip() for old, new in pairs.items()}
            for target in self._column_or_field(name):
                result.values.setdefault(target, {}).update(translations)
        return result

    def _section(self, key: str) -> dict[str, Any]:
        section = self._stated.get(key, {})
        if not isinstance(section, dict):
            raise ValueError(f"{key} must be a section: [{key}]")
        return section

    def _subsections(self, key: str) -> Iterator[tuple[str, dict[str, Any]]]:
        for name, pairs in self._section(key).items():
            if not isinstance(pairs, dict):
                raise ValueError(f'{key}.{name} must be a section: [{key}."{name}"]')
            yield name, pairs

    def _column_or_field(self, name: str) -> list[Target]:
        return self._map.columns.get(column_key(name)) or [self._field(name)]

    def _field(self, name: str) -> Target:
        found = self._index.named(name)
        if len(found) > 1:
            choices = " or ".join(target.field.full_name for target in found)
            raise ValueError(f"{name!r} could be {choices}. Write one of those.")
        if not found:
            names = [n for t in self._index.targets for n in (t.field.name, t.field.english)]
            raise ValueError(
                f"the profile {self._map.profile} has no field {name!r}. "
                f"Did you mean {nearest(name, names)!r}?"
            )
        return found[0]


def _text(value: Any, key: str) -> str:
    # A bare 007 or 1e3 would not survive as a number.
    if not isinstance(value, str):
        raise ValueError(f"the value of {key!r} must be text, in quotation marks.")
    return value


def _pattern(value: Any, key: str) -> re.Pattern[str]:
    try:
        return re.compile(_text(value, key))
    except re.error as error:
        raise ValueError(f"the pattern of {key!r} is malformed ({error}).") from None


def _texts(value: Any, key: str) -> list[str]:
    return [_text(entry, key).strip() for entry in (value if isinstance(value, list) else [value])]
