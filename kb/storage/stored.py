"""A knowledge base's rules and records, read into a catalogue."""

from collections.abc import Mapping
from datetime import date

from kb.derivation.access.policy import FieldPolicy
from kb.derivation.catalogue import Catalogue, Rules, describe_stored
from kb.model.memory import without_cycle_collection
from kb.model.progress import SILENT, Progress
from kb.model.records import Record
from kb.model.schema.schema import load_schema
from kb.storage.directory import Directory
from kb.storage.settings import Settings


def rules_of(
    directory: Directory | None, today: date | None = None, settings: Settings | None = None
) -> Rules:
    settings = settings or (directory.settings() if directory else Settings())
    schema = directory.schema() if directory else load_schema(())
    policy = FieldPolicy(schema, settings.staff_only_fields, settings.public_fields)
    return Rules(schema, policy, settings.base_iri, today or date.today())


def catalogue_of(
    records: Mapping[str, Record], rules: Rules, progress: Progress = SILENT
) -> Catalogue:
    entries = (describe_stored(name, record, rules.schema) for name, record in records.items())
    return Catalogue(entries, rules, progress)


def stored_catalogue(directory: Directory, progress: Progress = SILENT) -> Catalogue:
    """Read without the lock."""
    with directory.ledger(directory.pointer()) as ledger, without_cycle_collection():
        return catalogue_of(ledger.records(), rules_of(directory), progress)
