"""`undo` and `remove`. Both add a change to the ledger, and so can be undone or looked up."""

from collections.abc import Iterable
from dataclasses import dataclass

from kb.catalogue import Catalogue, entry_key
from kb.description import Key
from kb.errors import RefusedError
from kb.storage.ledger import Change
from kb.storage.transaction import Transaction, catalogue_of
from kb.upkeep.lookup import Finder


@dataclass(frozen=True)
class Undone:
    change: Change
    restored: int
    removed: int
    made_public: int
    withdrawn: int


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


def undo(write: Transaction) -> Undone:
    ledger = write.ledger
    last = _last_in_force(ledger.changes())
    now, then = ledger.records(), ledger.records(as_of=last.number - 1)
    restored = {name: record for name, record in then.items() if record != now.get(name)}
    removed = now.keys() - then.keys()
    catalogue = catalogue_of(then, write.rules, write.progress)
    after = catalogue.public_names()
    before = write.previously_public()
    before = after if before is None else before
    erased_again = ledger.erased(as_of=last.number - 1) - ledger.erased()
    change = write.next_change("undo", undoes=last.number)
    write.commit(catalogue, change, restored, removed, erased=erased_again)
    return Undone(last, len(restored), len(removed), len(after - before), len(before - after))


def newly_exposed(before: Catalogue, after: Catalogue) -> list[Key]:
    """The records of which the public would see more."""

    def passages(catalogue: Catalogue, key: Key) -> set[tuple[int, int]]:
        blackout = catalogue.blackouts.over(key)
        return {(p.start, p.end) for p in blackout.passages} if blackout else set()

    return [
        key
        for key in after.records
        if key in after.decisions.public
        and (key not in before.decisions.public or passages(before, key) - passages(after, key))
    ]


def refuse_exposure(before: Catalogue, after: Catalogue, remedy: str) -> None:
    if exposed := newly_exposed(before, after):
        numbers = ", ".join(after.records[key].number for key in exposed[:10])
        raise RefusedError(
            f"This would publish all or part of {len(exposed):,} other record(s) that it now "
            f"closes: {numbers}. Nothing was changed. {remedy}"
        )


def remove(write: Transaction, names: Iterable[str], allow_publishing: bool) -> list[str]:
    records = write.ledger.records()
    before = catalogue_of(records, write.rules, write.progress)
    finder = Finder(before)
    things = list(dict.fromkeys(finder.find_one(name, records_only=True) for name in names))
    keys = {record.key for thing in things for record in thing.records}
    kept = {name: record for name, record in records.items() if entry_key(name) not in keys}
    after = catalogue_of(kept, write.rules, write.progress)
    if not allow_publishing:
        refuse_exposure(before, after, "Remove or close those too, or add --allow-publishing.")
    write.commit(after, write.next_change("remove"), {}, records.keys() - kept.keys())
    return [str(thing) for thing in things]
