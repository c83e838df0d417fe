"""How likely two things are to be one, and why.

Evidence adds up in log-odds. The weights are a judgement, and were fitted to no data.
"""

import math
from typing import NamedTuple

from rapidfuzz import fuzz

from kb.answers.linking.entities import Entity
from kb.answers.linking.names import compact, spoken_forms, written_forms
from kb.model.kinds import Kind
from kb.model.messages import worded
from kb.storage.search.tokens import HAN

_SAME_NAME, _ACROSS_SCRIPTS, _SIMILAR_NAME = 0.7, 0.2, 0.2
_SAME_BIRTHDAY, _SAME_BIRTH_YEAR, _SAME_PERIOD = 5.0, 2.5, 1.5
_SHARED_PLACE, _SHARED_CONTEXT, _MOST_SHARED = 0.8, 0.8, 3
_PER_DOUBLING_OF_NAMESAKES = 0.45
SIMILAR = 85


class Evidence(NamedTuple):
    weight: float
    words: str


def _name_evidence(one: Entity, other: Entity) -> Evidence | None:
    kind, pairs = one.kind, [(a, b) for a in one.names for b in other.names]
    for a, b in sorted(pairs, key=lambda pair: pair[0] != pair[1]):
        if written_forms(a, kind) & written_forms(b, kind):
            wording = (
                worded("the same name: {one}", one=a)
                if a == b
                else worded("forms of one name: {one}, {other}", one=a, other=b)
            )
            return Evidence(_SAME_NAME, wording)
    for a, b in pairs:
        if spoken_forms(a, kind) & written_forms(b, kind) or spoken_forms(b, kind) & written_forms(
            a, kind
        ):
            return Evidence(
                _ACROSS_SCRIPTS, worded("one name in two scripts: {one}, {other}", one=a, other=b)
            )
    for a, b in pairs if kind is not Kind.PERSON else ():
        # The third and the fourth congress are alike in all but what matters.
        numbers = [[c for c in compact(name) if c.isnumeric()] for name in (a, b)]
        if numbers[0] == numbers[1] and fuzz.ratio(compact(a), compact(b)) >= SIMILAR:
            return Evidence(_SIMILAR_NAME, worded("similar names: {one}, {other}", one=a, other=b))
    return None


def _han_names(entity: Entity) -> set[str]:
    return {
        form
        for name in entity.names
        for form in written_forms(name, entity.kind)
        if HAN.match(form)
    }


def contradiction(one: Entity, other: Entity) -> str | None:
    """Why they cannot be one, if anything shows it."""
    if (
        one.born
        and other.born
        and not (one.born.startswith(other.born) or other.born.startswith(one.born))
    ):
        return f"they were born in {one.born} and {other.born}"
    if one.sex and other.sex and one.sex != other.sex:
        return "their sexes differ"
    if one.code and other.code and one.code != other.code:
        return f"their codes are {one.code} and {other.code}"
    if (
        one.period
        and other.period
        and (one.period[1] < other.period[0] or other.period[1] < one.period[0])
    ):
        return "their dates do not overlap"
    if one.id in other.within or other.id in one.within:
        return "one lies within the other"
    if (
        one.within
        and other.within
        and not (one.within <= other.within or other.within <= one.within)
    ):
        return "they lie in different places"
    if not one.apart.isdisjoint(other.apart):
        return "a catalogue lists them side by side"
    if (
        one.kind is Kind.PERSON
        and (ours := _han_names(one))
        and (theirs := _han_names(other))
        and ours.isdisjoint(theirs)
    ):
        return "their names are written with different characters"
    return None


def weigh(one: Entity, other: Entity, namesakes: int) -> tuple[float, list[str]] | None:
    """A score from 0 to 1 and the evidence, unless they cannot be one."""
    if contradiction(one, other) or not (name := _name_evidence(one, other)):
        return None
    found = [name]
    if namesakes > 2:
        crowd = worded("{count:,} things have such a name", count=namesakes)
        found.append(Evidence(-_PER_DOUBLING_OF_NAMESAKES * math.log2(namesakes / 2), crowd))
    if one.born and other.born:
        born = min(one.born, other.born)
        found.append(
            Evidence(
                _SAME_BIRTHDAY if len(born) > 4 else _SAME_BIRTH_YEAR,
                worded("both born {born}", born=born),
            )
        )
    if one.period and other.period:
        found.append(Evidence(_SAME_PERIOD, worded("their dates overlap")))
    for place in sorted(one.places.keys() & other.places.keys())[:1]:
        found.append(
            Evidence(_SHARED_PLACE, worded("both linked to {name}", name=one.places[place]))
        )
    for shared in sorted(one.context.keys() & other.context.keys())[:_MOST_SHARED]:
        found.append(
            Evidence(_SHARED_CONTEXT, worded("both linked to {name}", name=one.context[shared]))
        )
    return 1 / (1 + math.exp(-sum(weight for weight, _ in found))), [words for _, words in found]
