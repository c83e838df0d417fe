"""Writes the readers' view into a generation, as its public view with more records open."""

import shutil
from pathlib import Path

from filelock import FileLock

from kb.derivation.access.decisions import FOR_READERS
from kb.derivation.access.readers import opened_to_readers
from kb.derivation.neighbourhood import Neighbourhood
from kb.derivation.revision import Edit
from kb.model.views import View
from kb.storage.amending import write_public_amended
from kb.storage.bulk import write_public
from kb.storage.directory import Directory, Pointer
from kb.storage.durable import seal_tree
from kb.storage.generations import copy_views
from kb.storage.leases import clear_if_pruned, open_view
from kb.storage.stored import Stored, open_stored


def _write(stored: Stored, generation: Path, folder: Path) -> None:
    keys = stored.filed([FOR_READERS])
    edit = Edit(opened_to_readers(stored.everything() if keys is None else stored.entries(keys)))
    if not edit:
        copy_views(generation, folder, [View.PUBLIC])
    elif isinstance(revision := stored.revise(edit), Neighbourhood) and stored.derived:
        write_public_amended(generation, folder, stored.derived.graphs[View.PUBLIC], revision)
    else:
        write_public(folder, revision.after.views()[View.PUBLIC])


def write_reading_room(directory: Directory, pointer: Pointer) -> None:
    """Unless it is there. OSError if the generation is gone."""
    generation = directory.generations / pointer.generation
    room, draft = generation / View.READERS, generation / ".readers"
    try:
        with open_view(generation, View.PUBLIC), FileLock(generation / "readers.lock", mode=0o600):
            if not room.is_dir():
                shutil.rmtree(draft, ignore_errors=True)
                draft.mkdir(mode=0o700)
                with open_stored(directory, pointer) as stored:
                    _write(stored, generation, draft)
                seal_tree(draft, links_are_sealed=True)
                draft.rename(room)
    finally:
        clear_if_pruned(generation)
