"""What is in doubt, grouped by its wording, and deciding it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from kb.access.doubts import Doubt, Reach, place_of, reason_in_full
from kb.access.exposure import Exposure, Reopened
from kb.access.rulings import Verdict, ruling_record
from kb.catalogue import Catalogue, entry_name
from kb.description import Key, describe
from kb.errors import NotFoundError, RefusedError
from kb.permission import SCRIPT, Permission
from kb.records import Form, Record
from kb.storage.transaction import Transaction, catalogue_of
from kb.upkeep.lookup import Finder
from kb.wording import worded


@dataclass(frozen=True)
class Doubted:
    """One doubt about one record."""

    identifier: str
    title: str
    profile: str
    reason: str
    words: str
    place: str
    withheld: str
    """record, transcript or summary."""
    group: str
    hint: str


@dataclass(frozen=True)
class Group:
    id: str
    cause: str
    words: str
    withheld: str
    records: list[Doubted]
    withholds: int
    """How many records it keeps back, with all that is below them."""
    verdict: str | None = None


def doubted(doubt: Doubt, catalogue: Catalogue) -> Doubted:
    record = catalogue.records[doubt.record]
    withheld = "record" if doubt.reach is Reach.UNSTATED else doubt.reach.value
    names = (record.number, record.own_label, record.profile.id)
    return Doubted(
        *names,
        reason_in_full(doubt, record),
        doubt.words,
        place_of(doubt, record),
        withheld,
        doubt.group,
        doubt.hint,
    )


def groups(catalogue: Catalogue, decided: bool = False) -> list[Group]:
    """Those that wait, or those that are decided. The one that withholds most comes first."""
    decisions = catalogue.decisions
    by_wording: dict[tuple[str, Verdict | None], list[Doubt]] = defaultdict(list)
    for doubt in [d for d, v in decisions.doubts.items() if v] if decided else decisions.waiting:
        by_wording[doubt.group, decisions.doubts[doubt]].append(doubt)
    found = []
    for (group, verdict), doubts in by_wording.items():
        records = list(dict.fromkeys(doubted(doubt, catalogue) for doubt in doubts))
        reach = len(set().union(*map(decisions.withheld_by, doubts)))
        cause = worded(doubts[0].cause.value)
        found.append(
            Group(group, cause, doubts[0].words, records[0].withheld, records, reach, verdict)
        )
    return sorted(found, key=lambda group: (-group.withholds, group.words))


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
