"""What `validate` and `load` report."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from kb.answers.doubts import Doubted
from kb.checking.results import Finding
from kb.derivation.access.exposure import Reopened
from kb.model.messages import translated
from kb.model.problems import Problem

WOULD_PUBLISH = "would-publish"


@dataclass(frozen=True)
class Skipped:
    """A row that `skip_invalid` left out."""

    file: str
    place: str
    identifier: str


@dataclass(frozen=True)
class Outcome:
    """What a load did. The first five counts are of the records in the files."""

    added: int
    changed: int
    unchanged: int
    public: int
    withheld: dict[str, int]
    """How many are withheld for each reason."""
    made_public: int
    """Records anywhere in the knowledge base that were not public before."""
    withdrawn: int
    """Records anywhere in the knowledge base that were public before, and are not now."""
    skipped: list[Skipped] = field(default_factory=list)
    reopened: list[Reopened] = field(default_factory=list)
    """Records anywhere that were withheld, wholly or in part, and are published."""
    doubted: list[Doubted] = field(default_factory=list)


@dataclass(frozen=True)
class Report:
    """The verdict on some files. `outcome` is None unless they were loaded."""

    records: int
    problems: list[Problem]
    unreadable: bool = False
    outcome: Outcome | None = None
    findings: list[tuple[Problem, Finding]] = field(default_factory=list)
    """For the W3C validation report."""
    plan: Outcome | None = None
    """What a load would do, where the files could be loaded and were not."""

    @property
    def conforms(self) -> bool:
        return not any(problem.severity == "error" for problem in self.problems)

    def in_language(self, language: str) -> Self:
        if language == "en":
            return self
        problems = [
            replace(
                p, message=translated(p.message, language), remedy=translated(p.remedy, language)
            )
            for p in self.problems
        ]
        return replace(self, problems=problems)

    def as_json(self) -> dict[str, Any]:
        return {
            "conforms": self.conforms,
            "records": self.records,
            "problems": [
                {name: getattr(problem, name) for name in Problem.__slots__}
                for problem in self.problems
            ],
            "loaded": asdict(self.outcome) if self.outcome else None,
            "plan": asdict(self.plan) if self.plan else None,
        }
