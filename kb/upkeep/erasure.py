"""Erasure, for a narrator who withdraws: the one change that rewrites the past."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from kb.browse.kinds import short_id
from kb.catalogue import Catalogue, describe_stored, entry_key, entry_name
from kb.description import Description, Key
from kb.errors import RefusedError
from kb.folding import fold
from kb.graph.matches import ACCEPTED, Match, is_own_id, joined_groups
from kb.joins.containers import scopes
from kb.loading import erasure_digest
from kb.rdf import RDF, RDFS, SKOS, VV
from kb.records import Form, Record
from kb.storage.ledger import Version, open_ledger
from kb.storage.transaction import Transaction, catalogue_of
from kb.upkeep.lookup import Finder, Thing
from kb.upkeep.removal import refuse_exposure
from kb.validation.messages import word_for_unknown
from kb.values.model import Named

_NAMES = (RDFS.label, SKOS.altLabel, VV.hanjaName, VV.romanName, VV.formerName)
_BLANKED = "○○○"


@dataclass(frozen=True)
class Plan:
    """What an erasure takes, to be confirmed before it is carried out."""

    subject: str
    records: list[str]
    edited: list[str]
    """Records that stay, with the name taken out."""
    still_named_in: list[str]
    """Other people's text that has the name inside a sentence. Staff must judge these."""


class Erasure:
    def __init__(self, write: Transaction, name: str) -> None:
        self._write, self._schema = write, write.rules.schema
        self._versions = write.ledger.versions()
        # Records that were removed or renumbered are still in the ledger, and must go too.
        ever = catalogue_of({v.name: v.record for v in self._versions}, write.rules, write.progress)
        finder = Finder(ever)
        self._subject = subject = finder.find_one(name)
        graph = ever.staff_graph
        is_person = VV.Person in graph.objects(subject.iri, RDF.type)
        if not is_person and not any(_is_testimony(record) for record in subject.records):
            raise RefusedError(f"{subject} is not a person, an interview or an item. Use remove.")
        selves = _selves(ever, subject, {v.name for v in self._versions if v.retired is None})
        self._keys = _own_records(ever, selves)
        names = {
            text for node in selves for p in _NAMES for text in graph.texts(node, p) if is_person
        }
        self._folded = set(map(fold, names))
        spelt = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
        self._anywhere, self._alone = re.compile(spelt), re.compile(rf"(?<!\w)(?:{spelt})(?!\w)")
        namesakes = {
            node
            for node in graph.subjects(RDF.type, VV.Person)
            if node not in selves and fold(graph.text(node, RDFS.label)) in self._folded
        }
        self._of_namesakes = _linked(ever, namesakes)
        self._of_subject = _linked(ever, selves)
        self._scopes = {
            s for key in self._keys & ever.records.keys() for s in scopes(ever.records[key])
        }
        self._shared_scopes = {s for key in self._of_namesakes for s in scopes(ever.records[key])}
        self._kept = [self._scrubbed(v) for v in self._versions if not self._goes(v)]
        self.plan = self._make_plan(ever)

    def _describe(self, version: Version) -> Description:
        return describe_stored(version.name, version.record, self._schema)

    def _goes(self, version: Version) -> bool:
        if entry_key(version.name) in self._keys:
            return True
        if version.retired is None and version.record.form is not Form.HOLD:
            return False
        # A row that was once theirs, or a skipped row of theirs, holds their text as well.
        record = self._describe(version)
        names = {*record.keys(VV.narrator), *record.keys(VV.personalName)}
        own_scopes = self._scopes - self._shared_scopes
        return bool(names & self._folded) and not own_scopes.isdisjoint(scopes(record))

    def _scrubbed(self, version: Version) -> Version:
        key, record = entry_key(version.name), version.record
        record = replace(
            record, file=self._file_name(record.file), place=self._file_name(record.place)
        )
        if key in self._of_namesakes:
            return replace(version, record=record)
        # In today's text a name inside a sentence may be part of another; in the past it goes.
        pattern = self._anywhere if version.retired else self._alone
        cells = dict(record.cells)
        for field, value in self._describe(version).statements():
            is_them = (
                isinstance(value, Named) and value.kind == VV.Person and value.key in self._folded
            )
            if is_them:
                unknown = word_for_unknown(field.language)
                alone = re.compile(rf"(?<!\w){re.escape(value.text)}(?!\w)")
                cells[field.path] = [alone.sub(unknown, text) for text in cells[field.path]]
        fields = self._schema.profile(record.profile).fields
        for path, texts in cells.items():
            if not (fields[path].in_key or fields[path].reader in ("project", "collection")):
                cells[path] = [pattern.sub(_BLANKED, text) for text in texts]
        extras = [(header, pattern.sub(_BLANKED, text)) for header, text in record.extras]
        return replace(version, record=replace(record, cells=cells, extras=extras))

    def _file_name(self, name: str) -> str:
        return self._anywhere.sub(_BLANKED, name)

    def _make_plan(self, ever: Catalogue) -> Plan:
        typed = {v.name: v.record for v in self._versions if v.retired is None}
        edited, remaining = [], []
        for version in self._kept:
            if version.retired is None:
                changed = not version.record.says_the_same_as(typed[version.name])
                named = self._anywhere.search(version.record.to_json())
                if changed:
                    edited.append(_summary(self._describe(version)))
                if named and entry_key(version.name) not in self._of_namesakes - self._of_subject:
                    remaining.append(_summary(self._describe(version)))
        records = [_summary(record) for key, record in ever.records.items() if key in self._keys]
        return Plan(str(self._subject), records, edited, remaining)

    def carry_out(self) -> None:
        write, directory = self._write, self._write.directory
        before = catalogue_of(write.ledger.records(), write.rules)
        after = catalogue_of(_live(self._kept), write.rules, write.progress)
        refuse_exposure(before, after, "Close or erase those first.")
        change = write.next_change("erase")
        pointer = replace(
            write.build(after, afresh=True),
            ledger=f"ledger-{change.number}.sqlite",
            change=change.number,
        )
        changes = [
            replace(c, files=tuple(map(self._file_name, c.files))) for c in write.ledger.changes()
        ]
        write.ledger.copy_to(directory.path / pointer.ledger)
        with open_ledger(directory.path / pointer.ledger, write.pointer.change) as ledger:
            ledger.rewrite(self._kept, changes)
            ledger.append(change, {}, (), erased=map(erasure_digest, self._keys))
        directory.proposals_file.unlink(missing_ok=True)
        directory.switch(pointer)


