"""`explain`, `history`, `undo`, `remove` and `erase`."""

import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import DEFAULT_KB, AsJson, Kb, directory
from api.cli.publishing import AllowPublishing, permission_for, show_reopened
from api.cli.terminal import counted, show, show_json, show_table, showing_progress

if TYPE_CHECKING:
    from kb.answers.history import Entry
    from kb.changes.erasure import Extent

commands = typer.Typer()

_ID_HELP = "An identifier, a name or an IRI."
_WHAT = ("added", "changed", "removed")


def _show_list(heading: str, entries: list[str]) -> None:
    if entries:
        show(heading)
        for entry in entries:
            show(f"    {entry}")


@commands.command()
def explain(
    name: Annotated[str, typer.Argument(metavar="ID", help=_ID_HELP)],
    kb: Kb = DEFAULT_KB,
    as_json: AsJson = False,
) -> None:
    """Say why something is public or withheld, and until when."""
    from api.operations import upkeep

    with showing_progress() as progress:
        found = upkeep.explain(directory(kb), name, progress)
    if as_json:
        show_json([asdict(one) for one in found])
        return
    for one in found:
        until = f" until {one.until}" if one.until else ", with no end date"
        show(f"{one.label} ({one.kind})\n  {one.id}")
        show(f"  Public: {one.reason}." if one.public else f"  Withheld{until}: {one.reason}.")
        _show_list("  Because of:", one.because_of)
        _show_list(
            "  Closed passages, which hide segments and the media address:", one.closed_passages
        )
        _show_list("  Doubts:", one.doubts)
        _show_list("  Also withheld:", one.also_withheld)
        if one.staff_only_fields:
            show(f"  For staff only: {' | '.join(one.staff_only_fields)}")
        if one.source:
            show(f"  Loaded from {one.source}.")


def _action(entry: "Entry") -> str:
    change = entry.change
    return f"undo of {change.undoes}" if change.undoes else change.action


@commands.command()
def history(
    name: Annotated[str | None, typer.Argument(metavar="[ID]", help="Only this record.")] = None,
    kb: Kb = DEFAULT_KB,
    change: Annotated[
        int | None, typer.Option(metavar="N", help="Only this change, in full.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List what changed, when, from which file and by whom."""
    from api.operations import upkeep

    entries = upkeep.history(directory(kb), name, change)
    in_full = name is not None or change is not None
    if as_json:
        show_json(
            [
                asdict(entry.change)
                | {what: entry.counts[what] for what in _WHAT}
                | ({"records": [asdict(record) for record in entry.records]} if in_full else {})
                for entry in entries
            ]
        )
    elif not in_full:
        rows = [
            [str(e.change.number), e.change.time, e.change.user, _action(e)]
            + [f"{e.counts[what]:,}" for what in _WHAT]
            + [", ".join(e.change.files)]
            for e in entries
        ]
        show_table(["change", "time", "user", "action", *_WHAT, "files"], rows)
    else:
        for entry in entries:
            show(
                f"Change {entry.change.number}, {entry.change.time}, {entry.change.user}: {_action(entry)}"
            )
            for record in entry.records:
                show(
                    f"  {record.what} {record.profile} {record.identifier}: {record.label} ({record.source})"
                )
                for field in record.fields:
                    show(f'      {field.field}: "{field.before}" → "{field.after}"')


@commands.command()
def undo(kb: Kb = DEFAULT_KB, allow_publishing: AllowPublishing = False) -> None:
    """Take back the last change. Run it again to go further back."""
    from api.operations import upkeep

    with showing_progress() as progress:
        done = upkeep.undo(directory(kb), permission_for(allow_publishing, progress), progress)
    show(f"Undid change {done.change.number} ({done.change.action}, {done.change.time}).")
    show(f"Restored {done.restored:,} and removed {done.removed:,} records.")
    show(f"{done.made_public:,} made public and {done.withdrawn:,} withdrawn.")
    show_reopened(done.reopened)


@commands.command()
def remove(
    names: Annotated[list[str], typer.Argument(metavar="ID...", help=_ID_HELP)],
    kb: Kb = DEFAULT_KB,
    with_parts: Annotated[
        bool, typer.Option("--with-parts", help="Remove all that is below them too.")
    ] = False,
    allow_publishing: Annotated[
        bool, typer.Option("--allow-publishing", help="Even if what they closed becomes public.")
    ] = False,
) -> None:
    """Take records out of both views. They stay in the history, and undo brings them back."""
    from api.operations import upkeep

    with showing_progress() as progress:
        permission = permission_for(allow_publishing, progress)
        done = upkeep.remove(directory(kb), names, with_parts, permission, progress)
    _show_list(f"Removed {counted(len(done.records), 'record')}:", done.records)
    if done.below:
        show(f"Withheld: {counted(done.below, 'record')} below, until what was removed is back.")
        show(
            "To remove those too, undo this and add --with-parts. To publish them, run: vivavoce review"
        )
    show_reopened(done.reopened)


def _show_plan(plan: "Extent") -> None:
    show(f"Erasing {plan.subject}")
    _show_list("These records go, with every earlier version:", plan.records)
    if not plan.records:
        show(
            "No record is theirs, so none goes. If they told or made some, erase each by its identifier."
        )
    _show_list(
        "These are probably theirs too. They are withheld until you erase them, or open them in review:",
        plan.withheld,
    )
    _show_list("These stay, with the name taken out:", plan.edited)
    _show_list("These stay, and have the name within other text. Check them:", plan.still_named_in)
    _show_list("These have someone else of the same name, and stay as they are:", plan.namesakes)
    _show_list("These files are beyond its reach. Delete them yourself:", plan.elsewhere)


@commands.command()
def erase(
    name: Annotated[str, typer.Argument(metavar="ID", help="A person, an interview or an item.")],
    kb: Kb = DEFAULT_KB,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
) -> None:
    """Erase a narrator who withdraws, from the history too. This cannot be undone."""
    from api.operations import upkeep

    def confirm(extent: "Extent") -> bool:
        _show_plan(extent)
        return yes or (sys.stdin.isatty() and typer.confirm("Erase for good?", err=True))

    upkeep.erase(directory(kb), name, confirm)
    show("Erased. Your spreadsheets, exports and older backups are yours to clear.")
