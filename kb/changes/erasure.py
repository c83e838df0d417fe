"""Erasure, for a narrator who withdraws: the one change that rewrites the past."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from kb.answers.lookup import Finder
from kb.changes.erased import blank_for, can_be_blanked, erasure_digest, name_digests, story_digests
from kb.changes.erasure_reach import Reach, is_testimony
from kb.changes.plan import Plan, Rewritten
from kb.derivation.access.doubts import Mark, mark_in
from kb.derivation.access.exposure import Exposure
from kb.derivation.access.pseudonyms import BLANK
from kb.derivation.catalogue import Catalogue, describe_stored, entry_key
from kb.derivation.joins.containers import scopes
from kb.derivation.revision import Edit
from kb.model.description import Description
from kb.model.errors import RefusedError
from kb.model.rdf import VV
from kb.model.records import Form, Record
from kb.model.schema.profile import Field, Nature
from kb.model.values.name_forms import name_key, replaced, stands_alone
from kb.storage.ledger import Version
from kb.storage.media import Master
from kb.storage.stored import Stored, described


@dataclass(frozen=True)
class Extent:
    """What an erasure takes, to be confirmed before it is carried out."""

    subject: str
    records: list[str]
    edited: list[str]
    """Records that stay, with the name taken out."""
    withheld: list[str]
    """Records that are probably theirs too. They are in doubt until staff erase or open them."""
    still_named_in: list[str]
    """Other people's text that has the name inside a sentence. Staff must judge these."""
    namesakes: list[str]
    """Records that have someone else of the name, and stay as they are."""
    elsewhere: list[str]
    """The files and addresses of the erased records, which are not ours to delete."""


