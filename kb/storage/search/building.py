"""Writes an index."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from zlib import crc32

import tantivy

from kb.model.scripts import has_han, has_hangul, is_hangul
from kb.model.values.readings import readings
from kb.storage.search.collation import by_identifier, by_name
from kb.storage.search.entries import MENTIONED, POINTS, Entry
from kb.storage.search.facets import FACETS, NUMBERED, as_numbers
from kb.storage.search.periods import period_fields
from kb.storage.search.speech import passages
from kb.storage.search.tokens import BREAK, searchable, spaced
from kb.storage.search.word_forms import all_stems

_FILTERS = (
    *("narrator", "interviewer", "interview", "parent", "organization"),
    *("withheld", "online", "undated", "exact", "alias", "days"),
)
_SORT_KEYS = ("by_label", "by_number", "by_date", "by_recent")
_WRITER_BYTES = 500_000_000
"""Enough for one segment of about 135,000 things. Facets take longer with each further segment."""
_spaced = lru_cache(maxsize=8192)(spaced)
_as_json = json.JSONEncoder(ensure_ascii=False).encode


@cache
def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    exactly = {"tokenizer_name": "raw", "index_option": "basic"}
    builder.add_text_field("id", stored=True, fast=False, **exactly)
    for name in (*FACETS, *POINTS, *_SORT_KEYS, *_FILTERS):
        is_column = name not in _FILTERS and name not in NUMBERED
        builder.add_text_field(name, stored=False, fast=is_column, **exactly)
    for name in ("names", "about", "text", "reading", "hangul"):
        builder.add_text_field(name, tokenizer_name="whitespace")
    for name in ("stems", "figures"):
        builder.add_text_field(name, tokenizer_name="whitespace", index_option="basic")
    builder.add_text_field("korean", index_option="basic")
    for name in ("earliest", "latest", "starts"):
        builder.add_integer_field(name, indexed=True, fast=True)
    for name in ("name_length", "text_length", *NUMBERED.values()):
        builder.add_unsigned_field(name, fast=True)
    builder.add_unsigned_field("digest", stored=True)
    for name in ("summary", "content"):
        builder.add_bytes_field(name, stored=True)
    return builder.build()


def _tokens(texts: Iterable[str]) -> str:
    return f" {BREAK} ".join(map(_spaced, texts))


def _length_key(length: int, own_id: str) -> int:
    """The shorter first, and then by the id, so that no two things are level."""
    return min(length, 0x7FFFF) << 44 | int(own_id[:11], 16)


def as_document(entry: Entry) -> tantivy.Document:
    names, is_name = entry.names, entry.kind in MENTIONED
    earliest, latest = entry.earliest.replace("-", ""), entry.latest.replace("-", "")
    spoken = list(passages(entry.segments))
    everything = "\n".join((*names, entry.abstract, *entry.linked, *entry.texts, *spoken))
    read = names if is_name else [*names, *entry.linked] if has_hangul(names[0]) else []
    named = [*entry.people, names[0]] if is_name else entry.people
    about, text = (
        _tokens([entry.abstract, *entry.linked]),
        _tokens([*entry.texts, *spoken, earliest[:4]]),
    )
    summary = [names[0], entry.kind, entry.owl_class, entry.earliest, entry.latest, entry.withheld]
    summary.append("online" in entry.links)
    content = [names, entry.abstract, entry.texts, entry.linked, entry.segments]
    fields: dict[str, Any] = {
        "id": entry.id,
        "kind": entry.kind.value,
        "summary": _as_json(summary).encode(),
        "content": _as_json(content).encode(),
        "exact": ["".join(_spaced(name).split()) for name in names],
        "names": searchable(_tokens(names)),
        "figures": " ".join(filter(str.isdigit, _tokens(set(names) - {*entry.codes}).split())),
        "about": searchable(about),
        "text": searchable(text),
        "stems": " ".join(all_stems(everything)),
        "korean": everything if has_hangul(everything) else "",
        "alias": list(entry.aliases),
        "reading": searchable(_tokens(r for n in read if has_han(n) for r in readings(n))),
        "hangul": searchable(_tokens(name for name in named if is_hangul(name[:1]))),
        "by_label": by_name(names[0], entry.id),
        "by_number": by_identifier(entry.order or entry.number or names[0], entry.id),
        "by_date": (earliest or "f" * 8) + entry.id,
        "by_recent": (f"{99999999 - int(latest):08}" if latest else "f" * 8) + entry.id,
    }
    fields["name_length"] = _length_key(len(names[0]), entry.id)
    fields["text_length"] = _length_key(len(about) + len(text), entry.id)
    # Facets are counted faster where each entry's values are in order.
    fields |= {str(name): sorted(ids) for name, ids in entry.links.items() if ids}
    fields |= {column: as_numbers(fields[n]) for n, column in NUMBERED.items() if n in fields}
    if entry.withheld:
        fields["withheld"] = "yes"
    if earliest:
        fields |= period_fields(entry.spans) | {"decade": f"{earliest[:3]}0"}
    else:
        fields["undated"] = "yes"
    # `check` cannot read the filters back, so it compares this.
    links = repr(sorted((str(name), sorted(ids)) for name, ids in entry.links.items() if ids))
    links += repr((entry.spans, entry.order))
    fields["digest"] = crc32(fields["summary"] + links.encode(), crc32(fields["content"]))
    return tantivy.Document.from_dict(fields, _schema())


class IndexWriter:
    """Adds to a new index, or to a copy of one. OSError if it cannot be written."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(mode=0o700, exist_ok=True)
        with _failing_as_os_error():
            index = tantivy.Index(_schema(), str(folder))
            self._writer = index.writer(_WRITER_BYTES, num_threads=1)

    def add(self, document: tantivy.Document) -> None:
        try:
            self._writer.add_document(document)
        except ValueError as error:
            raise OSError(str(error)) from error

    def delete(self, own_id: str) -> None:
        self._writer.delete_documents_by_term("id", own_id)

    def finish(self) -> None:
        with _failing_as_os_error():
            self._writer.commit()
            self._writer.wait_merging_threads()


@contextmanager
def _failing_as_os_error() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        # How tantivy reports a full disk.
        raise OSError(str(error)) from error
