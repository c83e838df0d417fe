"""Auditing and attaching media files."""

from collections.abc import Sequence
from pathlib import Path

from api.operations.loading import batch_reader
from kb.answers.collecting.comparison import compare
from kb.answers.collecting.rules import Making, check_facts, check_names
from kb.answers.lookup import finder_for
from kb.changes.loading import load_batch
from kb.changes.permission import SCRIPT, Permission
from kb.changes.report import Report
from kb.model.description import Description
from kb.model.errors import MediaError, RefusedError, message_of
from kb.model.messages import worded
from kb.model.problems import Problem, file_problem
from kb.model.progress import Progress
from kb.model.rdf import VV
from kb.model.values.model import Remark
from kb.storage.directory import Directory
from kb.storage.media import PROFILE, Master
from kb.storage.stored import reading, rules_of, stored_catalogue
from loaders.mapping.attaching import Attacher, Wishes
from loaders.mapping.batches import ReadOptions
from loaders.reading.folders import printable
from loaders.reading.media import probe_all
from loaders.writing.copies.making import AccessCopies

_NO_RULE = Remark(
    "warning",
    "no-rule",
    worded("This is no format that the standard speaks of, so it was not checked."),
    "",
)


def audit(
    paths: Sequence[Path],
    standard_id: str,
    making: Making,
    directory: Directory | None,
    encoding: str | None,
    progress: Progress,
) -> Report:
    """Its `records` are the files."""
    standard = next(
        p.standard
        for p in rules_of(directory).schema.profiles.values()
        if p.standard.id == standard_id
    )
    records = stored_catalogue(directory, progress).records.values() if directory else None
    files, problems = probe_all(paths, encoding, progress)
    unread = len({problem.file for problem in problems} - {file.name for file in files})
    problems += [problem for file in files for problem in check_facts(file, standard, making)]
    problems += [
        file_problem(file.name, None, _NO_RULE) for file in files if file.medium == "other"
    ]
    problems += check_names(files, standard)
    if records is not None:
        problems += compare(files, [r for r in records if r.profile.standard == standard], standard)
    return Report(len(files) + unread, problems)


def _records_near(
    directory: Directory, item: str | None, progress: Progress
) -> tuple[list[Description], Description | None]:
    """At least those that files may be of, with the files that they have; and the item, if one is named."""
    if not item:
        return list(stored_catalogue(directory, progress).records.values()), None
    with reading(directory, progress) as stored:
        finder = finder_for(stored, [item])
        named = finder.find_one(item, records_only=True).records[0]
    if not named.profile.is_a(VV.Item):
        raise RefusedError(
            f"{item} is not an item. Name a recording, transcript, picture or document."
        )
    return list(finder.catalogue.records.values()), named


def attach(
    paths: Sequence[Path],
    directory: Directory,
    item: str | None,
    wishes: Wishes,
    progress: Progress,
    permission: Permission = SCRIPT,
    user: str | None = None,
) -> tuple[Report, list[Master]]:
    """All or nothing, but a file that has no record is only reported. Also gives the published files."""
    records, named = _records_near(directory, item, progress)
    files, problems = probe_all(paths, wishes.encoding, progress)
    attacher = Attacher(records, directory.schema().profile(PROFILE), named, directory, wishes)
    sheet = attacher.sheet(
        files, ", ".join(printable(path.resolve().name) for path in paths), progress
    )
    reader = batch_reader(directory, ReadOptions())
    if len(sheet.rows) > 1:
        reader.read_sheet(sheet)
    batch = reader.finish()
    batch.action = "attach"
    batch.problems += problems + attacher.problems
    report = load_batch(batch, directory, progress=progress, user=user, permission=permission)
    return report, [
        Master.of(r) for r in batch.records if VV.published in r.cells and report.outcome
    ]


def make_copies(directory: Directory, masters: list[Master], progress: Progress) -> list[Problem]:
    problems = []
    for master in masters:
        try:
            remark = AccessCopies(directory).make(master, progress, again=True).remark
        except MediaError as error:
            remark = message_of(error)
        if remark:
            problems.append(
                file_problem(master.name, None, Remark("warning", "access-copy", remark, ""))
            )
    return problems