class Erasure:
    def __init__(self, stored: Stored, name: str) -> None:
        self._stored, self._schema = stored, stored.rules.schema
        self._versions = stored.ledger.versions()
        # Records that were removed or renumbered are still in the ledger, and must go too.
        ever = self._catalogue({v.name: v.record for v in self._versions})
        subject = Finder(ever).find_one(name)
        self._reach = reach = Reach(ever, subject, set(_live(self._versions)))
        if not reach.is_person and not any(map(is_testimony, subject.records)):
            raise RefusedError(f"{subject} is not a person, an interview or an item. Use remove.")
        self._erased = [record for key, record in ever.records.items() if key in reach.erased]
        self._titles = {r.own_label for r in self._erased if is_testimony(r)} - {""}
        shared = {scope for key in reach.of_namesakes for scope in scopes(ever.records[key])}
        self._own_scopes = {scope for record in self._erased for scope in scopes(record)} - shared
        self._kept = [self._scrubbed(v) for v in self._versions if not self._goes(v)]
        self._marked = self._in_doubt()
        self._subject = str(subject)

    def _catalogue(self, records: dict[str, Record]) -> Catalogue:
        rules = self._stored.rules
        return Catalogue(described(records, rules).values(), rules, self._stored.progress)

    def _describe(self, version: Version) -> Description:
        return describe_stored(version.name, version.record, self._schema)

    def _goes(self, version: Version) -> bool:
        key = entry_key(version.name)
        if key in self._reach.erased:
            return True
        if key in self._reach.of_variants or (
            version.retired is None and version.record.form is not Form.HOLD
        ):
            return False
        # A row that was once theirs, or a skipped row of theirs, holds their text as well.
        record = self._describe(version)
        names = {
            name_key(v.text)
            for p in (VV.narrator, VV.personalName)
            for v in record.values.get(p, ())
        }
        is_named = not names.isdisjoint(map(name_key, self._reach.names))
        return is_named and not self._own_scopes.isdisjoint(scopes(record))

    def _blanked(self, text: str, everywhere: bool = True, field: Field | None = None) -> str:
        found = (m for m in self._reach.forms.find(text) if everywhere or stands_alone(text, m))
        return replaced(text, ((m, blank_for(field, text, m) if field else BLANK) for m in found))

    def _without_titles(self, text: str) -> str:
        """A doubt or a decision may quote a record that goes."""
        for title in self._titles:
            text = text.replace(title, BLANK)
        return text

    def _scrubbed(self, version: Version) -> Version:
        key, record, profile = (
            entry_key(version.name),
            version.record,
            self._schema.profile(version.record.profile),
        )
        extras = [(h, self._without_titles(t) if mark_in(h) else t) for h, t in record.extras]
        record = replace(
            record,
            file=self._blanked(record.file),
            place=self._blanked(record.place),
            extras=extras,
        )
        if key in self._reach.of_namesakes or key in self._reach.of_variants:
            return replace(version, record=record)
        # In today's text a name inside a sentence may be part of another; in the past it goes.
        everywhere = bool(version.retired) or profile.nature is Nature.WORKING
        cells = dict(record.cells)
        for path, texts in cells.items():
            if can_be_blanked(field := profile.fields[path]):
                texts = list(map(self._without_titles, texts)) if profile.is_a(VV.Ruling) else texts
                cells[path] = [self._blanked(text, everywhere, field) for text in texts]
        extras = [
            (header, self._blanked(text, everywhere or bool(mark_in(header))))
            for header, text in extras
        ]
        return replace(version, record=replace(record, cells=cells, extras=extras))

    def _in_doubt(self) -> dict[str, Record]:
        """What is probably theirs, and whatever would show more once their records are gone."""
        kept = _live(self._kept)
        exposed = Exposure(self._stored.catalogue(), self._catalogue(kept)).reopened()
        doubted = self._reach.probable | exposed.keys()
        mark = (Mark.ERASED.header(), f"erasure {self._stored.ledger.head + 1}")
        return {
            name: replace(record, extras=[*record.extras, mark])
            for name, record in kept.items()
            if entry_key(name) in doubted and record.form is not Form.HOLD
        }

    def _extent(self) -> Extent:
        typed, reach = _live(self._versions), self._reach
        extent = Extent(self._subject, list(map(_summary, self._erased)), [], [], [], [], [])
        for version in self._kept:
            if version.retired is not None:
                continue
            key, record = entry_key(version.name), version.record
            texts = [
                *(t for cell in record.cells.values() for t in cell),
                *dict(record.extras).values(),
            ]
            if version.name in self._marked:
                listing = [extent.withheld]
            elif key in reach.of_namesakes - reach.naming:
                listing = [extent.namesakes]
            else:
                listing = [extent.edited] * (not record.says_the_same_as(typed[version.name]))
                listing += [extent.still_named_in] * any(
                    any(reach.forms.find(text)) for text in texts
                )
            for entries in listing:
                entries.append(_summary(self._describe(version)))
        for record_going in self._erased:
            if VV.filePath in record_going.values:
                master = Master.of(record_going.record)
                # An upload is ours, and goes too.
                extent.elsewhere.extend([master.stored_as] * (not master.is_upload))
            extent.elsewhere.extend(record_going.record.cells.get(VV.mediaAddress, ()))
        return extent

    def _digests(self) -> set[str]:
        """By which the records and the name are known if they come back."""
        typed = _live(self._versions)
        edited = (
            v for v in self._kept if v.retired is None and v.record.cells != typed[v.name].cells
        )
        within = self._reach.scopes.union(*(scopes(self._describe(version)) for version in edited))
        return {
            *map(erasure_digest, self._reach.erased),
            *(digest for record in self._erased for digest in story_digests(record)),
            *(name_digests(self._reach.names, within) if self._reach.names else ()),
        }

    def plan(self) -> Plan[Extent]:
        stored, typed = self._stored, _live(self._versions)
        kept = _live(self._kept) | self._marked
        written = {name: record for name, record in kept.items() if record != typed[name]}
        edit = Edit(described(written, stored.rules), typed.keys() - kept.keys())
        changes = [
            replace(c, files=tuple(map(self._blanked, c.files))) for c in stored.ledger.changes()
        ]
        return Plan(
            stored,
            self._extent(),
            stored.revise(edit, around=None),
            "erase",
            erased=sorted(self._digests()),
            past=Rewritten(self._kept, changes, self._marked),
            # An amended store or index would keep the old text in its files.
            afresh=True,
        )


def _live(versions: Iterable[Version]) -> dict[str, Record]:
    return {version.name: version.record for version in versions if version.retired is None}


def _summary(record: Description) -> str:
    return f"{record.profile.id} {record.number}: {record.own_label}"
