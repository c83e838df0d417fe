"""A report for the terminal: problems grouped by kind, errors last, and then what was done."""

from collections import Counter, defaultdict

from api.cli.publishing import show_reopened
from api.cli.terminal import counted, show
from kb.changes.report import WOULD_PUBLISH, Outcome, Report
from kb.model.problems import Problem
from kb.model.values.model import Severity

_SEVERITIES: tuple[Severity, ...] = ("note", "warning", "error")
_EXAMPLES, _VALUE_LENGTH = 5, 60


def _table(problem: Problem) -> str:
    return f"{problem.file}, sheet {problem.sheet}" if problem.sheet else problem.file


def _example(problem: Problem) -> str:
    spot = problem.cell or problem.place or (f"row {problem.row}" if problem.row else "")
    value = " ".join(problem.value.split())
    value = value if len(value) <= _VALUE_LENGTH else value[:_VALUE_LENGTH] + "…"
    return ", ".join(filter(None, (_table(problem), spot))) + (f': "{value}"' if value else "")


def _show_group(problems: list[Problem], most: int) -> None:
    first = problems[0]
    field = f"{first.field}: " if first.field else ""
    show(f"{first.severity}: {field}{first.message}")
    for problem in problems[:most]:
        show(f"    {_example(problem)}")
        if (problem.message, problem.remedy) != (first.message, first.remedy):
            show(
                f"        {problem.message} {problem.remedy if problem.remedy != first.remedy else ''}"
            )
    if len(problems) > most:
        show(f"    and {len(problems) - most:,} more of this kind (--all lists them)")
    if first.remedy or first.clause:
        show("  " + " ".join(filter(None, (first.remedy, first.clause and f"[{first.clause}]"))))
    show()


def show_problems(problems: list[Problem], everything: bool) -> None:
    groups: dict[tuple[str, ...], list[Problem]] = defaultdict(list)
    conditional: dict[str, list[str]] = defaultdict(list)
    for problem in sorted(problems, key=lambda p: _SEVERITIES.index(p.severity)):
        if problem.code == "conditional" and not everything:
            conditional[_table(problem)].append(problem.field or "")
        else:
            subject = problem.field or (
                "" if problem.row or problem.severity == "note" else problem.message
            )
            if problem.code == "doubted":
                # By the words, as in `review`.
                subject = problem.message.partition(" is in doubt")[2] or subject
            elif problem.code == WOULD_PUBLISH:
                subject = ""
            groups[problem.severity, problem.code, subject, problem.clause].append(problem)
    if conditional:
        show("note: These fields are required when they apply, and are empty in some records.")
        for table, fields in conditional.items():
            show(f"    {table}: {' | '.join(fields)}")
        show()
    for group in groups.values():
        in_full = everything or group[0].code == WOULD_PUBLISH
        _show_group(group, len(group) if in_full else _EXAMPLES)


def show_verdict(report: Report, noun: str = "record") -> None:
    found = Counter(problem.severity for problem in report.problems)
    tally = ", ".join(counted(found[severity], severity) for severity in reversed(_SEVERITIES))
    show(f"Checked {counted(report.records, noun)}: {tally}.")


def show_doubted(outcome: Outcome) -> None:
    if outcome.doubted:
        records = len({(one.identifier, one.title, one.profile) for one in outcome.doubted})
        groups = len({one.group for one in outcome.doubted})
        show(
            f"In doubt: {counted(records, 'record')}, in {counted(groups, 'group')}. To decide, run: vivavoce review"
        )


def show_outcome(outcome: Outcome, everything: bool = False) -> None:
    show(f"Added {outcome.added:,}, changed {outcome.changed:,}, unchanged {outcome.unchanged:,}.")
    show(f"Of these, {outcome.public:,} public and {sum(outcome.withheld.values()):,} withheld.")
    for reason, number in outcome.withheld.items():
        show(f"    {number:,}: {reason}")
    show(
        f"In the whole knowledge base, {outcome.made_public:,} made public and {outcome.withdrawn:,} withdrawn."
    )
    show_reopened(outcome.reopened)
    show_doubted(outcome)
    if outcome.skipped:
        show(f"Skipped {counted(len(outcome.skipped), 'invalid record')}:")
        most = len(outcome.skipped) if everything else 20
        for row in outcome.skipped[:most]:
            show(f"    {row.file}, {row.place}: {row.identifier}")
        if len(outcome.skipped) > most:
            show(f"    and {len(outcome.skipped) - most:,} more (--all lists them)")
