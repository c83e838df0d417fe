"""`audit`, `attach`, `form` and `status`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from api.cli.catalogues import All, Language, LanguageName
from api.cli.options import DEFAULT_KB, AsJson, Kb, directory
from api.cli.publishing import AllowPublishing, permission_for, show_reopened
from api.cli.terminal import counted, say, show, show_json, show_table, showing_progress
from kb.model.errors import RefusedError

commands = typer.Typer()
Folders = Annotated[
    list[Path], typer.Argument(metavar="FOLDER...", help="Folders of media, or single files.")
]
TextEncoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="That of subtitles and text, unless UTF-8.")
]
_LISTED = 20


class StandardName(StrEnum):
    DAT59 = "dat59"
    WHT99 = "wht99"
    NLK = "nlk"


class Made(StrEnum):
    NEW = "new"
    COPIED = "copied"
    SCANNED = "scanned"
    DIGITISED = "digitised"
    DVD = "dvd"
    VCD = "vcd"
    EDITED = "edited"


class Original(StrEnum):
    PRINT = "print"
    BOOK = "book"
    MAP = "map"
    FILM = "film"


class Detail(StrEnum):
    FINE = "fine"
    ORDINARY = "ordinary"
    COARSE = "coarse"


class Copy(StrEnum):
    ANY = "any"
    PRESERVATION = "preservation"
    SERVICE = "service"


class CopyRole(StrEnum):
    MASTER = "master"
    SERVICE = "service"


@commands.command()
def audit(
    paths: Folders,
    standard: Annotated[StandardName, typer.Option(help="Whose rules to apply.")],
    kb: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Compare the files with this knowledge base too."),
    ] = None,
    made: Annotated[
        list[Made] | None,
        typer.Option(help="How they were made, if not newly; once for each medium."),
    ] = None,
    original: Annotated[Original, typer.Option(help="What was scanned.")] = Original.PRINT,
    detail: Annotated[Detail, typer.Option(help="How fine its lines are.")] = Detail.ORDINARY,
    copy: Annotated[Copy, typer.Option(help="What the files are for.")] = Copy.ANY,
    encoding: TextEncoding = None,
    everything: All = False,
    language: Language = LanguageName.EN,
    as_json: AsJson = False,
) -> None:
    """Check media files against a standard."""
    from api.cli import reports
    from api.operations import media
    from kb.answers.collecting.rules import Making

    making = Making(tuple(made or ()), original, detail, copy)
    with showing_progress() as progress:
        report = media.audit(
            paths, standard, making, directory(kb) if kb else None, encoding, progress
        ).in_language(language)
    if as_json:
        show_json(report.as_json() | {"files": report.records})
    else:
        reports.show_problems(report.problems, everything)
        reports.show_verdict(report, "file")
    raise typer.Exit(0 if report.conforms else 1)


@commands.command()
def attach(
    paths: Folders,
    kb: Kb = DEFAULT_KB,
    item: Annotated[
        str | None, typer.Option(metavar="ID", help="Their item, whatever they are named.")
    ] = None,
    publish: Annotated[
        bool | None,
        typer.Option(
            "--publish/--unpublish", help="Show them, and a transcript's words, with their item."
        ),
    ] = None,
    copy: Annotated[
        CopyRole | None, typer.Option(help="What they are. A new file is a master.")
    ] = None,
    allow_publishing: AllowPublishing = False,
    encoding: TextEncoding = None,
    everything: All = False,
    language: Language = LanguageName.EN,
    as_json: AsJson = False,
) -> None:
    """Record files as the carriers of their items, and transcripts as segments."""
    from api.cli import reports
    from api.operations import media
    from loaders.mapping.attaching import Wishes

    with showing_progress() as progress:
        permission = permission_for(allow_publishing, progress)
        wishes = Wishes(publish, copy and copy.value, encoding)
        report, published = media.attach(paths, directory(kb), item, wishes, progress, permission)
        report.problems.extend(media.make_copies(directory(kb), published, progress))
    report = report.in_language(language)
    if as_json:
        show_json(report.as_json())
    else:
        reports.show_problems(report.problems, everything)
        done = report.outcome
        show(
            f"Attached {counted(report.records, 'file')}: "
            f"{done.added:,} new, {done.changed:,} changed, {done.unchanged:,} unchanged."
            if done
            else "Nothing was attached."
            + " Mend or move the files with errors." * (not report.plan)
        )
        if done:
            show_reopened(done.reopened)
            reports.show_doubted(done)
    raise typer.Exit(0 if report.outcome else 2 if report.unreadable else 1)


@commands.command()
def form(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[FORM]",
            help="A form, or your own .docx template. Without it, they are listed.",
        ),
    ] = None,
    about: Annotated[
        str | None,
        typer.Argument(metavar="[ID]", help="What to fill it from. Without it, it is blank."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="FORM.docx unless given.")
    ] = None,
    kb: Kb = DEFAULT_KB,
) -> None:
    """Write one of the standards' forms, or fill in your own, as DOCX."""
    from api.operations import forms
    from loaders.writing.forms.layout import forms_of

    if name is None:
        listed = forms_of(directory(kb).schema()).values()
        rows = [
            [f.name, f.layout["about"].lower(), f"{f.standard.citation}, {f.layout['clause']}"]
            for f in listed
        ]
        show_table(["form", "about", "clause"], rows)
        return
    is_template = name.lower().endswith(".docx")
    if is_template and not (about and output):
        raise RefusedError(
            "A template needs a record and a new file: vivavoce form consent.docx ID -o FILE"
        )
    output = output or Path(f"{name}.docx")
    if output.is_file() and output.stat().st_size:
        raise RefusedError(f"{output} exists, and may be filled in. Name a new file with -o.")
    if is_template and about:
        if empty := forms.fill_template(directory(kb), Path(name), about, output):
            say(f"Note: Left to fill in by hand: {', '.join(empty)}.")
    else:
        forms.write_standard_form(directory(kb), name, about, output)
    say(f"Wrote {output}." + " It holds what is for staff only." * bool(about))


