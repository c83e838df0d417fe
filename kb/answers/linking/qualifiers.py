"""What a name says beside itself, to tell its bearer from a namesake."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from kb.answers.linking.names import GENERATION, INITIAL, NICKNAME, compact
from kb.model.folding import narrow
from kb.model.kinds import Kind
from kb.model.scripts import has_alphabet, has_han

_IN_BRACKETS = re.compile(r"\(([^()]+)\)")
_DEATH = re.compile(r"(?:\d{4}\??[-~–]|\bd\. ?)(\d{4})")


@lru_cache(maxsize=65536)
def _of_name(name: str, kind: Kind) -> list[tuple[str, str]]:
    name = narrow(name)
    brackets = [
        text
        for text in _IN_BRACKETS.findall(name)
        # Hanja are another spelling, and life dates are compared as dates.
        if (not has_han(text) or has_han(name.partition("(")[0]))
        and not (kind is Kind.PERSON and re.search(r"\d{4}", text))
    ]
    if kind is Kind.PLACE and has_alphabet(name):
        brackets += name.split(",")[1:2]
    found = [("gloss", text) for text in brackets]
    if kind is Kind.PERSON:
        bare = _IN_BRACKETS.sub("", NICKNAME.sub("", name))
        found += [("generation", text) for text in GENERATION.findall(bare)]
        found += [("initials", "".join(INITIAL.findall(GENERATION.sub("", bare))))]
        found += [("death", year) for year in _DEATH.findall(name)]
    found = [(sort, compact(text)) for sort, text in found if compact(text)]
    # C is not C++.
    return [*found, ("signs", "".join(re.findall("[#+]", name)) + ".")]


def qualifiers(names: Iterable[str], kind: Kind) -> dict[str, set[str]]:
    found = defaultdict(set)
    for name in names:
        for sort, text in _of_name(name, kind):
            found[sort].add(text)
    return found


def _agree(sort: str, one: str, other: str) -> bool:
    """Ill. is Illinois, but II is not III."""
    may_be_short = sort in ("gloss", "initials") and not any(map(str.isdigit, one + other))
    return one == other or (may_be_short and (one.startswith(other) or other.startswith(one)))


def tell_apart(ours: dict[str, set[str]], theirs: dict[str, set[str]]) -> bool:
    return any(
        not any(_agree(sort, one, other) for one in ours[sort] for other in theirs[sort])
        for sort in ours.keys() & theirs.keys()
    )
