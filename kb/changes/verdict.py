"""The rows of a batch, checked against their standard and against what is stored."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import nsmallest

from kb.changes.intake import Intake
from kb.checking.access_advice import doubt_problem, unplaced_passages
from kb.checking.advice import advise
from kb.checking.engine import Engine, validate_graph
from kb.checking.messages import explain_result
from kb.checking.results import Finding
from kb.checking.summaries import conditional_notes, once_per_missing_column
from kb.derivation.access.doubts import Doubt, open_value
from kb.derivation.catalogue import Catalogue
from kb.derivation.joins.signs import aliases
from kb.derivation.revision import Revision
from kb.model.description import Description
from kb.model.messages import worded
from kb.model.problems import Problem, file_problem
from kb.model.rdf import DCTERMS
from kb.model.records import TYPED_IN
from kb.model.values.model import Remark

_LISTED = 5


@dataclass
class Verdict:
    intake: Intake
    revision: Revision
    faults: dict[Description, list[Problem]]
    findings: dict[Problem, Finding] = field(default_factory=dict)

    @property
    def invalid(self) -> list[Description]:
        return [
            row
            for row in self.intake.rows
            if row in self.faults and any(p.severity == "error" for p in self.faults[row])
        ]

    def report_entries(self) -> Iterator[tuple[Problem, Finding]]:
        """Every SHACL result, and every other error."""
        yield from self.findings.items()
        nodes = self.revision.after.staff.nodes
        for row, problems in self.faults.items():
            for problem in problems:
                if problem.severity == "error" and problem not in self.findings:
                    yield problem, Finding(nodes.get(row.key), None)
        errors = (problem for problem in self.intake.batch.problems if problem.severity == "error")
        yield from ((problem, Finding(None, None)) for problem in errors)

    @property
    def doubts(self) -> list[Doubt]:
        """Those about the rows, and those that the rows raise about other records."""
        waiting, rows = self.revision.after.decisions.waiting, {row.key for row in self.intake.rows}
        others = any(doubt.record not in rows for doubt in waiting)
        known = self.revision.before.decisions.doubts if others else {}
        return [doubt for doubt in waiting if doubt.record in rows or doubt not in known]

    @property
    def problems(self) -> list[Problem]:
        rows, catalogue = self.intake.rows, self.revision.after
        found = [problem for row in rows for problem in dict.fromkeys(self.faults.get(row, ()))]
        return [
            *self.intake.batch.problems,
            *once_per_missing_column(found),
            *unplaced_passages(catalogue, {row.key for row in rows}),
            *(doubt_problem(doubt, catalogue) for doubt in self.doubts),
            *conditional_notes(rows, catalogue.rules.schema.shapes),
            *_no_longer_in_their_file(self.intake),
        ]


def judge(intake: Intake, engine: Engine = Engine.COMPILED, skip_invalid: bool = False) -> Verdict:
    """With `skip_invalid`, the revision leaves the invalid rows out."""
    stored, left_out = intake.stored, list[Description]()
    # An institution's own shapes may look anywhere in the graph.
    around = None if stored.rules.schema.looks_far else ()
    faults = defaultdict(list, {row: list(found) for row, found in intake.faults.items()})
    verdict = Verdict(intake, stored.revise(intake.edit(), around), faults)
    _check(verdict, intake.rows, engine)
    _note_cells_in_doubt(verdict.revision.after)
    while skip_invalid and len(invalid := verdict.invalid) > len(left_out):
        left_out, skipped = invalid, set(invalid)
        verdict.revision = stored.revise(intake.edit(left_out), around)
        # Without its new version, a stored record may now close a loop.
        _check(verdict, [row for row in intake.rows if row not in skipped], engine)
    return verdict


def _check(verdict: Verdict, rows: list[Description], engine: Engine) -> None:
    catalogue, progress = verdict.revision.after, verdict.intake.stored.progress
    nodes, graph, shapes = (
        catalogue.staff.nodes,
        catalogue.staff_graph,
        catalogue.rules.schema.shapes,
    )
    at: dict[str, list[Description]] = defaultdict(list)
    for row in rows:
        at[nodes[row.key]].append(row)
    # Stored records were checked when they were loaded, and some are here only as mentions.
    others = set(graph.subjects(DCTERMS.conformsTo)) - at.keys()
    for result in validate_graph(graph, shapes, engine, others, progress):
        # An institution's own shape may target a person or place that rows only mention.
        mentioning = (at[s] for s in at if any(result.focus in v for v in graph.about(s).values()))
        blamed = at.get(result.focus) or next(mentioning, [])
        owners = [
            r for r in blamed if any(f.shape == result.shape for f in r.profile.fields.values())
        ]
        for row in (owners or blamed)[:1]:
            problem = explain_result(result, row, shapes)
            verdict.faults[row].append(problem)
            verdict.findings[problem] = Finding(result.focus, result)
    for row in rows:
        if advice := list(advise(row, catalogue)):
            verdict.faults[row] += advice


def _note_cells_in_doubt(catalogue: Catalogue) -> None:
    for doubt in catalogue.decisions.doubts:
        row = catalogue.records[doubt.record]
        origin, stated = row.record.origin, open_value(row)
        for source in (doubt.source, stated.path if stated else ""):
            if origin and (slot := origin.slot_for(source)) and origin.text_at(slot):
                row.record.spots.setdefault(source, origin.table.spot(origin.line, slot)[1] or "")


def _no_longer_in_their_file(intake: Intake) -> list[Problem]:
    stored = intake.stored
    near = intake.near if stored.derived else stored.everything()
    rows = () if intake.batch.update or not (near or stored.derived) else intake.rows
    tables = dict.fromkeys(
        (row.record.read_from, row.profile) for row in rows if row.record.file != TYPED_IN
    )
    known = (*intake.rows, *intake.earlier.values()) if near else ()
    present = {alias for row in known for alias in aliases(row)}
    absent: dict[str, list[str]] = defaultdict(list)
    unlisted: Counter[str] = Counter()
    dropped: Counter[str] = Counter()
    for entry in near.values():
        own = set(aliases(entry))
        if intake.was_dropped(entry):
            dropped[entry.record.file] += own.isdisjoint(present)
        elif own and (entry.record.file, entry.profile) in tables and own.isdisjoint(present):
            absent[entry.record.file].append(entry.number)
    for file, profile in tables:
        if stored.derived:
            keys = (entry.key for entry in near.values())
            count, lowest = stored.derived.workings.filed_in(file, profile.id, keys, _LISTED)
            absent[file] += lowest
            unlisted[file] += count - len(lowest)
    remarks = [
        (file, _absent(n, len(n) + unlisted[file])) for file, n in sorted(absent.items()) if n
    ]
    remarks += [(file, _dropped(count)) for file, count in dropped.items() if count]
    return [file_problem(file, None, remark) for file, remark in remarks]


def _absent(numbers: list[str], count: int) -> Remark:
    shown = ", ".join(nsmallest(_LISTED, numbers)) + (", …" if count > _LISTED else "")
    message = worded(
        "{count:,} stored from a file of this name are not in it now, and stay: {shown}.",
        count=count,
        shown=shown,
    )
    remedy = worded("If a row was deleted or renumbered, run: vivavoce remove ID")
    return Remark("warning", "not-in-file", message, remedy)


def _dropped(count: int) -> Remark:
    message = worded(
        "{count:,} stored component(s) are not in this finding aid now, and go.", count=count
    )
    return Remark("warning", "dropped", message, worded("To get them back, run: vivavoce undo"))
