"""Knows an erased record or name when it comes back, from digests alone."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from hashlib import sha256

from kb.checking.messages import word_for_unknown
from kb.derivation.access.pseudonyms import BLANK, own_people
from kb.derivation.catalogue import entry_name
from kb.derivation.joins.containers import scopes
from kb.model.description import Description, Key
from kb.model.folding import fold_heading
from kb.model.rdf import VV
from kb.model.records import Form, Record
from kb.model.schema.profile import Field
from kb.model.values.name_forms import Match, name_key, replaced

_WORD = re.compile(r"[^\W\d_]+")
_MOST_WORDS = 4


def erasure_digest(key: Key) -> str:
    """Recognises an erased record without keeping its identifier, which may hold a name."""
    return sha256(entry_name(Form.WHOLE, key).encode()).hexdigest()


def name_digests(names: Iterable[str], within: Iterable[Key]) -> set[str]:
    """For each scope, one digest that says that it has an erased name, and one for each name."""
    keys = ["", *map(name_key, names)]
    return {erasure_digest(("name", key, *scope)) for scope in within for key in keys}


def story_digests(record: Description) -> set[str]:
    """A narrator's record by its title, which outlasts a new number and a new collection."""
    title = fold_heading(record.own_label)
    return {erasure_digest(("told", name_key(v.text), title)) for v in own_people(record) if title}


def can_be_blanked(field: Field) -> bool:
    return not (field.in_key or field.reader in ("project", "collection"))


def blank_for(field: Field, text: str, match: Match) -> str:
    """A person who is a value of their own becomes unknown, and so is no node."""
    is_whole = all(
        not side.strip() or side.strip()[edge] in ";；、,，\n:："
        for side, edge in ((text[: match.start], -1), (text[match.end :], 0))
    )
    return (
        word_for_unknown(field.language)
        if is_whole and field.reader in ("person", "agent")
        else BLANK
    )


class Erased:
    def __init__(self, digests: Collection[str]) -> None:
        self._digests = digests

    def _has_name(self, name: str, within: Iterable[Key]) -> bool:
        key = name_key(name)
        return bool(key) and any(erasure_digest(("name", key, *s)) in self._digests for s in within)

    def _scopes(self, row: Description) -> list[Key]:
        known = scopes(row) if row.key and self._digests else ()
        return [scope for scope in known if erasure_digest(("name", "", *scope)) in self._digests]

    def digests_of(self, row: Description) -> set[str]:
        """Those that this row answers to."""
        if not (self._digests and row.key):
            return set()
        narrators = [value.text for value in own_people(row) if is_their_own(row)]
        named = name_digests(narrators, scopes(row)) - name_digests((), scopes(row))
        found = {erasure_digest(row.key), *named, *story_digests(row)}
        return {digest for digest in found if digest in self._digests}

    def _find(self, text: str, within: list[Key]) -> Iterator[Match]:
        words = list(_WORD.finditer(text))
        for first, word in enumerate(words):
            for last in words[first : first + _MOST_WORDS]:
                # A title or an initial is no part of a name's key, and must not be blanked with it.
                is_tight = last is word or all(
                    name_key(w[0]) and len(w[0]) > 1 for w in (word, last)
                )
                if is_tight and self._has_name(text[word.start() : last.end()], within):
                    yield Match(word.start(), last.end())

    def blanked(self, row: Description, stored: Record | None) -> Iterator[tuple[str, Record]]:
        """Each field or column that brings a name back, and the record without it so far."""
        record = row.record
        if not (within := self._scopes(row)):
            return
        for path, texts in row.record.cells.items():
            field = row.profile.fields[path]
            if can_be_blanked(field) and not (stored and stored.cells.get(path) == texts):
                new = [
                    replaced(t, ((m, blank_for(field, t, m)) for m in self._find(t, within)))
                    for t in texts
                ]
                if new != texts:
                    yield path, (record := replace(record, cells=record.cells | {path: new}))
        for header, text in row.record.extras:
            if (new_text := replaced(text, ((m, BLANK) for m in self._find(text, within)))) != text:
                extras = [
                    (h, new_text if (h, t) == (header, text) else t) for h, t in record.extras
                ]
                yield header, (record := replace(record, extras=extras))


def is_their_own(row: Description) -> bool:
    """Whether the row is a person's own record or what they told, and does not just name them."""
    return VV.personalName in row.values or VV.narrator in row.values
