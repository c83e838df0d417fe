"""`review`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import DEFAULT_KB, AsJson, Kb, directory
from api.cli.publishing import show_reopened
from api.cli.terminal import counted, show, show_json, showing_progress
from kb.model.errors import RefusedError

if TYPE_CHECKING:
    from kb.answers.doubts import Group

commands = typer.Typer()

_LISTED = 5
_WHAT = {
    "record": "",
    "transcript": "the transcripts and media of ",
    "summary": "the summary of ",
    "file": "the file of ",
}


def _ids(name: str, text: str) -> object:
    return typer.Option(
        name, metavar="ID", help=f"{text} Give a group's id or a record's, once or more."
    )


def _show_group(group: "Group", everything: bool) -> None:
    state = (
        f"decided: {group.verdict}"
        if group.verdict
        else "withholds " + _WHAT[group.withheld] + counted(group.withholds, "record")
    )
    show(f'{group.id}  "{group.words}"')
    show(f"    {group.cause[0].upper()}{group.cause[1:]}; {state}.")
    for one in group.records if everything else group.records[:_LISTED]:
        show(f"    {one.identifier}: {one.title} ({one.place})")
        if one.hint:
            show(f"        {one.hint}")
    if len(group.records) > _LISTED and not everything:
        show(f"    and {len(group.records) - _LISTED:,} more (--all lists them)")
    show()


@commands.command()
def review(
    kb: Kb = DEFAULT_KB,
    to_open: Annotated[
        list[str] | None, _ids("--open", "The words are no obstacle: publish.")
    ] = None,
    to_close: Annotated[list[str] | None, _ids("--close", "Keep it withheld.")] = None,
    to_describe: Annotated[
        list[str] | None,
        _ids("--description-only", "Publish it without media, transcripts and segments."),
    ] = None,
    always: Annotated[
        bool, typer.Option("--always", help="For records that get these words later, too.")
    ] = False,
    decided: Annotated[bool, typer.Option("--decided", help="List what has been decided.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="List every record of a group.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List what is in doubt, by its wording, and decide it."""
    from api.operations import upkeep
    from kb.derivation.access.rulings import Verdict

    chosen = zip((to_open, to_close, to_describe), Verdict, strict=True)
    pairs = {(name, verdict) for names, verdict in chosen for name in names or ()}
    if len(verdicts := dict(sorted(pairs))) < len(pairs):
        raise RefusedError("One ID has two decisions. Give it one.")
    if verdicts:
        with showing_progress() as progress:
            done = upkeep.decide_doubts(directory(kb), verdicts, always, progress=progress)
        if as_json:
            show_json(asdict(done))
        else:
            show_reopened(done.reopened)
            show(
                f"Decided {counted(done.doubts, 'doubt')}. Still waiting: {counted(done.waiting, 'group')}."
            )
        return
    if always:
        raise RefusedError("--always goes with --open, --close or --description-only.")
    with showing_progress() as progress:
        groups = upkeep.doubt_groups(directory(kb), progress)[decided]
    if as_json:
        show_json({"groups": [asdict(group) for group in groups]})
        return
    for group in groups:
        _show_group(group, everything)
    if not groups:
        show("Nothing has been decided." if decided else "Nothing is in doubt.")
    else:
        show(f"{counted(len(groups), 'group')}. To decide one, or one record of it:")
        show(f"    vivavoce review --open {groups[0].id}    (or --close, or --description-only)")
