"""Changing a setting."""

from dataclasses import replace
from typing import Any

import tomli_w

from kb.errors import UnreadableFileError
from kb.progress import SILENT, Progress
from kb.storage.directory import Directory
from kb.storage.durable import replace_file
from kb.storage.settings import SETTING_NAMES, Settings, checked, stated_settings
from kb.storage.transaction import current_pointer, rules_of


def _parsed(name: str, words: list[str]) -> Any:
    default = getattr(Settings, name, None) if name in SETTING_NAMES else None
    if isinstance(default, tuple):
        return [word for word in words if word]
    if len(words) != 1:
        raise UnreadableFileError(f"The setting {name} takes one value.")
    try:
        return type(default)(words[0]) if isinstance(default, int | float) else words[0]
    except ValueError:
        return words[0]


def change_setting(
    directory: Directory, name: str, words: list[str] | None, progress: Progress = SILENT
) -> Settings:
    """With None, goes back to the default. The views are rebuilt if they depend on it."""
    value = None if words is None else checked(name, _parsed(name, words))
    with directory.locked(create=True, on_wait=progress.update):
        stated = {k: v for k, v in stated_settings(directory.settings_file).items() if k != name}
        if value is None:
            checked(name, getattr(Settings, name, None))
        else:
            stated[name] = value
        settings = replace(Settings(), **{k: checked(k, v) for k, v in stated.items()})
        # Refuses a field that does not exist before anything is written.
        rules_of(directory, settings=settings)
        replace_file(directory.settings_file, tomli_w.dumps(stated).encode())
    current_pointer(directory, progress=progress)
    return settings
