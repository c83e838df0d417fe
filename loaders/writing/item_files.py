"""An item's files in an export: masters for staff, and access copies for all others."""

import re
import shutil
from pathlib import Path

from kb.model.errors import MediaError, RefusedError
from kb.model.kinds import short_id
from loaders.writing.copies.making import AccessCopies
from loaders.writing.selection import Selection

_UNSAFE = re.compile(r"""[\x00-\x1f\x7f\x85\u2028\u2029%/\\:*?"<>|]|^\.""")


def write_files(selection: Selection, item: str, folder: Path) -> dict[str, str]:
    """Gives each file's name in the folder, by its IRI."""
    copies, names = AccessCopies(selection.directory), {}
    for file, master in selection.masters(item).items():
        try:
            source = copies.verified(master) if selection.is_staff else copies.make(master).path
        except MediaError as error:
            raise RefusedError(f"{error} Nothing was exported.") from None
        # A file's own name is for staff.
        own = f"-{_UNSAFE.sub('_', master.name)[-60:]}" if selection.is_staff else source.suffix
        names[file] = short_id(file) + own
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, folder / names[file])
    return names
