"""Deciding doubts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from kb.answers.lookup import Finder
from kb.changes.permission import SCRIPT, Permission
from kb.changes.transaction import Transaction
from kb.derivation.access.doubts import Doubt, Reach
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.access.rulings import Verdict, ruling_record
from kb.derivation.catalogue import Catalogue, entry_name
from kb.model.description import Key, describe
from kb.model.errors import NotFoundError, RefusedError
from kb.model.records import Form, Record
from kb.storage.stored import catalogue_of


@dataclass(frozen=True)
class Decided:
    doubts: int
    reopened: list[Reopened]
    waiting: int
    """How many groups still wait."""


def _meant(catalogue: Catalogue, name: str) -> tuple[list[Doubt], bool]:
    """The doubts of a group or of a record: those that wait, or else those to decide anew."""
    decisions, is_group = catalogue.decisions, True
    found = [doubt for doubt in decisions.doubts if doubt.group == name]
    if not found:
        in_doubt = {doubt.record for doubt in decisions.doubts}
        in_doubt |= {catalogue.structure.items_of_files.get(key, key) for key in in_doubt}
        finder, is_group = Finder(catalogue), False
        things = [t for t in finder.find_all(name) if any(r.key in in_doubt for r in t.records)]
        if not things:
            raise NotFoundError(
                f"No doubt is about {name!r} itself. To list them, run: vivavoce review"
            )
        thing = things[0] if len(things) == 1 else finder.find_one(name)
        keys: set[Key] = catalogue.renditions.with_files({record.key for record in thing.records})
        found = [doubt for doubt in decisions.doubts if doubt.record in keys]
    waiting = [doubt for doubt in found if not decisions.doubts[doubt] and decisions.matters(doubt)]
    return waiting or [doubt for doubt in found if decisions.doubts[doubt]] or found, is_group


def _rulings(catalogue: Catalogue, name: str, verdict: Verdict, always: bool) -> Iterable[Record]:
    doubts, is_group = _meant(catalogue, name)
    today = catalogue.rules.today
    if always and (not is_group or doubts[0].reach is Reach.SUMMARY):
        raise RefusedError(
            f"--always takes a group whose words can recur, and {name!r} is not one. Leave it out."
        )
    if always:
        yield ruling_record(doubts[0], verdict, None, today)
    for doubt in doubts:
        if not always or catalogue.decisions.doubts[doubt]:
            yield ruling_record(doubt, verdict, catalogue.records[doubt.record].number, today)


def decide(
    write: Transaction,
    verdicts: Mapping[str, Verdict],
    always: bool = False,
    permission: Permission = SCRIPT,
) -> Decided:
    """`verdicts` are by a group's id or a record's identifier. All are stored as one change."""
    records = write.ledger.records()
    before = catalogue_of(records, write.rules, write.progress)
    groups_first = sorted(verdicts, key=lambda name: not _meant(before, name)[1])
    written = {
        entry_name(Form.WHOLE, describe(ruling, write.rules.schema).key): ruling
        for name in groups_first
        for ruling in _rulings(before, name, verdicts[name], always)
    }
    after = catalogue_of(records | written, write.rules, write.progress)
    reopened = list(Exposure(before, after).reopened().values())
    # Deciding is itself the answer that the guard asks for.
    permission.check(reopened, guarded=False)
    write.commit(after, write.next_change("review"), written, ())
    decisions = after.decisions
    changed = sum(
        verdict != before.decisions.doubts.get(d) for d, verdict in decisions.doubts.items()
    )
    return Decided(changed, reopened, len({doubt.group for doubt in decisions.waiting}))
