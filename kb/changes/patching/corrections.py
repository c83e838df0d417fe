"""Whether a batch only corrects the description of stored items.

Such a batch cannot change what is public or how records join, so it is checked against its
neighbours alone. Anything else is checked against the whole knowledge base.
"""

from pathlib import Path

from kb.changes.intake import Batch, Intake
from kb.changes.past import Past
from kb.changes.patching.neighbours import with_neighbours
from kb.derivation.catalogue import Rules, entry_name
from kb.model.description import Description, describe
from kb.model.progress import Progress
from kb.model.rdf import VV
from kb.model.records import Form, Record
from kb.model.schema.profile import Field, Profile
from kb.model.schema.schema import local_sources
from kb.storage import roster
from kb.storage.directory import Directory, Pointer
from kb.storage.ledger import Ledger

_MOST_ROWS, _MOST_CHANGED = 20_000, 100
_DESCRIBING = (
    *("text", "phrase", "label", "source", "address", "count", "size", "duration", "extent"),
    *("contents", "subject", "date", "term", "language", "extension"),
)
_NARROWING_A_HERITAGE_LINK = (VV.heritageList, VV.applicant)


def _only_describes(field: Field, profile: Profile) -> bool:
    return field.reader in _DESCRIBING and not (
        field.in_key
        or field.path in (*profile.unique, *_NARROWING_A_HERITAGE_LINK)
        or field.restricts
        or field.delays
        # Its day tells which other rows are of the same sitting.
        or (field.reader == "date" and profile.interview_label)
        or field.path in (*profile.same_record_if, VV.consentDate, VV.closureReason)
        or field.about
        or field.identifies
        or field.split_pattern
        or (field.reader == "term" and profile.conditional_copies)
    )


def _is_correction(row: Description, stored: Record) -> bool:
    typed, profile = row.record, row.profile
    return (
        (typed.open_by_default, typed.doubt) == (stored.open_by_default, stored.doubt)
        # An item without a label of its own takes one from the level above.
        and all(any(p in r.cells for p in profile.label_from) for r in (typed, stored))
        and all(
            _only_describes(profile.fields[path], profile)
            for path in typed.cells.keys() | stored.cells.keys()
            if typed.cells.get(path) != stored.cells.get(path)
        )
    )


def _usable(directory: Directory, pointer: Pointer, batch: Batch, rules: Rules) -> bool:
    return (
        0 < len(batch.records) <= _MOST_ROWS
        and directory.is_fresh(pointer, rules.today)
        # An institution's own shapes may look anywhere in the graph.
        and not local_sources(directory.profiles)
        and not (batch.finding_aids or batch.update)
        and all(
            record.form is Form.WHOLE
            and not record.public_copy
            and rules.schema.profile(record.profile).is_a(VV.Item)
            for record in batch.records
        )
    )


def _also_filed(
    generation: Path, rows: list[Description], known: set[str]
) -> list[tuple[str, str]]:
    tables = dict.fromkeys((row.record.read_from, row.profile.id) for row in rows)
    return [
        (file, number)
        for file, profile in tables
        for name, number in roster.filed_under(generation, file, profile).items()
        if name not in known
    ]


def check_corrections(
    batch: Batch,
    directory: Directory,
    pointer: Pointer,
    ledger: Ledger,
    rules: Rules,
    progress: Progress,
) -> Intake | None:
    """None if the batch is more than corrections."""
    if not _usable(directory, pointer, batch, rules):
        return None
    generation, rows = (
        directory.generations / pointer.generation,
        [describe(record, rules.schema) for record in batch.records],
    )
    names = [entry_name(Form.WHOLE, row.key) for row in rows]
    try:
        listings = roster.listed(generation, names)
        if len(listings) != len(rows) or any(row.needs is None for row in listings.values()):
            return None
        stored = ledger.some_records(with_neighbours(generation, listings.values()))
        others = _also_filed(generation, rows, set(stored))
    except OSError:
        return None
    changed = [
        (row, stored[name])
        for row, name in zip(rows, names, strict=True)
        if not row.record.says_the_same_as(stored[name])
    ]
    if len(changed) > _MOST_CHANGED or not all(_is_correction(*pair) for pair in changed):
        return None
    intake = Intake(
        batch, stored, rules, Past(ledger.erased()), progress=progress, also_filed=others
    )
    public = intake.catalogue.decisions.public
    # The neighbours must be enough to reach the same decisions.
    agrees = all(
        (row.key in public) == listings[n].public for row, n in zip(rows, names, strict=True)
    )
    return intake if agrees and not intake.catalogue.decisions.doubts else None
