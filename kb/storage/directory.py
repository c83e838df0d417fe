"""The knowledge base directory: its format, its lock, and the one pointer that commits a write."""

import json
import os
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict, dataclass
from datetime import date
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from kb.model.errors import BusyError, KnowledgeBaseError, UnreadableFileError
from kb.model.schema.schema import Schema, load_schema, local_sources, shipped
from kb.storage.durable import replace_file
from kb.storage.ledger import Ledger, create_ledger, open_ledger
from kb.storage.settings import Settings, read_settings

FORMAT = 2
POINTER, UPLOADS = "vivavoce.json", "uploads"
_SHAPING_THE_VIEWS = (
    *("pyoxigraph", "tantivy", "opencc", "pypinyin", "pyuca", "rapidfuzz"),
    *("lunar-python", "korean-lunar-calendar"),
)


@dataclass(frozen=True)
class Pointer:
    """The state of a knowledge base. Replacing this file is the moment a write happens."""

    format: int = FORMAT
    ledger: str = "ledger-0.sqlite"
    change: int = 0
    generation: str = ""
    built_with: str = ""
    valid_from: str = date.min.isoformat()
    valid_until: str = date.max.isoformat()


@cache
def _software_digest() -> bytes:
    """Changes with any release, so that views are rebuilt from the ledger after an upgrade."""
    versions = (
        sys.version_info[:2],
        unicodedata.unidata_version,
        *map(version, _SHAPING_THE_VIEWS),
    )
    digest = sha256(repr(versions).encode())
    for _, content in shipped("ontology") + shipped("shapes"):
        digest.update(content)
    for package, pattern in (("kb", "*.py"), ("ontology", "*.toml"), ("ontology", "*.tsv")):
        for source in sorted(Path(str(files(package))).rglob(pattern)):
            digest.update(source.read_bytes())
    return digest.digest()


class Directory:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.generations = path / "generations"
        self.workings_folder = path / "workings"
        self.external_file = path / "external.json"
        self.uploads = path / UPLOADS
        self.copies = path / "copies"
        self.maps = path / "maps"
        self.wording = path / "wording"
        self.profiles = path / "profiles"
        self.settings_file = path / "settings.toml"
        self.harvest_file = path / "harvest.sqlite"
        self.proposals_file = path / "proposals.json"
        self.tokens_file = path / "tokens.json"

    def exists(self) -> bool:
        return (self.path / POINTER).exists()

    def pointer(self) -> Pointer:
        try:
            stated = json.loads((self.path / POINTER).read_bytes())
            if stated["format"] > FORMAT:
                raise KnowledgeBaseError(
                    f"{self.path} has format {stated['format']}, and this release reads up to "
                    f"format {FORMAT}. It was not touched. Upgrade vivavoce to open it."
                )
            pointer = Pointer(**stated)
            if any(Path(name).name != name for name in (pointer.ledger, pointer.generation)):
                raise ValueError("it names a file elsewhere")
        except (FileNotFoundError, NotADirectoryError):
            raise KnowledgeBaseError(
                f"There is no knowledge base in {self.path}. Name one with --kb, or make one "
                "with: vivavoce load FILE --kb DIR"
            ) from None
        except (ValueError, KeyError, TypeError) as error:
            raise KnowledgeBaseError(
                f"{self.path / POINTER} is damaged ({error}). Restore a backup."
            ) from None
        return pointer

    def switch(self, pointer: Pointer) -> None:
        replace_file(self.path / POINTER, json.dumps(asdict(pointer), indent=2).encode() + b"\n")

    def settings(self) -> Settings:
        return read_settings(self.settings_file)

    def schema(self) -> Schema:
        return load_schema(local_sources(self.profiles))

    def ledger(self, pointer: Pointer) -> AbstractContextManager[Ledger]:
        return open_ledger(self.path / pointer.ledger, pointer.change)

    def workings(self, pointer: Pointer) -> Path:
        return self.workings_folder / f"{''.join(pointer.generation.split('-')[1:2])}.sqlite"

    def fingerprint(self, settings: Settings | None = None) -> str:
        """Stands for everything besides the records and the day that the views depend on."""
        settings = settings or self.settings()
        inputs = (settings.base_iri, settings.staff_only_fields, settings.public_fields)
        return sha256(
            _software_digest() + repr((inputs, local_sources(self.profiles))).encode()
        ).hexdigest()

    def is_outdated(self, pointer: Pointer, today: date, settings: Settings | None = None) -> bool:
        """Whether the views may show something that should now be withheld, or are missing."""
        return (
            pointer.built_with != self.fingerprint(settings)
            or today.isoformat() < pointer.valid_from
            or not (self.generations / pointer.generation).is_dir()
            or not self.workings(pointer).is_file()
        )

    def is_fresh(self, pointer: Pointer, today: date, settings: Settings | None = None) -> bool:
        is_due = today.isoformat() >= pointer.valid_until
        return not (is_due or self.is_outdated(pointer, today, settings))

    def check_can_create(self) -> None:
        """Settings and profiles may be put in place before the first load; nothing else."""
        if self.path.exists() and not self.path.is_dir():
            raise KnowledgeBaseError(f"{self.path} is a file. Name a folder with --kb.")
        ours = (
            "settings.toml",
            "profiles",
            "generations",
            "workings",
            "ledger-0.sqlite",
            "write.lock",
            "lost+found",
        )
        for entry in self.path.iterdir() if self.path.exists() else ():
            if not entry.name.startswith((".", *ours)) and entry.name != POINTER:
                raise KnowledgeBaseError(
                    f"{self.path} is not a knowledge base, and is not empty ({entry.name}). "
                    "Name a new or empty folder with --kb."
                )

    def _create(self) -> None:
        pointer = Pointer()
        create_ledger(self.path / pointer.ledger)
        with open_ledger(self.path / pointer.ledger, 2**62) as ledger:
            if ledger.changes():
                raise KnowledgeBaseError(
                    f"{self.path} holds records, but its {POINTER} is missing. Restore a backup."
                )
        os.chmod(self.path, 0o700)
        self.switch(pointer)

    def _lock_seconds(self) -> float:
        try:
            return self.settings().lock_seconds
        except UnreadableFileError:
            # `config` must be able to take the lock, to mend the file.
            return Settings.lock_seconds

    @contextmanager
    def locked(
        self,
        create: bool = False,
        seconds: float | None = None,
        on_wait: Callable[[str], None] = lambda _: None,
        name: str = "write.lock",
    ) -> Iterator[None]:
        from filelock import FileLock, Timeout

        if create and not self.exists():
            self.check_can_create()
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        else:
            self.pointer()
        seconds = self._lock_seconds() if seconds is None else seconds
        lock = FileLock(self.path / name, mode=0o600)
        try:
            try:
                lock.acquire(timeout=0)
            except Timeout:
                on_wait("Waiting for another writer to finish")
                lock.acquire(timeout=seconds)
        except Timeout:
            raise BusyError(
                f"Another process is still writing to {self.path} after {seconds:g} s. "
                "Nothing was changed. Try again when it has finished."
            ) from None
        try:
            if not self.exists():
                self._create()
            yield
        finally:
            lock.release()
