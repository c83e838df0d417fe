"""`validate` and `load`, and what they report."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from hashlib import sha256
from typing import Any, Self

from kb.catalogue import entry_name
from kb.description import Key
from kb.intake import Batch, Intake
from kb.patching.corrections import check_corrections
from kb.patching.generation import commit_corrections
from kb.patching.stores import NeedsRebuildError
from kb.problems import Problem
from kb.progress import SILENT, Progress
from kb.records import Form, Record
from kb.storage.directory import Directory
from kb.storage.transaction import Transaction, rules_of, without_cycle_collection, writing
from kb.validation.engine import Engine
from kb.validation.results import Finding
from kb.wording import translated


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


@dataclass(frozen=True)
class Report:
    """The verdict on some files. `outcome` is None unless they were loaded."""

    records: int
    problems: list[Problem]
    unreadable: bool = False
    outcome: Outcome | None = None
    findings: list[tuple[Problem, Finding]] = field(default_factory=list)
    """For the W3C validation report."""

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
        }


def erasure_digest(key: Key) -> str:
    """Recognises an erased record without keeping its identifier, which may hold a name."""
    return sha256(entry_name(Form.WHOLE, key).encode()).hexdigest()


def _among(digests: set[str]) -> Callable[[Key], bool]:
    return lambda key: bool(digests) and erasure_digest(key) in digests


def _report(batch: Batch, intake: Intake, outcome: Outcome | None = None) -> Report:
    rows = sum(record.form is Form.WHOLE for record in batch.records)
    return Report(rows, intake.problems, batch.unreadable, outcome, list(intake.report_entries()))


def validate_batch(
    batch: Batch,
    directory: Directory | None,
    engine: Engine = Engine.COMPILED,
    progress: Progress = SILENT,
) -> Report:
    stored, erased, rules = {}, set(), rules_of(directory)
    with without_cycle_collection():
        if directory and directory.exists():
            pointer = directory.pointer()
            with directory.ledger(pointer) as ledger:
                if engine is Engine.COMPILED and (
                    intake := check_corrections(batch, directory, pointer, ledger, rules, progress)
                ):
                    return _report(batch, intake)
                stored, erased = ledger.records(), ledger.erased()
        return _report(batch, Intake(batch, stored, rules, _among(erased), engine, progress))


def _load_corrections(write: Transaction, batch: Batch, skip_invalid: bool) -> Report | None:
    """None where the whole knowledge base must be read after all."""
    intake = check_corrections(
        batch, write.directory, write.pointer, write.ledger, write.rules, write.progress
    )
    if intake is None or (intake.invalid and skip_invalid):
        return None
    if batch.unreadable or intake.invalid:
        return _report(batch, intake)
    if written := _written(intake):
        try:
            commit_corrections(write, intake, written, batch.files)
        except NeedsRebuildError:
            return None
    return _report(batch, intake, _outcome(intake, written, set(), set()))


def load_batch(
    batch: Batch,
    directory: Directory,
    skip_invalid: bool = False,
    reinstate: bool = False,
    today: date | None = None,
    progress: Progress = SILENT,
    user: str | None = None,
) -> Report:
    first: Intake | None = None
    if not directory.exists():
        # A first load that fails must not leave an empty knowledge base behind.
        directory.check_can_create()
        with without_cycle_collection():
            first = Intake(batch, {}, rules_of(directory, today), progress=progress)
        if batch.unreadable or (first.invalid and not skip_invalid):
            return _report(batch, first)
    with writing(directory, create=True, today=today, progress=progress) as write:
        write.user = user or write.user
        if report := _load_corrections(write, batch, skip_invalid):
            return report
        erased = write.ledger.erased()
        intake = first if first and not write.pointer.change else None
        intake = intake or Intake(
            batch,
            write.ledger.records(),
            write.rules,
            _among(set() if reinstate else erased),
            progress=progress,
        )
        if batch.unreadable or (intake.invalid and not skip_invalid):
            return _report(batch, intake)
        intake.leave_out_invalid()
        return _report(batch, intake, _store(write, intake, batch, erased))


def _written(intake: Intake) -> dict[str, Record]:
    stored = intake.stored
    return {
        name: entry.record
        for name, entry in intake.entries.items()
        if name not in stored or not entry.record.says_the_same_as(stored[name].record)
    }


def _store(write: Transaction, intake: Intake, batch: Batch, erased: set[str]) -> Outcome:
    stored, catalogue, written = intake.stored, intake.catalogue, _written(intake)
    removed = stored.keys() - intake.entries.keys()
    before = write.previously_public()
    if written or removed:
        keys = (intake.entries[name].key for name in written)
        reinstated = erased.intersection(map(erasure_digest, keys)) if erased else ()
        write.commit(
            catalogue, write.next_change(batch.action, batch.files), written, removed, reinstated
        )
    elif not write.directory.is_fresh(write.pointer, write.rules.today):
        write.rebuild()

    now = catalogue.public_names()
    return _outcome(intake, written, now if before is None else before, now)


def _outcome(
    intake: Intake, written: dict[str, Record], before: set[str], now: set[str]
) -> Outcome:
    stored, standings = intake.stored, intake.catalogue.decisions.standings
    invalid = dict.fromkeys(intake.invalid)
    rows = [r for r in intake.incoming if r.record.form is Form.WHOLE and r not in invalid]
    names = [entry_name(Form.WHOLE, row.key) for row in rows]
    added = sum(name not in stored for name in names)
    withheld = Counter(standings[r.key].reason.value for r in rows if not standings[r.key].public)
    return Outcome(
        added=added,
        changed=sum(name in written for name in names) - added,
        unchanged=sum(name not in written for name in names),
        public=len(rows) - withheld.total(),
        withheld=dict(withheld.most_common()),
        made_public=len(now - before),
        withdrawn=len(before - now),
        skipped=[Skipped(r.record.file, r.record.place, r.number) for r in invalid],
    )
