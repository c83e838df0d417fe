"""The records that may hold the same spoken words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from kb.derivation.joins.interviews import BY_NARRATOR
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.profile import Nature
from kb.model.values.model import When


def _sittings(record: Description) -> Iterator[Key]:
    """Where one row is a whole interview, rows with the same narrator and day are of one."""
    if record.profile.interview_label:
        for path in (VV.recordedOn, DCTERMS.date, DCTERMS.created):
            for when in record.get(path, When):
                for narrator in record.keys(VV.narrator) if when.earliest else ():
                    yield ("sitting", narrator, str(when.earliest), str(when.latest))


class Renditions:
    """`structures` are those without and with the skipped rows."""

    def __init__(self, structures: Iterable[Structure]) -> None:
        self._structures = list(dict.fromkeys(structures))
        self._records = self._structures[-1].records | self._structures[0].records
        self._ties = self._structures[0].ties
        for key, record in self._records.items():
            for interview in self._interviews(key) - {key}:
                self._ties.join(key, interview)
            # A container heeds its parts only where `of` is asked about it.
            if record.profile.nature is Nature.TESTIMONY:
                self._ties.heed(key, ("parts of", *key))
                for whole in self._structures[-1].parents.get(key, ()):
                    self._ties.file(key, ("parts of", *whole))

    def _interviews(self, key: Key) -> set[Key]:
        found = {key, *_sittings(self._records[key])}
        for structure in self._structures:
            if attachment := structure.attachments.get(key):
                found.update(attachment.interviews, attachment.possible_interviews)
        # One narrator's sittings on other days hold other words.
        return {interview for interview in found if interview[:1] != (BY_NARRATOR,)}

    @cached_property
    def _by_interview(self) -> dict[Key, list[Key]]:
        found: dict[Key, list[Key]] = defaultdict(list)
        for key in self._records:
            for interview in self._interviews(key):
                found[interview].append(key)
        return found

    @cached_property
    def parts(self) -> dict[Key, list[Key]]:
        """What is directly part of each thing."""
        found: dict[Key, list[Key]] = defaultdict(list)
        for key, wholes in self._structures[-1].parents.items():
            for whole in wholes:
                found[whole].append(key)
        return found

    @cached_property
    def files(self) -> dict[Key, list[Key]]:
        """What is attached to each item."""
        found: dict[Key, list[Key]] = defaultdict(list)
        for file, item in self._structures[0].items_of_files.items():
            found[item].append(file)
        return found

    def of_same_sitting(self, key: Key) -> set[Key]:
        sittings = _sittings(self._records[key])
        return {other for sitting in sittings for other in self._by_interview[sitting]}

    def of(self, key: Key, asker: Key | None = None) -> set[Key]:
        """The record, its interview and that one's items, its formats, wholes and parts. No files.

        `asker` is the record whose derivation rests on the answer.
        """
        if asker:
            self._ties.heed(asker, ("parts of", *key))
        structure = self._structures[-1]
        key = self._structures[0].items_of_files.get(key, key)
        found = {other for one in self._interviews(key) for other in self._by_interview[one]}
        found |= self._followed(found, structure.formats)
        return found | self._followed(found, structure.parents) | self._followed(found, self.parts)

    def with_files(self, items: set[Key]) -> set[Key]:
        return items | {file for item in items for file in self.files.get(item, ())}

    def _followed(self, start: set[Key], links: dict[Key, list[Key]]) -> set[Key]:
        found, waiting = set(start), list(start)
        while waiting:
            for other in links.get(waiting.pop(), ()):
                record = self._records.get(other)
                if other not in found and record and record.profile.nature is Nature.TESTIMONY:
                    found.add(other)
                    waiting.append(other)
        return found
