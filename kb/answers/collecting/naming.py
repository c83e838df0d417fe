"""Which record a file's name belongs to."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from kb.answers.collecting.formats import format_of_suffix
from kb.model.description import Description
from kb.model.rdf import DCTERMS, VV
from kb.model.values.file_names import file_key
from kb.model.values.model import FileList, Value

_LANGUAGE_TAG = re.compile(r"\.[a-z]{2,3}(?:-[A-Za-z]{2,4})?$")


def name_key(name: str) -> str:
    """The same for a file's name and for the identifier that it was named after."""
    suffix = PurePosixPath(name).suffix
    # No file system has a slash in a name.
    return file_key(name.removesuffix(suffix) if format_of_suffix(suffix) else name).replace(
        "/", "_"
    )


def names_of(item: Description) -> list[str]:
    if item.profile.level:
        return [item.number]
    return [value.text for value in item.get(DCTERMS.identifier, Value)]


class Names:
    def __init__(self, records: Iterable[Description]) -> None:
        self._items: dict[str, list[Description]] = defaultdict(list)
        self._forms: set[str] = set()
        for record in records:
            for name in names_of(record) if record.profile.is_a(VV.Item) else ():
                self._items[name_key(name)].append(record)
            for _, listed in record.read_as("fileList"):
                self._forms.update(
                    map(name_key, listed.names if isinstance(listed, FileList) else ())
                )

    def _readings(self, stem: str) -> Iterator[tuple[str, bool]]:
        """What may be the identifier, longest first, and whether nothing else could be."""
        yield name_key(stem), True
        yield name_key(_LANGUAGE_TAG.sub("", stem)), True
        for gap in reversed(list(re.finditer(r"[_. (]|(?<=-\d{4})-", stem))):
            start = stem[: gap.start()]
            # These two standards' patterns show where the identifier ends.
            ends = re.fullmatch(r"(?:.+-){3}(?:\d{4}|[A-Za-z]{1,2}-?\d+)", start) is not None
            if ends or gap[0] != "-":
                yield name_key(start), ends

    def find(self, stem: str, surely: bool = False) -> tuple[str, list[Description]]:
        """The identifier's key, and the items that have it.

        A_2 may be a second file of A, or the file of an item A_2 that is closed and not loaded.
        So words are only attached where the name is `surely` the item's.
        """
        keys = (key for key, certain in self._readings(stem) if certain or not surely)
        return next(((key, self._items[key]) for key in keys if key in self._items), ("", []))

    def is_listed(self, stem: str) -> bool:
        """Whether an interview lists it, as it does its consent forms."""
        return any(key in self._forms for key, _ in self._readings(stem))