@commands.command()
def status(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="A project, collection, fonds or heritage element."),
    ] = None,
    kb: Kb = DEFAULT_KB,
    days: Annotated[
        int, typer.Option(min=0, max=36500, help="How far ahead to look for embargoes.")
    ] = 90,
    everything: Annotated[
        bool, typer.Option("--all", help=f"List everything, not {_LISTED} of a kind.")
    ] = False,
    language: Language = LanguageName.EN,
    as_json: AsJson = False,
) -> None:
    """Show what is still missing, and what is about to fall due."""
    from kb.answers.collecting import status as collecting
    from kb.answers.external.sent import lag
    from kb.model.messages import translated
    from kb.storage.stored import stored_catalogue

    with showing_progress() as progress:
        found = collecting.status(stored_catalogue(directory(kb), progress), name, days)
    behind = lag(directory(kb))
    warning = behind and " ".join(translated(t, language) for t in (behind.message, behind.remedy))
    if as_json:
        show_json(
            {
                section: [
                    {
                        "id": f.id,
                        "label": f.label,
                        "message": translated(f.message, language),
                        "clause": f.clause,
                    }
                    | f.details
                    for f in findings
                ]
                for section, findings in found.items()
            }
            | ({"external_store": [{"message": warning}]} if warning else {})
        )
        return
    if warning:
        show(f"WARNING: {warning}")
    for section, findings in found.items():
        show(f"{translated(collecting.SECTIONS[section], language)}: {len(findings):,}")
        for finding in findings if everything else findings[:_LISTED]:
            show(
                f"    {finding.label}: {translated(finding.message, language)}"
                + f" [{finding.clause}]" * bool(finding.clause)
            )
        if len(findings) > _LISTED and not everything:
            show(f"    and {len(findings) - _LISTED:,} more (--all lists them)")
