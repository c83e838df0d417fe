"""What either engine reports."""

from typing import NamedTuple


class Result(NamedTuple):
    """One SHACL validation result."""

    focus: str
    shape: str
    component: str
    severity: str
    value: str = ""
    """The offending value's text or IRI, where the constraint has one."""


class Finding(NamedTuple):
    """What lies behind a problem. One in a file or its typed text has no SHACL result."""

    focus: str | None
    result: Result | None