def _live(versions: Iterable[Version]) -> dict[str, Record]:
    return {version.name: version.record for version in versions if version.retired is None}


def _is_testimony(record: Description) -> bool:
    return record.profile.is_a(VV.Item) or record.profile.is_a(VV.Interview)


def _summary(record: Description) -> str:
    return f"{record.profile.id} {record.number}: {record.own_label}"


def _selves(catalogue: Catalogue, subject: Thing, live: set[str]) -> set[str]:
    """The subject, and whoever has been accepted as the same."""
    records = (r for key, r in catalogue.records.items() if entry_name(Form.WHOLE, key) in live)
    matches = (Match.of(record) for record in records if record.profile.is_a(VV.Match))
    groups = joined_groups(
        (m.one, m.other) for m in matches if m.verdict == ACCEPTED and is_own_id(m.other)
    )
    prefix, _, own_id = subject.iri.rpartition("/")
    return {f"{prefix}/{other}" for other in groups.get(own_id, {own_id})}


def _own_records(catalogue: Catalogue, selves: set[str]) -> set[Key]:
    """Their own record, what they narrated, those interviews' items and files, and their matches."""
    graph, nodes, ids = catalogue.staff_graph, catalogue.staff.nodes, set(map(short_id, selves))
    own = selves.union(*(graph.subjects(VV.narrator, node) for node in selves))
    keys = {
        key
        for key, node in nodes.items()
        if node in own
        or not own.isdisjoint(graph.objects(node, VV.interview))
        or not ids.isdisjoint(graph.texts(node, VV.matchOne) + graph.texts(node, VV.matchOther))
    }
    return keys | {
        file for file, item in catalogue.structure.items_of_files.items() if item in keys
    }


def _linked(catalogue: Catalogue, people: set[str]) -> set[Key]:
    """The records that describe or name any of some people."""
    graph = catalogue.staff_graph
    return {
        key
        for key, node in catalogue.staff.nodes.items()
        if node in people or any(not people.isdisjoint(v) for v in graph.about(node).values())
    }
