"""The few stored records that an item's verdict depends on."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from kb.derivation.catalogue import Catalogue, entry_key, entry_name
from kb.derivation.graph.matches import ACCEPTED
from kb.model.description import Description, Key
from kb.model.kinds import Kind
from kb.model.rdf import VV
from kb.model.records import Form
from kb.model.values.model import Named, Reference
from kb.storage.roster import Listing, listed


def _needs(catalogue: Catalogue, record: Description) -> set[Key]:
    structure = catalogue.structure
    found = list(structure.gates.get(record.key, ()))
    for key in found:
        # A level without a record of its own still passes on what is above it.
        if key not in catalogue.records:
            found += [above for above in structure.gates.get(key, ()) if above not in found]
    for field, value in record.read_as("reference"):
        if isinstance(value, Reference):
            found += structure.link(record, field, value).targets
    heritage = catalogue.staff.terms.heritage
    for element in record.get(VV.heritageElement, Named):
        # That a list is loaded at all decides a warning.
        found += heritage.entries(record, element) or heritage.any_entry()
    return {key for key in found if key in catalogue.records}


def listings(catalogue: Catalogue) -> Iterator[Listing]:
    # A correction can add or drop a subject, and a match on it would then be left wrong.
    decisions = catalogue.decisions
    involved = {doubt.record for doubt in decisions.doubts} | decisions.without_speech
    involved |= {*catalogue.blackouts.by_record, *catalogue.pseudonyms.unnamed}
    plain = not (catalogue.holds or catalogue.pseudonyms.concealed) and not any(
        m.kind == Kind.SUBJECT and m.verdict == ACCEPTED for m in catalogue.matches
    )
    for key, record in catalogue.records.items():
        simple = plain and key not in involved
        yield Listing(
            entry_name(Form.WHOLE, key),
            record.record.file,
            record.profile.id,
            record.number,
            key in catalogue.decisions.public,
            json.dumps(sorted(_needs(catalogue, record)), ensure_ascii=False) if simple else None,
        )


def with_neighbours(generation: Path, rows: Iterable[Listing]) -> Iterator[str]:
    """The ledger's names for these records, for those that they need, and so on."""
    seen = {row.name: row for row in rows}
    waiting = list(seen.values())
    while waiting:
        keys = {tuple(key) for row in waiting for key in json.loads(row.needs or "[]")}
        found = listed(generation, {entry_name(Form.WHOLE, key) for key in keys} - seen.keys())
        seen |= found
        waiting = list(found.values())
    for name in seen:
        yield name
        yield entry_name(Form.CARRIED, entry_key(name))
