"""Silence lifts nothing: what a new version of a record keeps from the one before."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from kb.derivation.access.doubts import Doubt, Mark, Reach, mark_in
from kb.derivation.access.pseudonyms import own_people, stated_pseudonyms
from kb.derivation.access.statements import is_silent, restricts, says_nothing
from kb.model.description import Description, describe
from kb.model.folding import fold, fold_heading
from kb.model.messages import worded
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Record
from kb.model.schema.profile import Field
from kb.model.schema.schema import Schema
from kb.model.values.model import Remark
from kb.model.values.name_forms import name_key
from kb.model.values.splitting import lifts, says_none

_CALLED_A_PSEUDONYM = re.compile(r"[(\[](?:化名|假名|가명|pseudonym|pseud\.?)[)\]]")
_PLACING = (VV.parentComponent, DCTERMS.isPartOf, VV.collection, VV.interviewNumber)


def settled(
    row: Description, cells: dict[str, list[str]], schema: Schema, was_open: bool = False
) -> Description:
    """The row with these cells, and with --open only where it decides anything."""
    record, profile = row.record, row.profile
    for field in profile.access_fields:
        texts = cells.get(field.path, ())
        if field.governs == "until" and texts and all(says_none(t) or lifts(t) for t in texts):
            # Alone, "none" would read as an embargo with no end.
            others = {path: found for path, found in cells.items() if path != field.path}
            if not any(f.governs == "record" and f.path in others for f in profile.access_fields):
                cells = others
    asked = was_open or record.open_by_default or bool(record.origin and record.origin.asks_open)
    opens = asked and is_silent(profile, cells, schema.ontology)
    if cells == record.cells and opens == record.open_by_default:
        return row
    return describe(replace(record, cells=cells, open_by_default=opens), schema)


def _say(row: Description, field: Field | None, message: str, remedy: str) -> None:
    if origin := row.record.origin:
        origin.remarks.append(
            (field.path if field else None, Remark("warning", "kept", message, remedy), "")
        )


def _how_to_lift(field: Field) -> str:
    if field.governs in ("record", "media"):
        return worded(
            'To lift it, give an open value in the column {field}, or audience="external" in EAD.',
            field=field.name,
        )
    if field.delays:
        return worded("To lift it, give another date in the column {field}.", field=field.name)
    return worded("To lift it, write none in the column {field}.", field=field.name)


def keep_restrictions(
    row: Description, earlier: Description, schema: Schema, today: date
) -> Description:
    """Each closure, embargo, closed passage and pseudonym stays until its own column says otherwise."""
    cells, origin, kept = dict(row.record.cells), row.record.origin, []
    for field in row.profile.access_fields:
        stored = earlier.profile.fields.get(field.path)
        if not (
            stored
            and says_nothing(row, field)
            and restricts(earlier, stored, schema.ontology, today)
        ):
            continue
        if field.governs == "record" and origin and origin.unrestricted:
            continue
        cells[field.path] = _kept_text(row, earlier, field)
        kept.append(field)
        message = worded(
            '{record} keeps its stored {field}, "{value}", since this row does not give one.',
            record=row.number,
            field=field.name,
            value=" ; ".join(cells[field.path]),
        )
        _say(row, field, message, _how_to_lift(field))
    # The reason belongs to the closure, and the date of consent to a closure of so many years.
    companions = [VV.closureReason] * any(f.governs for f in kept) + [VV.consentDate] * bool(kept)
    for path in companions:
        if path in earlier.record.cells and path in row.profile.fields:
            cells.setdefault(path, earlier.record.cells[path])
    if renamed := list(_newly_concealed(row, earlier)):
        cells[VV.pseudonym] = list(dict.fromkeys([*cells.get(VV.pseudonym, ()), *renamed]))
    return settled(row, cells, schema)


def _kept_text(row: Description, earlier: Description, field: Field) -> list[str]:
    """A pseudonym stays with the name that it hid, though the row now names someone else."""
    typed = earlier.record.cells[field.path]
    before, now = ([value.key for value in own_people(one)] for one in (earlier, row))
    if field.path != VV.pseudonym or before == now or not (pairs := stated_pseudonyms(earlier)):
        return typed
    in_full = [f"{real} = {alias}" for real, alias in pairs]
    return (
        typed + [text for text in in_full if text not in typed]
        if len(before) == len(now)
        else in_full
    )


def _newly_concealed(row: Description, earlier: Description) -> Iterator[str]:
    """Where 张三 has become 老甲(化名), the old name is the real one."""
    before, now = own_people(earlier), own_people(row)
    for old, new in zip(before, now, strict=True) if len(before) == len(now) else ():
        marks = [_CALLED_A_PSEUDONYM.search(fold(value.text)) for value in (old, new)]
        is_renamed = marks[1] and not marks[0] and name_key(old.text) != name_key(new.text)
        if is_renamed and VV.pseudonym in row.profile.fields:
            yield f"{old.text} = {new.text}"


def _text_of(record: Record, source: str) -> list[str]:
    found = [text for header, text in record.extras if fold_heading(header) == fold_heading(source)]
    return record.cells.get(source) or found


def _is_answered(row: Description, earlier: Description, doubt: Doubt, schema: Schema) -> bool:
    """Whether the row itself speaks where the doubt arose."""
    mark, about = mark_in(doubt.source) or (None, doubt.source)
    origin = row.record.origin
    if mark in (Mark.HIDDEN, Mark.FILTERED, Mark.STRUCK):
        return bool(origin and origin.table.shows_appearance)
    if mark is Mark.REMOVED:
        return any(row.keys(p) and row.keys(p) != earlier.keys(p) for p in _PLACING)
    if mark not in (None, Mark.EARLIER):
        return False
    field = next((f for f in row.profile.fields.values() if about in (f.path, f.name)), None)
    if (
        field
        and field.path == VV.closureReason
        and not is_silent(row.profile, row.record.cells, schema.ontology)
    ):
        return True
    return any(
        not says_none(t) or lifts(t) for t in _text_of(row.record, field.path if field else about)
    )


def keep_doubts(
    row: Description, earlier: Description, doubts: Iterable[Doubt], schema: Schema
) -> Description:
    """`doubts` are those of the earlier version's own words that staff have not opened."""
    extras, spots, header_in_doubt = (
        list(row.record.extras),
        dict(row.record.spots),
        row.record.doubt,
    )
    for doubt in doubts:
        if doubt.reach not in (Reach.RECORD, Reach.UNSTATED) or _is_answered(
            row, earlier, doubt, schema
        ):
            continue
        field = earlier.profile.fields.get(doubt.source)
        if field:
            kept = [(Mark.EARLIER.header(field.name), doubt.words)]
        else:
            kept = [pair for pair in earlier.record.extras if pair[0] == doubt.source]
            if doubt.source == earlier.record.doubt:
                header_in_doubt = header_in_doubt or doubt.source
        if fresh := [pair for pair in kept if pair not in extras]:
            extras += fresh
            spots |= {fresh[0][0]: earlier.record.spots.get(doubt.source, "")}
            message = worded(
                '{record} stays withheld for what its stored version says: "{words}".',
                record=row.number,
                words=doubt.words,
            )
            _say(row, None, message, worded("To decide, run: vivavoce review"))
    if extras == row.record.extras:
        return row
    return replace(
        row, record=replace(row.record, extras=extras, spots=spots, doubt=header_in_doubt)
    )
