"""Which field of a profile each header names."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from kb.model.folding import fold_heading, narrow
from kb.model.messages import LANGUAGES
from kb.model.schema.profile import Field, Profile
from kb.model.schema.schema import Schema
from kb.model.schema.tables import field_label

LONGEST_HEADER = 120

_LATIN = r"[A-Za-z][A-Za-z0-9 .,:/&'_-]*"
_GLOSS = re.compile(rf"[(\[]{_LATIN}[)\]]|(?<=[^\x00-\x7f)])[\s/]*{_LATIN}$|^[\s*]*{_LATIN}[\s/(]")
_BRACKETED_GLOSS = re.compile(rf"[(\[]{_LATIN}[)\]]")
# 구술자 email is another fact about the narrator, not the narrator's name in English.
_NOT_A_GLOSS = re.compile(r"mail|phone|mobile|address|contact|birth|\b(?:tel|id|no)\b", re.I)


class Header(NamedTuple):
    name: str
    group: str = ""
    """The heading above it, where headers take two lines."""


class Target(NamedTuple):
    """A field of the table's profile, or of a level above it that a flat table carries."""

    profile: Profile
    field: Field


class HeaderIndex:
    def __init__(self, profile: Profile, schema: Schema, with_labels: bool = False) -> None:
        self.profile, self.ontology, self.words = profile, schema.ontology, schema.words
        above = [p for p in schema.levels(profile.standard) if p.level < profile.level]
        self.targets = [
            Target(level, field)
            for level in above
            for field in level.fields.values()
            if not (field.in_key or field.extra)
        ] + [Target(profile, field) for field in profile.fields.values()]
        self._by_spelling: dict[str, list[Target]] = defaultdict(list)
        for target in self.targets:
            for spelling in _spellings(target.field):
                self._by_spelling[spelling].append(target)
        spelt = set(self._by_spelling)
        for target in self.targets if with_labels else ():
            labels = {fold_heading(field_label(schema, target.field, tag)) for tag in LANGUAGES}
            for label in labels - spelt:
                self._by_spelling[label].append(target)
        self._extension = next((t for t in self.targets if t.field.reader == "extension"), None)

    def named(self, name: str) -> list[Target]:
        """What a column map may mean by `name`. English names and properties serve here too."""
        found = self._by_spelling.get(fold_heading(name)) or [
            target
            for target in self.targets
            if name == target.field.path or fold_heading(name) == fold_heading(target.field.english)
        ]
        return self._preferred(found)

    def knows_any(self, forms: set[str]) -> bool:
        """`forms` are from `forms_of`."""
        return not self._by_spelling.keys().isdisjoint(forms)

    def extension_name(self, header: Header) -> str:
        """The content type that a header names, where the profile takes such columns."""
        vocabulary = self._extension and self._extension.field.vocabulary
        name = header.name.lstrip("*＊ ")
        known = _folded(header)[0]
        if not vocabulary or any(spelling in self._by_spelling for spelling in known):
            return ""
        return name if len(name) <= LONGEST_HEADER and vocabulary.find(name) else ""

    def match(self, headers: Sequence[Header]) -> list[list[Target]]:
        """For each header: nothing, its field, or the several that it might mean."""
        found = [self._look_up(_folded(header)[0]) for header in headers]
        claimed = {targets[0] for targets in found if len(targets) == 1}
        for position, header in enumerate(headers):
            if not found[position]:
                unglossed = self._look_up(_folded(header)[1])
                found[position] = [target for target in unglossed if target not in claimed]
            if not found[position] and self._extension and self.extension_name(header):
                found[position] = [self._extension]
        times = Counter(tuple(targets) for targets in found if len(targets) > 1)
        seen: Counter[tuple[Target, ...]] = Counter()
        for position, targets in enumerate(found):
            if len(targets) > 1:
                shared = tuple(targets)
                if times[shared] == len(shared):
                    # DA/T 59's ztmc heads two columns: 专题名称 first, then 主题名称.
                    found[position] = [shared[seen[shared]]]
                    seen[shared] += 1
                else:
                    free = [target for target in targets if target not in claimed]
                    found[position] = self._preferred(free or targets)
        return found

    def _look_up(self, spellings: tuple[str, ...]) -> list[Target]:
        return next((self._by_spelling[s] for s in spellings if s in self._by_spelling), [])

    @staticmethod
    def _preferred(targets: list[Target]) -> list[Target]:
        lowest = [t for t in targets if t.profile.level == targets[-1].profile.level]
        ungrouped = [t for t in lowest if t.field.full_name == t.field.name]
        return ungrouped if len(ungrouped) == 1 else lowest


def _spellings(field: Field) -> set[str]:
    names = {fold_heading(spelling) for spelling in field.spellings}
    return names | {fold_heading(group) + name for group in field.groups for name in names}


def forms_of(headers: Sequence[Header]) -> set[str]:
    return {form for header in headers for forms in _folded(header) for form in forms}


@lru_cache(maxsize=16384)
def _folded(header: Header) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The forms to look a header up by: as it is, and without an English gloss."""
    name, group = header
    if not name or len(name) > LONGEST_HEADER:
        return (), ()
    group = group[:LONGEST_HEADER]
    exact = (fold_heading(group + name), fold_heading(name))
    if name.isascii():
        return exact, ()
    glosses = " ".join(_GLOSS.findall(narrow(name)))
    unglossed = [
        fold_heading(part)
        for gloss in (_BRACKETED_GLOSS, _GLOSS)
        for bare in [gloss.sub("", " ".join(narrow(name).split()))]
        for part in (gloss.sub("", narrow(group)) + bare, bare)
    ]
    doubtful = _NOT_A_GLOSS.search(glosses) and not _is_about_contact(unglossed[-1])
    return exact, () if doubtful else tuple(unglossed)


def _is_about_contact(name: str) -> bool:
    return re.search("[址话机邮期号码符]|주소|연락|생년|출생|出生|번호|기호", name) is not None


@lru_cache(maxsize=4)
def header_indexes(schema: Schema, with_labels: bool = False) -> dict[str, HeaderIndex]:
    """`with_labels`, a field answers to what the site calls it in any language too."""
    return {
        name: HeaderIndex(profile, schema, with_labels) for name, profile in schema.profiles.items()
    }
