"""`undo` and `remove`. Both add a change to the ledger, and so can be undone or looked up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from kb.answers.lookup import finder_for
from kb.changes.past import when_closed, when_removed
from kb.changes.plan import Plan
from kb.derivation.access.doubts import Mark, marked
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.catalogue import Catalogue, entry_key, entry_name
from kb.derivation.revision import Edit
from kb.model.description import Description, Key, local_id
from kb.model.errors import RefusedError
from kb.model.records import Form
from kb.storage.ledger import Change
from kb.storage.stored import Stored, described


@dataclass(frozen=True)
class Undone:
    change: Change
    restored: int
    removed: int
    made_public: int
    withdrawn: int
    reopened: list[Reopened]


def last_in_force(changes: list[Change]) -> Change:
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


def plan_undo(stored: Stored) -> Plan[Undone]:
    ledger = stored.ledger
    last = last_in_force(ledger.changes())
    # Every later change has been undone, so only what this one touched can differ.
    names = ledger.touched_by(last.number)
    now, then = ledger.some_records(names), ledger.some_records(names, as_of=last.number - 1)
    restored = {name: record for name, record in then.items() if record != now.get(name)}
    edit = Edit(described(restored, stored.rules), now.keys() - then.keys())
    revision = stored.revise(edit)
    gone = dict.fromkeys(map(entry_key, then.keys() - now.keys()), when_removed(last))
    since = partial(when_closed, ledger, stored.rules.schema)
    reopened = list(Exposure(revision.before, revision.after, since=since).reopened(gone).values())
    made_public, withdrawn = len(revision.made_public), len(revision.withdrawn)
    return Plan(
        stored,
        Undone(last, len(restored), len(edit.removed), made_public, withdrawn, reopened),
        revision,
        "undo",
        undoes=last.number,
        reopened=reopened,
        erased=ledger.erased(as_of=last.number - 1) - ledger.erased(),
    )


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


def plan_removal(stored: Stored, names: Sequence[str], with_parts: bool = False) -> Plan[Removed]:
    finder = finder_for(stored, names, with_parts=True)
    before = finder.catalogue
    things = list(dict.fromkeys(finder.find_one(name, records_only=True) for name in names))
    keys = {record.key for thing in things for record in thing.records}
    below = all_below(before, keys)
    if with_parts:
        things += [finder.thing(before.staff.nodes[key]) for key in sorted(below)]
        keys, below = keys | below, set()
    removed, kept = set(stored.entries(keys)), stored.entries(below)
    revision = stored.revise(Edit(removed=removed), below)
    exposed = Exposure(revision.before, revision.after).reopened()
    written: dict[str, Description] = {}
    for key in sorted(keys) if below else ():
        whole = before.records[key]
        for part in all_below(before, [key], through_records=False) - keys - exposed.keys():
            form = before.records[part].record.form
            name = entry_name(Form.WHOLE if entry_name(Form.WHOLE, part) in kept else form, part)
            if part not in before.structure.items_of_files:
                words = f"{whole.number} {whole.own_label}".strip()
                written[name] = marked(
                    written.get(name, kept[name]), Mark.REMOVED, words, local_id(key)
                )
    if written:
        revision = stored.revise(Edit(written, removed), below)
    shown = revision.after.decisions.public
    reopened = [one for key, one in exposed.items() if key in shown]
    return Plan(
        stored,
        Removed([str(thing) for thing in things], len(below - shown), reopened),
        revision,
        "remove",
        reopened=list(exposed.values()),
        guarded=True,
        remedy="Remove or close those too. ",
    )
