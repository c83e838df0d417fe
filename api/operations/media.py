"""Auditing and attaching media files."""

from collections.abc import Sequence
from pathlib import Path

from api.operations.loading import batch_reader
from kb.answers.collecting.comparison import compare
from kb.answers.collecting.fixity import PROFILE
from kb.answers.collecting.rules import Making, check_facts, check_names
from kb.answers.lookup import Finder
from kb.changes.loading import load_batch
from kb.changes.permission import SCRIPT, Permission
from kb.changes.report import Report
from kb.model.errors import RefusedError
from kb.model.messages import worded
from kb.model.problems import file_problem
from kb.model.progress import Progress
from kb.model.rdf import VV
from kb.model.values.model import Remark
from kb.storage.directory import Directory
from kb.storage.stored import rules_of, stored_catalogue
from loaders.mapping.attaching import Attacher
from loaders.mapping.batches import ReadOptions
from loaders.reading.folders import printable
from loaders.reading.media import probe_all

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


def attach(
    paths: Sequence[Path],
    directory: Directory,
    item: str | None,
    encoding: str | None,
    progress: Progress,
    permission: Permission = SCRIPT,
    publish: bool = False,
) -> Report:
    """All or nothing, but a file that has no record is only reported."""
    catalogue, named = stored_catalogue(directory, progress), None
    if item:
        named = Finder(catalogue).find_one(item, records_only=True).records[0]
        if not named.profile.is_a(VV.Item):
            raise RefusedError(
                f"{item} is not an item. Name a recording, transcript, picture or document."
            )
    files, problems = probe_all(paths, encoding, progress)
    attacher = Attacher(
        list(catalogue.records.values()),
        catalogue.rules.schema.profile(PROFILE),
        named,
        encoding,
        publish,
    )
    sheet = attacher.sheet(
        files, ", ".join(printable(path.resolve().name) for path in paths), progress
    )
    reader = batch_reader(directory, ReadOptions())
    if len(sheet.rows) > 1:
        reader.read_sheet(sheet)
    batch = reader.finish()
    batch.action = "attach"
    batch.problems += problems + attacher.problems
    return load_batch(batch, directory, progress=progress, permission=permission)
