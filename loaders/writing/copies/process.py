"""The process that makes one copy. A decoder may crash, hang or swell on a damaged file.

Its arguments are the master, the copy and the thumbnail. It prints how far it is, as a percentage.
"""

import json
import sys
import time
from pathlib import Path

FACTS, DAMAGED = "facts.json", 3


def main() -> None:
    source, target, thumbnail = map(Path, sys.argv[2:])
    last = 0.0

    def report(share: float) -> None:
        nonlocal last
        if time.monotonic() > last + 0.5:
            last = time.monotonic()
            print(min(100, max(0, round(100 * share))), flush=True)

    try:
        if target.suffix in (".jpg", ".png"):
            from loaders.writing.copies.pictures import copy_picture

            facts = copy_picture(source, target, thumbnail)
        else:
            from loaders.writing.copies.recordings import copy_recording

            facts = copy_recording(source, target, thumbnail, report)
        (target.parent / FACTS).write_text(json.dumps(facts))
    except Exception as error:
        print(f"{error}".replace("\n", " ")[:200] or type(error).__name__, flush=True)
        # An error of the system's, such as a full disk, says nothing about the file.
        sys.exit(1 if isinstance(error, OSError) and (error.errno or 0) > 0 else DAMAGED)
