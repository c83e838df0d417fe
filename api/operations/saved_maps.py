"""The column maps that a knowledge base keeps, each for one set of headers."""

import tempfile
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

import tomli_w

from kb.storage.directory import Directory
from kb.storage.durable import replace_file
from loaders.mapping.column_map import column_key, read_column_map


def _file(directory: Directory, headers: Iterable[str]) -> Path:
    return (
        directory.maps
        / f"{sha256(repr(sorted(map(column_key, headers))).encode()).hexdigest()[:12]}.toml"
    )


def saved_map(directory: Directory, headers: Iterable[str]) -> Path | None:
    file = _file(directory, headers)
    return file if file.is_file() else None


def save_map(directory: Directory, headers: Iterable[str], content: bytes) -> Path:
    """UnreadableFileError if it is no sound map. An earlier one then stays."""
    with tempfile.TemporaryDirectory() as folder:
        (draft := Path(folder, "map.toml")).write_bytes(content)
        read_column_map(draft, directory.schema(), None)
    directory.maps.mkdir(mode=0o700, exist_ok=True)
    replace_file(file := _file(directory, headers), content)
    return file


def as_map(
    profile: str,
    columns: dict[str, str],
    defaults: dict[str, str],
    values: dict[str, dict[str, str]],
) -> bytes:
    """A column with no field is kept for staff."""
    stated = {
        "profile": profile,
        "keep": [header for header, field in columns.items() if not field],
        "columns": {header: field for header, field in columns.items() if field},
        "defaults": defaults,
        "values": values,
    }
    return tomli_w.dumps({name: value for name, value in stated.items() if value}).encode()
