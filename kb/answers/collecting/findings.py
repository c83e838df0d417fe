"""Something that is missing or due."""

from dataclasses import dataclass, field
from typing import Any, Literal

Section = Literal["plans", "interviews", "totals", "embargoes", "retention", "permissions"]


@dataclass(frozen=True)
class Finding:
    section: Section
    id: str
    label: str
    message: str
    clause: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    """What the message says, for programs."""
