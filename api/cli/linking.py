"""`link`, and its ways to decide."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.catalogues import Encoding, Language, LanguageName
from api.cli.options import DEFAULT_KB, AsJson, Kb, directory
from api.cli.publishing import AllowPublishing, permission_for, show_reopened
from api.cli.terminal import counted, say, show, show_json, show_table, showing_progress
from kb.model.errors import RefusedError

if TYPE_CHECKING:
    from kb.derivation.graph.matches import Match

commands = typer.Typer()
link = typer.Typer()
commands.add_typer(link, name="link")
Ids = Annotated[
    list[str], typer.Argument(metavar="ID...", help="As `link` or `link decisions` shows them.")
]


class KindName(StrEnum):
    PERSON = "person"
    ORGANIZATION = "organization"
    PLACE = "place"
    EVENT = "event"
    SUBJECT = "subject"


@link.callback(invoke_without_command=True)
def propose(
    context: typer.Context,
    kb: Kb = DEFAULT_KB,
    authority: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Match with an RDF file, or a folder of them."),
    ] = None,
    endpoint: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="Send public names to wikidata, nlk or a SPARQL endpoint."
        ),
    ] = None,
    kind: Annotated[list[KindName] | None, typer.Option(help="Only this kind of thing.")] = None,
    min_score: Annotated[
        float, typer.Option(min=0, max=1, help="The lowest score to propose.")
    ] = 0.5,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write them as .xlsx or .csv."),
    ] = None,
    language: Language = LanguageName.EN,
    as_json: AsJson = False,
) -> None:
    """Propose which people, bodies, places, events and subjects are the same, and decide."""
    if context.invoked_subcommand:
        # `link --kb DIR accept ID` means what `link accept ID --kb DIR` does.
        context.default_map = {context.invoked_subcommand: {"kb": kb}}
        return
    from api.operations.linking import find_matches
    from loaders.writing.proposals import as_iri, write_proposals

    if authority and endpoint:
        raise RefusedError("Give --authority or --endpoint, one at a time.")
    if output and output.exists():
        raise RefusedError(f"{output} exists, and may hold decisions. Name a new file.")
    with showing_progress() as progress:
        found = find_matches(
            directory(kb), kind or list(KindName), authority, endpoint, min_score, progress
        )
    base_iri = directory(kb).settings().base_iri
    if output:
        write_proposals(output, found.proposals, base_iri, language)
    listed = [
        {
            "id": p.id,
            "kind": p.kind,
            "score": p.score,
            "evidence": p.evidence[language],
            "source": p.source or None,
        }
        | {
            name: end._asdict() | {"id": as_iri(end.id, base_iri)}
            for name, end in (("one", p.one), ("other", p.other))
        }
        for p in found.proposals
    ]
    if as_json:
        show_json({"proposals": listed})
    for proposal in () if as_json or output else found.proposals:
        show(
            f"{proposal.id}  {proposal.score:.2f}  {proposal.kind}: {'; '.join(proposal.evidence[language])}"
        )
        for end in (proposal.one, proposal.other):
            show(
                f"    {end.label}{f' ({end.about})' * bool(end.about)}  {as_iri(end.id, base_iri)}"
            )
    following = f"link import {output}" if output else "link accept ID, or link reject ID"
    for notice in (
        *found.notices,
        f"{counted(len(listed), 'proposal')}. To decide: vivavoce {following}",
    ):
        say(notice)


def _decide(kb: Path, matches: "list[Match]", allow_publishing: bool) -> None:
    from kb.changes.matching import decide

    with showing_progress() as progress:
        fresh, reopened = decide(
            directory(kb), matches, progress, permission=permission_for(allow_publishing, progress)
        )
    for match in matches:
        show(f"{match.id}  {match.verdict}: {match.names}")
    show_reopened(reopened)
    say(f"Stored {counted(fresh, 'new decision')}.")


@link.command()
def accept(ids: Ids, kb: Kb = DEFAULT_KB, allow_publishing: AllowPublishing = False) -> None:
    """Join the two things of each proposal, or publish its outside link."""
    from api.operations.linking import verdicts

    _decide(kb, verdicts(directory(kb), ids, "accepted"), allow_publishing)


@link.command()
def reject(ids: Ids, kb: Kb = DEFAULT_KB, allow_publishing: AllowPublishing = False) -> None:
    """Keep the two apart, and do not propose them again."""
    from api.operations.linking import verdicts

    _decide(kb, verdicts(directory(kb), ids, "rejected"), allow_publishing)


@link.command()
def join(
    one: Annotated[str, typer.Argument(help="A name or an IRI.")],
    other: Annotated[str, typer.Argument(help="Another, or an IRI in an authority file.")],
    kb: Kb = DEFAULT_KB,
    allow_publishing: AllowPublishing = False,
) -> None:
    """Accept a match that was not proposed."""
    from api.operations.linking import match_by_hand

    with showing_progress() as progress:
        match = match_by_hand(directory(kb), one, other, progress)
    _decide(kb, [match], allow_publishing)


@link.command("import")
def import_decisions(
    file: Annotated[
        Path, typer.Argument(help="What `link -o` wrote, with its first column filled in.")
    ],
    kb: Kb = DEFAULT_KB,
    encoding: Encoding = None,
    allow_publishing: AllowPublishing = False,
) -> None:
    """Store the decisions in a spreadsheet of proposals."""
    from loaders.writing.proposals import read_decisions

    _decide(kb, read_decisions(file, encoding), allow_publishing)


@link.command("decisions")
def list_decisions(kb: Kb = DEFAULT_KB, as_json: AsJson = False) -> None:
    """List what has been decided."""
    from kb.changes.matching import decisions

    found = decisions(directory(kb))
    if as_json:
        show_json([{"id": match.id} | match._asdict() for match in found])
    else:
        rows = [[m.id, m.verdict, m.decided_on, m.kind, m.names, m.source] for m in found]
        show_table(["id", "verdict", "day", "kind", "names", "source"], rows)


@link.command()
def forget(ids: Ids, kb: Kb = DEFAULT_KB, allow_publishing: AllowPublishing = False) -> None:
    """Take decisions back."""
    from kb.changes import matching as decisions

    with showing_progress() as progress:
        forgotten, reopened = permission_for(allow_publishing, progress).obtain(
            lambda permission: decisions.forget(directory(kb), ids, progress, permission=permission)
        )
    for match in forgotten:
        show(f"{match.id}  no longer {match.verdict}: {match.names}")
    show_reopened(reopened)
