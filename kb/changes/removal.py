"""`undo` and `remove`. Both add a change to the ledger, and so can be undone or looked up."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from kb.answers.lookup import Finder
from kb.changes.past import when_closed, when_removed
from kb.changes.permission import SCRIPT, Permission
from kb.changes.succession import removal_header
from kb.changes.transaction import Transaction
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.catalogue import Catalogue, entry_key, entry_name
from kb.model.description import Key
from kb.model.errors import RefusedError
from kb.model.records import Form, Record
from kb.storage.ledger import Change
from kb.storage.stored import catalogue_of


@dataclass(frozen=True)
class Undone:
    change: Change
    restored: int
    removed: int
    made_public: int
    withdrawn: int
    reopened: list[Reopened]


def _last_in_force(changes: list[Change]) -> Change:
    undone = {change.undoes for change in changes}
    for change in reversed(changes):
        if change.action == "erase":
            raise RefusedError(
                f"Change {change.number} was an erasure. Neither it nor what came before it can "
                "be undone. Use load or remove instead."
            )
        if change.undoes is None and change.number not in undone:
            return change
    raise RefusedError("There is no change left to undo.")


def undo(write: Transaction, permission: Permission = SCRIPT) -> Undone:
    ledger = write.ledger
    last = _last_in_force(ledger.changes())
    now, then = ledger.records(), ledger.records(as_of=last.number - 1)
    restored = {name: record for name, record in then.items() if record != now.get(name)}
    removed = now.keys() - then.keys()
    before, after = (catalogue_of(r, write.rules, write.progress) for r in (now, then))
    gone = dict.fromkeys(map(entry_key, then.keys() - now.keys()), when_removed(last))
    since = partial(when_closed, ledger, write.rules.schema)
    reopened = list(Exposure(before, after, since=since).reopened(gone).values())
    permission.check(reopened, write.directory.settings().guard_publishing)
    erased_again = ledger.erased(as_of=last.number - 1) - ledger.erased()
    change = write.next_change("undo", undoes=last.number)
    write.commit(after, change, restored, removed, erased=erased_again)
    was, is_now = before.public_names(), after.public_names()
    return Undone(last, len(restored), len(removed), len(is_now - was), len(was - is_now), reopened)


@dataclass(frozen=True)
class Removed:
    records: list[str]
    below: int
    """How many records were below them, and stay."""
    reopened: list[Reopened]


def _directly_below(catalogue: Catalogue) -> dict[Key, list[Key]]:
    structure, below = catalogue.structure, defaultdict(list)
    for key, wholes in structure.parents.items():
        for whole in wholes:
            below[whole].append(key)
    for key, attachment in structure.attachments.items():
        for interview in attachment.interviews:
            below[interview].append(key)
    for file, item in structure.items_of_files.items():
        below[item].append(file)
    return below


def all_below(catalogue: Catalogue, keys: Iterable[Key], through_records: bool = True) -> set[Key]:
    """Their parts, their interviews' items and their files; without `through_records`, the nearest."""
    below, waiting = _directly_below(catalogue), list(keys)
    start, found = set(waiting), set()
    while waiting:
        for key in below.get(waiting.pop(), ()):
            if key not in found:
                found.add(key)
                waiting += [key] * (through_records or key not in catalogue.records)
    return (found & catalogue.records.keys()) - start


def remove(
    write: Transaction,
    names: Iterable[str],
    permission: Permission = SCRIPT,
    with_parts: bool = False,
) -> Removed:
    records = write.ledger.records()
    before = catalogue_of(records, write.rules, write.progress)
    finder = Finder(before)
    things = list(dict.fromkeys(finder.find_one(name, records_only=True) for name in names))
    keys = {record.key for thing in things for record in thing.records}
    below = all_below(before, keys)
    if with_parts:
        things += [finder.thing(before.staff.nodes[key]) for key in sorted(below)]
        keys, below = keys | below, set()
    kept = {name: record for name, record in records.items() if entry_key(name) not in keys}
    after = catalogue_of(kept, write.rules, write.progress)
    exposed = Exposure(before, after).reopened()
    permission.check(exposed.values(), guarded=True, remedy="Remove or close those too. ")
    written: dict[str, Record] = {}
    for key in sorted(keys) if below else ():
        whole = before.records[key]
        for part in all_below(before, [key], through_records=False) - keys - exposed.keys():
            form = before.records[part].record.form
            name = entry_name(Form.WHOLE if entry_name(Form.WHOLE, part) in kept else form, part)
            if part not in before.structure.items_of_files:
                record = written.get(name, kept[name])
                mark = (removal_header(key), f"{whole.number} {whole.own_label}".strip())
                written[name] = replace(record, extras=[*record.extras, mark])
    if written:
        after = catalogue_of(kept | written, write.rules, write.progress)
    write.commit(after, write.next_change("remove"), written, records.keys() - kept.keys())
    shown = after.decisions.public
    reopened = [one for key, one in exposed.items() if key in shown]
    return Removed([str(thing) for thing in things], len(below - shown), reopened)
