"""Rows that take the key of a stored record, though their cells would give another."""

from collections import defaultdict

from kb.changes.batch import Batch
from kb.derivation.joins.signs import code_topic
from kb.model.description import Description
from kb.model.folding import narrow
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Form, Record
from kb.storage.stored import Stored

_TOP = "archdesc"
_TELLING = (DCTERMS.title, DCTERMS.identifier, VV.repository)


def keep_finding_aids(batch: Batch, stored: Stored) -> None:
    """One that was stored without its repository's code keeps the identifier that it had."""
    units: dict[str, list[Record]] = defaultdict(list)
    for record in batch.records:
        if VV.repositoryCode in record.cells and VV.findingAid in record.cells:
            units[record.cells[VV.findingAid][0]].append(record)
    for aid, records in units.items():
        bare = aid.removeprefix(f"{records[0].cells[VV.repositoryCode][0]}:")
        top = next((r for r in records if r.cells.get(VV.componentId) == [_TOP]), None)
        keys = [(profile, narrow(bare), _TOP) for profile in ("ead-set", "ead-item")]
        earlier = (one.record for one in stored.entries(keys).values())
        if top and bare != aid and any(_is_the_same(top, record) for record in earlier):
            for record in records:
                record.cells = record.cells | {VV.findingAid: [bare]}
            if narrow(aid) in batch.finding_aids:
                batch.finding_aids = batch.finding_aids - {narrow(aid)} | {narrow(bare)}


def _is_the_same(top: Record, earlier: Record) -> bool:
    if VV.repositoryCode in earlier.cells:
        return earlier.cells[VV.repositoryCode] == top.cells[VV.repositoryCode]
    told = (
        top.cells.get(path) == earlier.cells[path] for path in _TELLING if path in earlier.cells
    )
    return top.file == earlier.file or any(told)


def keep_repository_ids(rows: list[Description], stored: Stored) -> None:
    """A DSpace item is the same item in whichever collection."""
    wanted = {row.first_key(VV.repositoryId): row for row in rows if VV.repositoryId in row.values}
    near = stored.near(map(code_topic, wanted)).values() if wanted else ()
    for earlier in sorted(near, key=lambda one: one.key, reverse=True):
        own = earlier.first_key(VV.repositoryId) or earlier.first_key(DCTERMS.identifier)
        row = wanted.get(own)
        # A short number that was stored without saying whose it is may be anyone's.
        is_sure = VV.repositoryId in earlier.values or len(own) > 8 or "/" in own
        if row and row.key and row.profile is earlier.profile and earlier.record.form is Form.WHOLE:
            row.key = earlier.key if is_sure else row.key
