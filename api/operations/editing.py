"""Saving what was typed in a form. It is read, checked and planned as a row of a table is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import cast

from kb.answers.drafts import Cells, Draft, draft_of, filled_in, number_for
from kb.changes.batch import Batch
from kb.changes.loading import note_who_brings, plan_load
from kb.changes.permission import Permission, WouldPublishError
from kb.changes.plan import Plan
from kb.changes.transaction import carry_out
from kb.derivation.access.doubts import mark_in
from kb.derivation.access.exposure import Reopened
from kb.derivation.access.statements import restricts
from kb.derivation.catalogue import entry_key, entry_name
from kb.model.description import Description, describe, local_id
from kb.model.errors import RefusedError
from kb.model.folding import narrow
from kb.model.messages import joined, worded
from kb.model.problems import Problem, record_problem
from kb.model.progress import SILENT, Progress
from kb.model.rdf import VV
from kb.model.records import TYPED_IN, Form
from kb.model.values.model import Remark
from kb.storage.directory import Directory
from kb.storage.stored import Stored
from loaders.mapping.batches import BatchReader, ReadOptions
from loaders.mapping.headers import header_indexes
from loaders.mapping.own_columns import headers_of
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.export_headers import RESTRICTS, STAFF

_TAKEN = Remark(
    "error",
    "duplicate",
    worded("Another record already has this number."),
    worded("Give it its own, or edit that record."),
)
_MOVES = worded(
    "This changes what the record is known by, so its permanent address changes. "
    "Records that name the old number must be corrected."
)


class RejectedError(RefusedError):
    def __init__(self, problems: list[Problem]) -> None:
        errors = [problem for problem in problems if problem.severity == "error"]
        super().__init__(joined(*(words for p in errors[:5] for words in (p.message, p.remedy))))
        self.problems = problems


class OvertakenError(RefusedError):
    """Someone else has saved the record since the draft was opened."""

    def __init__(self, opened: Draft, current: Draft, by: str) -> None:
        super().__init__(worded("Someone else has changed this record meanwhile."))
        self.opened, self.current, self.by = opened, current, by


class UnconfirmedError(WouldPublishError):
    """All that someone must see before it is saved."""

    def __init__(self, reopened: list[Reopened], notices: list[str]) -> None:
        super().__init__(reopened)
        self.notices, self.seen = notices, sha256(repr(notices).encode()).hexdigest()


@dataclass(frozen=True)
class Saved:
    iri: str
    """Of the first record. Empty where nothing had changed."""
    warnings: list[Problem]


def _current(stored: Stored, draft: Draft) -> Description:
    entries = stored.entries([draft.key])
    found = entries.get(entry_name(Form.WHOLE, draft.key)) or entries.get(
        entry_name(Form.CARRIED, draft.key)
    )
    if found is None:
        raise RefusedError(worded("There is no record at this address."))
    now = draft_of(stored, found)
    if now.version != draft.version:
        change = stored.ledger.change(now.version)
        raise OvertakenError(
            draft_of(stored, found, draft.version), now, f"{change.user}, {change.time[:16]}"
        )
    return found


def _completed(stored: Stored, draft: Draft, current: Description | None, user: str) -> Draft:
    ontology, today, fields = stored.rules.schema.ontology, stored.rules.today, draft.profile.fields
    own: Cells = {VV.cataloguer: [user.removeprefix("token ")], VV.cataloguedOn: [str(today)]}
    cells = (
        {} if current else {path: texts for path, texts in own.items() if path not in draft.cells}
    )
    cells[VV.revisedOn] = [str(today)]
    for field in draft.profile.access_fields if current else ():
        # An empty cell in a table lifts nothing, but here someone has seen the text and deleted it.
        is_liftable = field.governs in ("", "until") and not field.delays
        if (
            current
            and is_liftable
            and field.path not in draft.cells
            and restricts(current, field, ontology, today)
        ):
            cells[field.path] = ["none"]
    return filled_in(
        draft.with_cells({path: texts for path, texts in cells.items() if path in fields})
    )


def _read(stored: Stored, draft: Draft, current: Description | None, user: str) -> Batch:
    headers = headers_of(header_indexes(stored.rules.schema)[draft.profile.id])
    said = [
        (header, text)
        for field, header in headers.items()
        for text in draft.cells.get(field.path) or [""]
    ]
    emptied = dict(current.record.extras if current else ()).keys() - dict(draft.extras).keys()
    for header, text in (
        *draft.extras,
        *((header, "") for header in sorted(emptied) if not mark_in(header)),
    ):
        said.append(
            ((RESTRICTS if current and header == current.record.doubt else STAFF) + header, text)
        )
    sheet = as_sheet(TYPED_IN, draft.profile.id, [Entry(1, said)])
    sheet.sources = {1: (TYPED_IN, user)}
    reader = BatchReader(stored.rules, ReadOptions())
    reader.read_sheet(sheet)
    batch = reader.finish()
    for record in batch.records if current and current.record.form is Form.WHOLE else ():
        if record.origin:
            record.origin.succeeds, batch.update = draft.key, True
    return batch


def _following(
    stored: Stored, old: Description, new: Description
) -> Iterator[tuple[Draft, Description]]:
    """The files and consent forms of a record that gets another key."""
    for file in stored.near([old.key]).values():
        if file.record.form is Form.WHOLE and file.first_key(VV.attachedTo) == local_id(old.key):
            yield draft_of(stored, file).with_cells({VV.attachedTo: [local_id(new.key)]}), file
    structure = stored.catalogue([old.key]).structure
    for key in structure.forms_for(old.key):
        form, named = structure.records[key], structure.covered[key]
        if narrow(new.number) not in named:
            # A number that another record has too still stands for that one.
            kept = [name for name, keys in named.items() if keys != [old.key]]
            cells = {VV.consentFor: [*kept, number_for(stored, new)]}
            yield draft_of(stored, form).with_cells(cells), form


def _plan(
    stored: Stored, directory: Directory, drafts: list[Draft], user: str
) -> tuple[Plan[Saved], list[str]]:
    """Also gives what needs confirming, besides what it publishes."""
    pairs = [(draft, _current(stored, draft) if draft.key else None) for draft in drafts]
    pairs = [
        (d, now) for d, now in pairs if not (now and d.says_the_same_as(draft_of(stored, now)))
    ]
    batch, notices, keys = Batch(files=[TYPED_IN], action="edit"), [], []
    for draft, current in pairs:
        part = _read(stored, _completed(stored, draft, current, user), current, user)
        if not part.records:
            raise RefusedError(worded("The form is empty."))
        described = describe(part.records[0], stored.rules.schema)
        keys.append(key := described.key)
        if key and key != draft.key and stored.record(key):
            raise RejectedError(
                [record_problem(part.records[0], draft.profile, draft.profile.keys[0][-1], _TAKEN)]
            )
        if current and key and key != draft.key:
            notices.append(_MOVES)
            pairs += _following(stored, current, described)
        batch.records += part.records
        batch.problems += part.problems
        batch.update |= part.update
    if not pairs:
        return Plan(stored, Saved("", [])), []
    note_who_brings(batch, directory, user)
    plan = plan_load(batch, stored)
    problems = [p for p in plan.outcome.problems if p.severity != "note" and p.code != "emptied"]
    if plan.revision is None:
        raise RejectedError(problems)
    # A row may replace a record that has another of its numbers. A form replaces only its own.
    own = {draft.key for draft, _ in pairs}
    replaced = (n for n in plan.revision.edit.removed if n == entry_name(Form.WHOLE, entry_key(n)))
    if (
        any(entry_key(name) not in own for name in replaced)
        or keys[0] not in plan.revision.after.records
    ):
        first = pairs[0][0].profile
        raise RejectedError([record_problem(batch.records[0], first, first.keys[0][-1], _TAKEN)])
    notices += [problem.message for problem in problems if problem.code == "kept"]
    saved = Saved(
        plan.revision.after.staff.nodes[keys[0]], [p for p in problems if p.code != "kept"]
    )
    return cast(Plan[Saved], replace(cast(Plan[object], plan), outcome=saved)), list(
        dict.fromkeys(notices)
    )


def save(
    directory: Directory,
    drafts: Callable[[Stored], list[Draft]],
    user: str,
    permission: Permission,
    seen: str = "",
    progress: Progress = SILENT,
) -> Saved:
    """All or nothing. `seen` is from the UnconfirmedError that someone has answered."""

    def planner(stored: Stored) -> Plan[Saved]:
        plan, notices = _plan(stored, directory, drafts(stored), user)
        unconfirmed = UnconfirmedError(list(plan.reopened), notices)
        if notices and seen != unconfirmed.seen:
            raise unconfirmed
        try:
            permission.check(plan.reopened, guarded=True)
        except WouldPublishError:
            raise unconfirmed from None
        return plan

    return carry_out(directory, planner, permission, progress, user)
