"""Deciding doubts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from kb.answers.lookup import Finder, finder_for
from kb.changes.plan import Plan
from kb.derivation.access.decisions import DOUBTED
from kb.derivation.access.doubts import Cause, Doubt, Reach
from kb.derivation.access.exposure import Exposure, Reopened
from kb.derivation.access.rulings import Verdict, ruling_record
from kb.derivation.catalogue import entry_name
from kb.derivation.revision import Edit
from kb.model.description import Key, describe
from kb.model.errors import NotFoundError, RefusedError
from kb.model.rdf import VV
from kb.model.records import Form, Record
from kb.storage.stored import Stored


@dataclass(frozen=True)
class Decided:
    doubts: int
    reopened: list[Reopened]
    waiting: int
    """How many groups still wait."""


def _meant(finder: Finder, name: str) -> tuple[list[Doubt], bool]:
    """The doubts of a group or of a record: those that wait, or else those to decide anew."""
    catalogue = finder.catalogue
    decisions, is_group = catalogue.decisions, True
    found = [doubt for doubt in decisions.doubts if doubt.group == name]
    if not found:
        in_doubt = {doubt.record for doubt in decisions.doubts}
        in_doubt |= {catalogue.structure.items_of_files.get(key, key) for key in in_doubt}
        is_group = False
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


def _rulings(finder: Finder, name: str, verdict: Verdict, always: bool) -> Iterable[Record]:
    catalogue, (doubts, is_group) = finder.catalogue, _meant(finder, name)
    today = catalogue.rules.today
    if always and (not is_group or doubts[0].reach is Reach.SUMMARY):
        raise RefusedError(
            f"--always takes a group whose words can recur, and {name!r} is not one. Leave it out."
        )
    if verdict is Verdict.DESCRIPTION_ONLY and any(d.reach is Reach.FILE for d in doubts):
        raise RefusedError(f"The doubt about {name!r} is about a file. Open it, or close it.")
    if always:
        yield ruling_record(doubts[0], verdict, None, today)
    for doubt in doubts:
        if not always or catalogue.decisions.doubts[doubt]:
            yield ruling_record(doubt, verdict, catalogue.records[doubt.record].number, today)


def _approved(finder: Finder, name: str, user: str) -> Iterable[Record]:
    """With who approved and when, where their standard has fields for that (WH/T 99.1, 6.2)."""
    filled = {
        VV.reviewer: [user.removeprefix("token ")],
        VV.reviewedOn: [str(finder.catalogue.rules.today)],
    }
    for doubt in _meant(finder, name)[0]:
        new = finder.catalogue.records[doubt.record]
        if doubt.cause is Cause.NEW and filled.keys() <= new.profile.fields.keys():
            yield replace(new.record, cells=filled | new.record.cells)


def plan_decisions(
    stored: Stored, verdicts: Mapping[str, Verdict], always: bool = False, user: str = ""
) -> Plan[Decided]:
    """`verdicts` are by a group's id or a record's identifier. All are stored as one change."""
    doubted = stored.filed([DOUBTED])
    finder = finder_for(stored, verdicts, also=doubted)
    groups_first = sorted(verdicts, key=lambda name: not _meant(finder, name)[1])
    rulings = (r for name in groups_first for r in _rulings(finder, name, verdicts[name], always))
    approved = (
        r
        for name in verdicts
        if verdicts[name] is not Verdict.CLOSED
        for r in _approved(finder, name, user)
    )
    rows = (describe(record, stored.rules.schema) for record in (*rulings, *approved))
    revision = stored.revise(Edit({entry_name(Form.WHOLE, row.key): row for row in rows}), doubted)
    before, after = revision.before.decisions, revision.after.decisions
    reopened = list(Exposure(revision.before, revision.after).reopened().values())
    changed = sum(verdict != before.doubts.get(doubt) for doubt, verdict in after.doubts.items())
    outcome = Decided(changed, reopened, len({doubt.group for doubt in after.waiting}))
    # Deciding is itself the answer that the guard asks for.
    return Plan(stored, outcome, revision, "review", reopened=reopened, guarded=False)
