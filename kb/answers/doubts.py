"""What is in doubt, grouped by its wording."""

from collections import defaultdict
from dataclasses import dataclass

from kb.derivation.access.decisions import DOUBTED
from kb.derivation.access.doubts import Doubt, Reach, place_of, reason_in_full
from kb.derivation.access.rulings import Verdict
from kb.derivation.catalogue import Catalogue
from kb.model.messages import worded
from kb.storage.stored import Stored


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
    """record, transcript, summary or file."""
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


def in_doubt(stored: Stored) -> Catalogue:
    """At least the records that have doubts, and all that is below them."""
    keys = stored.filed([DOUBTED])
    return stored.catalogue(keys, keys or ())
