"""Changing a setting."""

import shlex
from typing import Any

from kb.changes.permission import SCRIPT, Permission
from kb.changes.plan import Plan
from kb.changes.transaction import carry_out
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.revision import Edit, Revision
from kb.model.errors import UnreadableFileError
from kb.model.progress import SILENT, Progress
from kb.storage.directory import Directory
from kb.storage.settings import SETTING_NAMES, Settings, checked, stated_settings
from kb.storage.stored import Stored, rules_of

_SWITCHES = dict.fromkeys(("on", "true", "yes", "1"), True) | dict.fromkeys(
    ("off", "false", "no", "0"), False
)
_FIELD_LISTS = ("staff_only_fields", "public_fields")


def _parsed(name: str, words: list[str]) -> Any:
    default = getattr(Settings, name, None) if name in SETTING_NAMES else None
    if isinstance(default, tuple):
        return [word for word in words if word]
    if len(words) != 1:
        raise UnreadableFileError(f"The setting {name} takes one value.")
    if isinstance(default, bool):
        return _SWITCHES.get(words[0].lower(), words[0])
    try:
        return type(default)(words[0]) if isinstance(default, int | float) else words[0]
    except ValueError:
        return words[0]


def change_setting(
    directory: Directory,
    name: str,
    words: list[str] | None,
    progress: Progress = SILENT,
    permission: Permission = SCRIPT,
) -> tuple[list[Reopened], str]:
    """With None, goes back to the default. Gives what that published, and how to avoid it."""
    value = None if words is None else checked(name, _parsed(name, words))
    checked(name, getattr(Settings, name, None))

    def wanted() -> tuple[dict[str, Any], Settings]:
        stated = {k: v for k, v in stated_settings(directory.settings_file).items() if k != name}
        stated |= {} if value is None else {name: value}
        return stated, Settings(**{k: checked(k, v) for k, v in stated.items()})

    def planner(stored: Stored) -> Plan[tuple[list[Reopened], str]]:
        (stated, settings), former = wanted(), _readable_settings(directory)
        # Refuses a field that does not exist before anything is written.
        rules = rules_of(directory, settings=settings)
        if stored.derived and directory.fingerprint(settings) == stored.stamp[1]:
            return Plan(stored, ([], ""), settings=stated)
        revision = Revision(stored, Edit(), rules, progress)
        reopened: list[Reopened] = []
        remedy = ""
        if name in _FIELD_LISTS and former:
            reopened = list(Exposure(revision.before, revision.after).reopened().values())
            remedy = _how_to_keep(name, former, words or [])
        outcome = (reopened, remedy)
        return Plan(
            stored,
            outcome,
            revision,
            reopened=reopened,
            remedy=remedy,
            settings=stated,
            afresh=True,
        )

    assuming = None if _readable_settings(directory) else wanted()[1]
    return carry_out(directory, planner, permission, progress, create=True, assuming=assuming)


def _readable_settings(directory: Directory) -> Settings | None:
    """None where they are faulty: nothing is served then, and this change may be what mends them."""
    try:
        rules_of(directory)
        return directory.settings()
    except UnreadableFileError:
        return None


def _how_to_keep(name: str, former: Settings, words: list[str]) -> str:
    if name != "staff_only_fields" or not set(former.staff_only_fields) - set(words):
        return ""
    both = shlex.join(dict.fromkeys([*former.staff_only_fields, *filter(None, words)]))
    return f"A new list replaces the old. To keep both, run: vivavoce config {name} {both}\n"
