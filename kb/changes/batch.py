"""What a load starts from."""

from dataclasses import dataclass, field

from kb.model.problems import Problem
from kb.model.records import Record


@dataclass
class Batch:
    """What was read from some files."""

    records: list[Record] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    finding_aids: set[str] = field(default_factory=set)
    """Each was read whole, so a stored component that it no longer has must go."""
    action: str = "load"
    """What the history calls the change."""
    update: bool = False
    """Whether a row changes only the columns that its table has."""
    to_approve: str = ""
    """Who brings it and when, if its new records are to wait for approval."""

    @property
    def unreadable(self) -> bool:
        return any(problem.severity == "error" for problem in self.problems)
