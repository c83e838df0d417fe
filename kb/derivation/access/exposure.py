"""What a change would publish that was withheld before it."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from kb.derivation.access.doubts import Doubt
from kb.derivation.access.statements import NEVER, Reason
from kb.derivation.access.timelines import segments_of
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description, Key
from kb.model.messages import joined, worded
from kb.model.rdf import VV
from kb.model.schema.profile import Nature
from kb.model.values.model import Contents, Passage, Reference, Transcript

# These follow other records, and were never withheld for themselves.
_FOLLOWING = (Reason.HOLDS_NOTHING, Reason.NOT_REACHED, Reason.ITEM_WITHHELD, Reason.ITEM_LIMITED)
_TELLING_LENGTH = 8


@dataclass(frozen=True)
class Reopened:
    identifier: str
    title: str
    profile: str
    reason: str

    @classmethod
    def of(cls, record: Description, reason: str) -> "Reopened":
        return cls(record.number, record.own_label, record.profile.id, reason)


def _said(record: Description) -> dict[tuple[str, str], str]:
    """Each value and segment, with its field's name. A long text is the same in any field."""
    found = {(header, text): header for header, text in record.record.extras}
    for field, value in record.statements():
        if isinstance(value, Contents | Transcript):
            parts = value.segments if isinstance(value, Contents) else value.cues
            texts = [f"{part.start} {part.title} {part.text}" for part in parts]
        else:
            # A link shows once its target is public, and the target is named if need be.
            texts = [] if isinstance(value, Reference) else [value.text]
        found |= {(field.path, text): field.name for text in texts}
    return {(at * (len(text) < _TELLING_LENGTH), text): name for (at, text), name in found.items()}


def _more_cues(old: Description, new: Description) -> int:
    """A full transcript may come back in place of one that was cut."""
    then, now = ({s.start for found in segments_of(one) for s in found} for one in (old, new))
    return len(now - then) if then else 0


class Exposure:
    """`formerly` gives the old key of a renumbered record, and `since` words for when one was closed."""

    def __init__(
        self,
        before: Catalogue,
        after: Catalogue,
        formerly: Mapping[Key, Key] | None = None,
        since: Callable[[Key], str] = lambda _: "",
    ) -> None:
        self._before, self._after, self._formerly, self._since = (
            before,
            after,
            formerly or {},
            since,
        )
        self._redactions = before.redaction(), after.redaction()

    def reopened(self, removed: Mapping[Key, str] | None = None) -> dict[Key, Reopened]:
        """`removed`: for records that are back, words for when they went."""
        before, after, found = self._before, self._after, {}
        for key, record in after.records.items():
            if key not in after.decisions.public and key not in after.decisions.for_readers:
                continue
            old = before.records.get(self._formerly.get(key, key))
            if key not in after.decisions.public:
                reason = self._to_readers(old, record) if old else ""
            elif old is None:
                reason = (removed or {}).get(key, "")
            elif old.key in before.decisions.public:
                reason = joined(*self._parts(old, record))
            else:
                reason = self._why_withheld(old.key)
            if reason:
                found[key] = Reopened.of(record, reason)
        return found

    def _to_readers(self, old: Description, new: Description) -> str:
        before = self._before.decisions
        if old.key in before.for_readers or old.key in before.public:
            return joined(*self._parts(old, new))
        return worded("It was withheld from readers too.")

    def _why_withheld(self, key: Key) -> str:
        decisions = self._before.decisions
        standing = decisions.standings[key]
        if standing.reason in _FOLLOWING:
            return ""
        source, why = standing.because_of or key, worded(standing.reason.value)
        quoted = [doubt.reason for doubt in self._doubts.get(source, ())]
        if standing.reason in (Reason.DOUBT, Reason.INHERITED_DOUBT) and quoted:
            return joined(worded("It was in doubt, as {why}", why=quoted[0]))
        if standing.opens != NEVER:
            withheld = worded(
                "It was to be withheld until {day}: {why}.", day=standing.opens, why=why
            )
        else:
            withheld = worded("It was withheld: {why}.", why=why)
        return joined(withheld, self._since(source) if standing.reason is not Reason.SILENT else "")

    @cached_property
    def _doubts(self) -> dict[Key, list[Doubt]]:
        found: dict[Key, list[Doubt]] = {}
        for doubt in self._before.decisions.waiting:
            found.setdefault(doubt.record, []).append(doubt)
        return found

    @cached_property
    def _rules_differ(self) -> bool:
        """Whether any record may show more, though nothing about it has changed."""
        before, after = self._before, self._after
        return before.rules.policy != after.rules.policy or _concealed(before) != _concealed(after)

    def _was_limited(self, key: Key) -> bool:
        before = self._before
        limits: tuple[Collection[Key], ...] = (
            before.blackouts.by_record,
            before.decisions.without_speech,
            before.decisions.without_summary,
            before.pseudonyms.unnamed,
        )
        return any(key in limited for limited in limits)

    def _parts(self, old: Description, new: Description) -> Iterator[str]:
        was_held = VV.heldText in old.values and VV.timedText in new.values
        if was_held or (new.key in self._after.served and old.key not in self._before.served):
            yield worded("The file itself was not published until now.")
            return
        changed = old.record is not new.record and not old.record.says_the_same_as(new.record)
        if not (changed or self._was_limited(old.key) or self._rules_differ):
            return
        then, now = self._before.blackouts.over(old.key), self._after.blackouts.over(new.key)
        for passage in then.passages if then else ():
            if not any(_covers(other, passage) for other in (now.passages if now else ())):
                yield worded('Its passage "{passage}" was closed until now.', passage=passage.text)
        hidden = _said(old).keys() - _said(self._redactions[0].redact(old, False)).keys()
        shown = _said(self._redactions[1].redact(new, False))
        if names := dict.fromkeys(name for said, name in shown.items() if said in hidden):
            yield worded(
                "It withheld some or all of these fields: {names}.", names=", ".join(names)
            )
        elif old.profile.nature is Nature.ATTACHMENT and (more := _more_cues(old, new)):
            yield worded("Its transcript has {count} more cue(s) than before.", count=more)


def _covers(one: Passage, other: Passage) -> bool:
    if other.start is not None and other.end is not None:
        return one.start is not None and one.start <= other.start and other.end <= (one.end or 0)
    ours, theirs = one.pages or (0, 0), other.pages or (0, 0)
    return ours[0] <= theirs[0] and theirs[1] <= ours[1]


def _concealed(catalogue: Catalogue) -> list[object]:
    return [(p.names, p.own, p.spared) for p in catalogue.pseudonyms.concealed]
