"""A fictional archive in all five standards. Its people, institutions and stories are invented."""

from importlib.resources import files

from api.operations.loading import batch_reader
from api.operations.media import attach
from kb.changes.configuration import change_setting
from kb.changes.loading import load_batch
from kb.changes.report import Outcome
from kb.model.errors import RefusedError
from kb.model.progress import SILENT, Progress
from kb.storage.directory import Directory
from loaders.mapping.attaching import Wishes
from loaders.mapping.batches import ReadOptions

NAME = "River Voices (a fictional archive)"
_PREFIX = "fictional-"


def _is_demo(directory: Directory) -> bool:
    with directory.ledger(directory.pointer()) as ledger:
        return any(file.startswith(_PREFIX) for change in ledger.changes() for file in change.files)


def load_demo(
    directory: Directory, progress: Progress = SILENT, address: str | None = None
) -> Outcome:
    """`address` is where it will be served."""
    if directory.exists() and directory.pointer().change and not _is_demo(directory):
        raise RefusedError(f"{directory.path} holds real records. Name another folder with --kb.")
    base_iri = directory.settings().base_iri
    if address and address != base_iri and base_iri.startswith("http://localhost:"):
        change_setting(directory, "base_iri", [address])
    reader = batch_reader(directory, ReadOptions(open_by_default=True))
    for table in sorted(files(__name__).iterdir(), key=lambda entry: entry.name):
        if table.name.startswith(_PREFIX):
            reader.read(table.read_bytes(), table.name)
    report = load_batch(reader.finish(), directory, progress=progress)
    if report.outcome is None:
        raise RefusedError(
            f"The demo no longer fits {directory.path}. Name a new folder with --kb."
        )
    change_setting(directory, "archive_name", [NAME])
    _attach_media(directory, progress)
    return report.outcome


def _attach_media(directory: Directory, progress: Progress) -> None:
    """As uploads, so that the demo outlives the installation that it came from."""
    folder = directory.uploads / "demo"
    folder.mkdir(parents=True, exist_ok=True)
    for file in (files(__name__) / "media").iterdir():
        (folder / file.name).write_bytes(file.read_bytes())
    attach([folder], directory, None, Wishes(publish=True), progress)
