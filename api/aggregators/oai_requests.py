"""The arguments of an OAI-PMH 2.0 request, and its resumption token."""

import base64
import json
import re
from datetime import datetime
from typing import NamedTuple, Self

PREFIX = "oai_dc"
_LISTING = ({"metadataPrefix"}, {"from", "until", "set"})
_ARGUMENTS: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), set()),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LISTING,
    "ListRecords": _LISTING,
}
_RESUMABLE = ("ListSets", "ListIdentifiers", "ListRecords")
_NAME = r"[A-Za-z0-9_.!~*'()-]+"
_DATESTAMP = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
_FORMS = {
    "metadataPrefix": _NAME,
    "set": rf"{_NAME}(?::{_NAME})*",
    "identifier": r"(?:[\w.!~*'();/?:@&=+$,-]|%[0-9A-Fa-f]{2})+",
    "from": _DATESTAMP,
    "until": _DATESTAMP,
    "resumptionToken": "[ -~]+",
}


class OaiError(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def checked_arguments(pairs: list[tuple[str, str]]) -> dict[str, str]:
    verbs, given = [value for name, value in pairs if name == "verb"], dict(pairs)
    if len(verbs) != 1 or verbs[0] not in _ARGUMENTS:
        raise OaiError("badVerb", f"Give one verb: {', '.join(_ARGUMENTS)}.")
    required, optional = _ARGUMENTS[verbs[0]]
    if "resumptionToken" in given and verbs[0] in _RESUMABLE:
        required, optional = {"resumptionToken"}, set()
    if len(given) < len(pairs) or not required <= given.keys() - {"verb"} <= required | optional:
        takes = (
            ", ".join([*sorted(required), *(f"[{name}]" for name in sorted(optional))])
            or "no argument"
        )
        raise OaiError("badArgument", f"Here {verbs[0]} takes {takes}, each once.")
    for name, form in _FORMS.items():
        if name in given and not (re.fullmatch(form, given[name]) and _is_sound(name, given[name])):
            code = "badResumptionToken" if name == "resumptionToken" else "badArgument"
            raise OaiError(code, f"The value of {name} is malformed.")
    if (
        "from" in given
        and "until" in given
        and (len(given["from"]) != len(given["until"]) or given["from"] > given["until"])
    ):
        raise OaiError(
            "badArgument", "from and until need the same granularity, and from must come first."
        )
    return given


def _is_sound(name: str, value: str) -> bool:
    try:
        return name not in ("from", "until") or bool(datetime.fromisoformat(value))
    except ValueError:
        return False


class Position(NamedTuple):
    """All that a token holds, so the server keeps nothing and no load can spoil it."""

    verb: str
    since: str
    until: str
    in_set: str
    after: str = ""
    cursor: int = 0

    @classmethod
    def of(cls, given: dict[str, str]) -> Self:
        if "resumptionToken" not in given:
            until = given.get("until", "9999-12-31")
            return cls(
                given["verb"],
                given.get("from", ""),
                until + "T23:59:59Z"[len(until) - 10 :],
                given.get("set", ""),
            )
        try:
            position = cls(*json.loads(base64.urlsafe_b64decode(given["resumptionToken"] + "==")))
            if (
                "".join(position[:5]).isascii()
                and position.verb == given["verb"]
                and type(position.cursor) is int
                and position.cursor > 0
            ):
                return position
        except (ValueError, TypeError, RecursionError):
            pass
        raise OaiError("badResumptionToken", "This token is not one of ours. Start the list again.")

    @property
    def token(self) -> str:
        return base64.urlsafe_b64encode(json.dumps(self).encode()).decode().rstrip("=")
