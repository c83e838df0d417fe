"""The signs by which a record is found: by a reference, by a row that may replace it, or by staff."""

from collections.abc import Iterator

from kb.derivation.ties import Topic
from kb.model.description import Description, Key, local_id
from kb.model.folding import fold_heading, loose_code
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Form


def aliases(description: Description) -> Iterator[Key]:
    """Every key that no other record may share."""
    key, profile = description.key, description.profile
    if description.record.form is not Form.WHOLE or not key:
        return
    yield key
    if profile.keys == ((DCTERMS.identifier,),):
        yield from ((profile.id, other) for other in description.keys(DCTERMS.identifier))
    if profile.unique and all(parts := [description.first_key(path) for path in profile.unique]):
        yield (profile.id, "unique", *parts)


def slot_of(record: Description) -> Key | None:
    """What stays the same when a record is given another number."""
    parts = [
        "".join(value.key or value.text for value in record.values.get(path, ()))
        for path in record.profile.same_record_if
    ]
    return (record.profile.id, *parts) if parts and all(parts) else None


def code_topic(code: str) -> Topic:
    """The same for any two identifiers that some rule takes to be one."""
    return ("code", loose_code(code))


def title_topic(title: str) -> Topic:
    return ("title", fold_heading(title))


def id_topic(own_id: str) -> Topic:
    """For the last part of an IRI."""
    return ("id", own_id)


def finding_aid_topic(aid: str) -> Topic:
    return ("finding aid", aid)


def skipped_topic(file: str) -> Topic:
    return ("skipped in", file)


def column_topic(header: str) -> Topic:
    return ("column", header)


def shared_signs(record: Description) -> Iterator[Topic]:
    """Those that it shares with another version of itself, and with a twin."""
    codes = {record.number, *record.keys(DCTERMS.identifier), *record.keys(VV.componentId)}
    codes.update(record.keys(VV.repositoryId))
    yield from map(code_topic, codes)
    if title := record.own_label:
        yield title_topic(title)
    if record.profile.unique:
        yield from aliases(record)
    if record.profile.same_record_if and (slot := slot_of(record)):
        yield slot


def signs(record: Description) -> Iterator[Topic]:
    yield from shared_signs(record)
    yield id_topic(local_id(record.key))
    if VV.findingAid in record.values:
        yield finding_aid_topic(record.first_key(VV.findingAid))
    if record.record.form is Form.HOLD:
        yield skipped_topic(record.record.file)
    # Only the columns that we add ourselves.
    yield from (column_topic(h) for h, _ in record.record.extras if h.startswith("(doubt: "))
