"""Proposed matches, which wait in a file until someone decides them."""

import json
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

from kb.answers.linking.blocking import Blocking
from kb.answers.linking.commonness import Commonness
from kb.answers.linking.entities import Entity
from kb.answers.linking.scoring import weigh
from kb.derivation.graph.matches import ACCEPTED, Match, is_own_id
from kb.derivation.joins.groups import joined_groups
from kb.model.errors import KnowledgeBaseError
from kb.model.messages import LANGUAGES, translated
from kb.storage.directory import Directory
from kb.storage.durable import replace_file

LOWEST_SCORE = 0.5


class End(NamedTuple):
    id: str
    label: str
    about: str


@dataclass(frozen=True)
class Proposal:
    kind: str
    one: End
    other: End
    score: float
    evidence: dict[str, list[str]]
    """In each language."""
    source: str = ""
    """The authority, unless both ends are ours."""

    @property
    def id(self) -> str:
        return self.decided("").id

    def decided(self, verdict: str) -> Match:
        names, evidence = f"{self.one.label} / {self.other.label}", "; ".join(self.evidence["en"])
        return Match(
            self.one.id, self.other.id, self.kind, names, verdict, "", self.source, evidence
        )


class Search(NamedTuple):
    proposals: list[Proposal]
    compared: int
    crowded: int


def _end(entity: Entity) -> End:
    return End(entity.id, entity.names[0], ", ".join(filter(None, (entity.born, entity.seen_in))))


def propose(
    ours: Sequence[Entity],
    theirs: Sequence[Entity] | None,
    source: str = "",
    lowest: float = LOWEST_SCORE,
) -> Search:
    blocking, found = Blocking(ours, theirs), {}
    commonness = Commonness([*ours, *(theirs or ())])
    for (one, other), namesakes in blocking.namesakes.items():
        if (weighed := weigh(one, other, namesakes, commonness)) and weighed[0] >= lowest:
            evidence = {tag: [translated(words, tag) for words in weighed[1]] for tag in LANGUAGES}
            found[one.id, other.id] = Proposal(
                one.kind, _end(one), _end(other), round(weighed[0], 2), evidence, source
            )
    return Search(list(found.values()), len(blocking.namesakes), len(blocking.crowded))


def undecided(proposals: Iterable[Proposal], matches: Collection[Match]) -> list[Proposal]:
    """Best first. A decision on one of several merged things holds for them all."""
    groups = joined_groups(
        (m.one, m.other) for m in matches if m.verdict == ACCEPTED and is_own_id(m.other)
    )

    def ends(one: str, other: str) -> frozenset[str]:
        return frozenset(min(groups.get(end, {end})) for end in (one, other))

    decided = {ends(match.one, match.other) for match in matches}
    left = [
        p for p in proposals if len(pair := ends(p.one.id, p.other.id)) > 1 and pair not in decided
    ]
    return sorted(left, key=lambda p: (-p.score, p.one.label, p.one.id, p.other.id))


def waiting(directory: Directory) -> list[Proposal]:
    try:
        return [
            Proposal(**entry | {"one": End(*entry["one"]), "other": End(*entry["other"])})
            for entry in json.loads(directory.proposals_file.read_bytes())
        ]
    except FileNotFoundError:
        return []
    except (ValueError, TypeError, KeyError):
        raise KnowledgeBaseError(
            f"{directory.proposals_file} is damaged. Delete it, and run link again."
        ) from None


def keep(
    directory: Directory,
    proposals: list[Proposal],
    source: str,
    kinds: Collection[str],
    ledger: str,
) -> None:
    """In place of those that the last such search left. `ledger` is the one that they came from."""
    with directory.locked():
        if directory.pointer().ledger != ledger:
            raise KnowledgeBaseError("Someone was erased meanwhile. Run link again.")
        others = [p for p in waiting(directory) if p.source != source or p.kind not in kinds]
        content = json.dumps(
            [asdict(proposal) for proposal in others + proposals], ensure_ascii=False
        )
        replace_file(directory.proposals_file, content.encode())
