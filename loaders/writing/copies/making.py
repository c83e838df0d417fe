"""Finds or makes an access copy. One is given out only while its master is in place, unchanged."""

import json
import queue
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from kb.answers.collecting.fixity import checksum
from kb.answers.query.pool import python_running
from kb.model.errors import MediaError
from kb.model.messages import worded
from kb.model.progress import SILENT, Progress
from kb.storage.directory import Directory
from kb.storage.durable import replace_file, seal_tree
from kb.storage.media import Master
from loaders.writing.copies.process import DAMAGED, FACTS

LARGEST_WAV, _SILENT_SECONDS, _MOST_BYTES = 32 << 20, 300, 4 << 30
_THUMBNAIL, _STATE = "thumbnail.jpg", "state.json"
_TYPES = {
    "mp4": "video/mp4",
    "m4a": "audio/mp4",
    "mp3": "audio/mpeg",
    "wav": "audio/wav",
    "flac": "audio/flac",
    "ogg": "audio/ogg",
    "jpg": "image/jpeg",
    "png": "image/png",
}


def ending_of_copy(master: Master) -> str:
    if master.medium == "image":
        return "png" if master.format in ("PNG", "GIF") else "jpg"
    if master.medium == "video":
        return "mp4"
    is_small_wav = master.format == "WAV" and int(master.size) <= LARGEST_WAV
    return (
        master.format.lower() if is_small_wav or master.format in ("MP3", "FLAC", "OGG") else "m4a"
    )


def type_of_copy(master: Master) -> str:
    return _TYPES[ending_of_copy(master)]


class AccessCopy(NamedTuple):
    path: Path
    width: int = 0
    height: int = 0
    seconds: float = 0
    pages: int = 1

    @property
    def thumbnail(self) -> Path:
        return self.path.with_name(_THUMBNAIL)

    @property
    def remark(self) -> str:
        first_only = worded("Only the first of its {count} pictures is shown.", count=self.pages)
        return first_only if self.pages > 1 else ""


class AccessCopies:
    """Every method raises MediaError for a master that is missing, changed or damaged."""

    def __init__(self, directory: Directory, stopping: threading.Event | None = None) -> None:
        self._directory, self._stopping = directory, stopping or threading.Event()

    def _fault(self, master: Master, fault: str) -> MediaError:
        path = master.path(self._directory)
        if fault == "missing":
            wording = worded(
                "{path} is missing. Put it back, or attach it where it now is.", path=path
            )
        elif fault == "changed":
            wording = worded(
                "{path} has changed. Put the original back, or attach it again.", path=path
            )
        else:
            wording = worded(
                "No copy could be made of {path} ({reason}). Attach it again, as WAV, MP4, TIFF or JPEG.",
                path=path,
                reason=fault,
            )
        return MediaError(wording)

    def _signature(self, master: Master) -> list[int]:
        try:
            path = master.path(self._directory)
            if not path.is_file():
                raise FileNotFoundError(path)
            found = path.stat()
        except (OSError, ValueError):
            raise self._fault(master, "missing") from None
        if str(found.st_size) != master.size:
            raise self._fault(master, "changed")
        return [found.st_mtime_ns, found.st_ino]

    def _known(self, master: Master) -> str | None:
        """What was found when it was last read, unless it has been touched since."""
        signature = self._signature(master)
        with suppress(OSError, ValueError):
            then, fault = json.loads((master.copies(self._directory) / _STATE).read_bytes())
            return str(fault) if then == signature else None
        return None

    def _note(self, master: Master, signature: list[int], fault: str) -> None:
        self._directory.copies.mkdir(mode=0o700, exist_ok=True)
        (folder := master.copies(self._directory)).mkdir(mode=0o700, exist_ok=True)
        replace_file(folder / _STATE, json.dumps([signature, fault]).encode())

    def is_verified(self, master: Master) -> bool:
        return self._known(master) not in (None, "changed")

    def verified(self, master: Master) -> Path:
        """The master's path, once its checksum has been found right."""
        path, fault = master.path(self._directory), self._known(master)
        if fault is None:
            signature = self._signature(master)
            try:
                fault = "" if checksum(path) == master.sha256 else "changed"
            except OSError:
                raise self._fault(master, "missing") from None
            self._note(master, signature, fault)
        if fault == "changed":
            raise self._fault(master, fault)
        return path

    def find(self, master: Master) -> AccessCopy | None:
        """Quickly: None where `make` has work to do."""
        if fault := self._known(master):
            raise self._fault(master, fault)
        folder = master.copies(self._directory) / "access"
        if fault is None or not folder.is_dir():
            return None
        facts = json.loads((folder / FACTS).read_bytes())
        return AccessCopy(folder / f"copy.{ending_of_copy(master)}", **facts)

    def make(self, master: Master, progress: Progress = SILENT, again: bool = False) -> AccessCopy:
        """`again` tries a file that could not be copied before."""
        source, signature = self.verified(master), self._signature(master)
        if again:
            self._note(master, signature, "")
        while not (found := self.find(master)):
            folder = master.copies(self._directory)
            with tempfile.TemporaryDirectory(
                prefix=".draft-", dir=folder, ignore_cleanup_errors=True
            ) as scratch:
                (draft := Path(scratch, "access")).mkdir()
                files = (source, draft / f"copy.{ending_of_copy(master)}", draft / _THUMBNAIL)
                status, said = self._convert(files, f"Copying {master.name}", progress)
                if self._signature(master) != signature:
                    raise self._fault(master, "changed")
                if status:
                    said = said.replace(str(source.absolute()), master.name)
                    if status == DAMAGED:
                        self._note(master, signature, said)
                    raise self._fault(master, said)
                seal_tree(draft)
                if not (folder / "access").is_dir():
                    draft.rename(folder / "access")
        return found

    def _convert(self, files: tuple[Path, ...], stage: str, progress: Progress) -> tuple[int, str]:
        """The process's status, and its last words."""
        command = [
            *python_running("loaders.writing.copies.process"),
            *(str(f.absolute()) for f in files),
        ]
        lines: queue.Queue[str | None] = queue.Queue()
        said, heard = "the decoder failed", time.monotonic()
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:

            def listen() -> None:
                for line in process.stdout or ():
                    lines.put(line.decode(errors="replace").strip())
                lines.put(None)

            threading.Thread(target=listen, daemon=True).start()
            try:
                while not self._stopping.is_set():
                    with suppress(queue.Empty):
                        if (line := lines.get(timeout=0.2)) is None:
                            return (DAMAGED if process.wait() < 0 else process.returncode), said
                        heard, said = time.monotonic(), said if line.isdigit() else line
                        progress.update(stage, int(line) if line.isdigit() else 100, 100)
                    with suppress(psutil.Error):
                        if psutil.Process(process.pid).memory_info().rss > _MOST_BYTES:
                            return DAMAGED, "it needs too much memory"
                    if time.monotonic() > heard + _SILENT_SECONDS:
                        return DAMAGED, "the decoder hung"
                return 1, "the server stopped"
            finally:
                process.kill()
