"""Writes an index."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tantivy

FACETS = ("kind", "standard", "collection", "person", "place", "event", "subject", "decade")
_FILTERS = (
    *("narrator", "interviewer", "interview", "parent", "organization", "heritageElement"),
    *("withheld", "exact"),
)
_SORT_KEYS = ("by_label", "by_number", "by_date", "by_recent")
_WRITER_BYTES = 500_000_000


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    exactly = {"tokenizer_name": "raw", "index_option": "basic"}
    builder.add_text_field("id", stored=True, fast=False, **exactly)
    for name in (*FACETS, *_SORT_KEYS, *_FILTERS):
        builder.add_text_field(
            name, stored=False, fast=name not in _FILTERS or name == "narrator", **exactly
        )
    for name in ("names", "text", "reading", "hangul"):
        builder.add_text_field(name, tokenizer_name="whitespace")
    for name in ("earliest", "latest"):
        builder.add_integer_field(name, indexed=True, fast=True)
    for name in ("summary", "content"):
        builder.add_bytes_field(name, stored=True)
    return builder.build()


def write_index(folder: Path, entries: Iterable[dict[str, Any]]) -> None:
    folder.mkdir(mode=0o700)
    schema = _schema()
    try:
        # One thread keeps the entries in their order.
        writer = tantivy.Index(schema, str(folder)).writer(_WRITER_BYTES, num_threads=1)
        for entry in entries:
            stored = {name: entry.pop(name) for name in ("summary", "content")}
            document = tantivy.Document.from_dict(entry, schema)
            for name, value in stored.items():
                document.add_bytes(name, json.dumps(value, ensure_ascii=False).encode())
            writer.add_document(document)
        writer.commit()
        writer.wait_merging_threads()
    except ValueError as error:
        # How tantivy reports a full disk.
        raise OSError(str(error)) from error
