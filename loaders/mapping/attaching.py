"""Media files as records of the profile `file`."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import PurePosixPath
from typing import NamedTuple

from kb.answers.collecting.comparison import NO_RECORD
from kb.answers.collecting.fixity import checksum
from kb.answers.collecting.naming import Names
from kb.answers.collecting.rules import MediaFile, file_fault, shown, technical_details
from kb.model.description import Description, local_id
from kb.model.errors import UnreadableFileError
from kb.model.folding import narrow
from kb.model.kinds import PLAYABLE
from kb.model.messages import joined, worded
from kb.model.problems import Problem, file_problem
from kb.model.progress import Progress
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.profile import Profile
from kb.model.values.measures import clock
from kb.model.values.model import Remark
from kb.model.values.timed import write_timed
from kb.storage.directory import Directory
from kb.storage.media import PROFILE, Master, as_stored
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.export_headers import STAFF
from loaders.reading.sheets import Sheet
from loaders.reading.transcripts import Words, words_of

_TEXTS = {VV.timedText, VV.heldText}
_NAME_THE_ITEM = worded("Attach it alone, with --item.")
_SEVERAL = Remark(
    "warning",
    "several-records",
    worded("Several items have the identifier that this file is named after."),
    _NAME_THE_ITEM,
)
_NOT_SURELY = Remark(
    "warning",
    "not-surely",
    worded("This transcript's name only starts with an item's identifier, so it was not attached."),
    _NAME_THE_ITEM,
)
_REPLACES = Remark(
    "warning",
    "replaces-transcript",
    worded("This replaces the transcript of the same name that was attached from another folder."),
    worded("To keep both, give them different names."),
)
_WHICH_TRANSCRIPT = Remark(
    "error",
    "which-transcript",
    worded("Another transcript of this item has the same name. One may be the redacted version."),
    worded("Attach only the one to be published, or give them different names."),
)
_NO_ITEM = Remark(
    "note",
    "listed",
    worded("An interview lists this file, but it is no item, so it was not attached."),
    "",
)
_CHANGED = Remark(
    "warning",
    "unpublished",
    worded("This file has changed since it was published, so it is published no longer."),
    worded("To publish it as it is now, attach it again with --publish."),
)
_NOT_SERVED = Remark(
    "warning", "not-served", worded("Only sound, video and pictures can be published as files."), ""
)
_PART = re.compile(r"(?<![0-9])0*([1-9][0-9]{0,2})(?:\.[a-z]{2,3}(?:-[A-Za-z]{2,4})?)?$")
_NOT_READ = Remark(
    "note",
    "text-not-read",
    worded("This is attached without its words, so a search will not find them."),
    worded(
        "If it is a transcript, give it as TXT, DOCX, HWPX, SRT, or a table of speaker, words and time."
    ),
)
_FOR_STAFF = Remark(
    "note",
    "text-for-staff",
    worded("Its words are for staff only, since it may be a log or a draft."),
    worded("To show them with their item, attach it again with --publish."),
)


class Wishes(NamedTuple):
    """None leaves an unchanged file as it was."""

    publish: bool | None = None
    copy_role: str | None = None
    encoding: str | None = None


class Attacher:
    def __init__(
        self,
        records: Sequence[Description],
        profile: Profile,
        item: Description | None,
        directory: Directory,
        wishes: Wishes,
    ) -> None:
        self._names, self._profile, self._item = Names(records), profile, item
        self._directory, self._wishes = directory, wishes
        self._earlier = {r.key[1:]: r.record for r in records if r.profile is profile}
        self._taken = {key: Master.of(r).path(directory) for key, r in self._earlier.items()}
        self._transcripts = {r.key[1:] for r in records if r.values.keys() & _TEXTS}
        """Those that were attached before now."""
        self._held = {
            (item, mark)
            for (item, name), record in self._earlier.items()
            if VV.heldText in record.cells
            for mark in (name, self._taken[item, name].resolve(), *record.cells[VV.sha256])
        }
        """Words for staff only, by their file's name, place and checksum: any one may have changed."""
        self.problems: list[Problem] = []

    def sheet(self, files: Sequence[MediaFile], source: str, progress: Progress) -> Sheet:
        entries: list[Entry] = []
        for done, file in enumerate(files):
            progress.update("Taking checksums", done, len(files))
            try:
                entries += self._entry(file)
            except UnreadableFileError as error:
                self.problems.append(
                    file_fault(file.name, "error", "unreadable", error.args[0], "")
                )
        sheet = as_sheet(source, PROFILE, entries)
        sheet.sources = {
            row: (PurePosixPath(str(entry.place)).name, "attached")
            for row, entry in enumerate(entries, 1)
        }
        return sheet

    def _say(self, file: MediaFile, remark: Remark) -> None:
        self.problems.append(file_problem(file.name, None, remark))

    def _entry(self, file: MediaFile) -> Iterator[Entry]:
        items = [self._item] if self._item else self._names.find(file.stem)[1]
        if len(items) != 1:
            self._say(
                file,
                _SEVERAL if items else _NO_ITEM if self._names.is_listed(file.stem) else NO_RECORD,
            )
            return
        words = words_of(file, self._wishes.encoding, items[0].profile.standard.language)
        segments, item = words.segments, local_id(items[0].key)
        digest = checksum(file.path)
        is_shown = bool(segments) and self._shows_words(file, words, item, digest)
        if is_shown and not self._item and self._names.find(file.stem, surely=True)[1] != items:
            self._say(file, _NOT_SURELY)
            return
        for remark in _remarks(file, words, is_shown):
            self._say(file, remark)
        facts, name = file.facts, self._name(file, item, is_shown)
        cells = {
            VV.attachedTo: item,
            VV.fileName: name,
            VV.filePath: as_stored(file.path, self._directory),
            VV.sha256: digest,
            VV.mediaKind: file.medium,
            DCTERMS.format: file.format,
            VV.byteSize: str(file.size),
            VV.durationSeconds: clock(round(facts["seconds"])) if "seconds" in facts else "",
            VV.dimensions: shown("resolution", facts["resolution"])
            if "resolution" in facts
            else "",
            VV.technicalDetails: "" if segments else technical_details(file),
            VV.timedText if is_shown else VV.heldText: write_timed(segments),
            VV.position: "".join(_PART.findall(file.stem)),
            **self._use(file, (item, narrow(name)), digest),
        }
        said = [(self._profile.fields[path].name, text) for path, text in cells.items()]
        yield Entry(file.name, said + [(STAFF + header, text) for header, text in words.asides])

    def _shows_words(self, file: MediaFile, words: Words, item: str, digest: str) -> bool:
        """With no wish, held words stay held, and shown ones stay shown while they are the same."""
        if self._wishes.publish is not None:
            return self._wishes.publish
        name = narrow(PurePosixPath(file.name).name)
        earlier = self._earlier[item, name].cells if (item, name) in self._earlier else {}
        is_as_shown = VV.timedText in earlier and earlier[VV.sha256] == [digest]
        was_held = any((item, mark) in self._held for mark in (name, file.path.resolve(), digest))
        return is_as_shown or (words.follows_its_item and not was_held)

    def _use(self, file: MediaFile, key: tuple[str, str], digest: str) -> dict[str, str]:
        earlier = self._earlier[key].cells if key in self._earlier else {}
        was_published, publish = VV.published in earlier, self._wishes.publish
        if publish is None and was_published and earlier[VV.sha256] != [digest]:
            self._say(file, _CHANGED)
        elif publish is None:
            publish = was_published
        if publish and file.medium == "other":
            self._say(file, _NOT_SERVED)
        return {
            VV.published: "yes" * bool(publish and file.medium in PLAYABLE),
            VV.copyRole: self._wishes.copy_role or earlier.get(VV.copyRole, ["master"])[0],
        }

    def _name(self, file: MediaFile, item: str, is_transcript: bool) -> str:
        """Its own, unless another file of the item has that and is still there. If it is not, it has moved."""
        own = PurePosixPath(file.name).name
        for name in (own if n == 1 else f"{own} ({n})" for n in count(1)):
            holder = self._taken.get((item, narrow(name)))
            if holder is None or not holder.exists() or holder.samefile(file.path):
                break
            if is_transcript and name == own and (item, narrow(name)) in self._transcripts:
                # A cut transcript must not stand beside the full one.
                self._say(file, _REPLACES)
                break
            if is_transcript and name == own:
                self._say(file, _WHICH_TRANSCRIPT)
        self._transcripts.discard((item, narrow(name)))
        self._taken[item, narrow(name)] = file.path
        return name


def _remarks(file: MediaFile, words: Words, is_shown: bool) -> Iterator[Remark]:
    if words.code_page:
        message = worded("This was read as {encoding}.", encoding=words.code_page.upper())
        yield Remark("note", "code-page", message, worded("If it is not, give --encoding."))
    if words.segments and not is_shown:
        yield _FOR_STAFF
    elif not words.segments and file.medium == "text":
        yield _NOT_READ._replace(message=joined(_NOT_READ.message, words.unread_because))
