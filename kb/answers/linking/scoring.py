"""How likely two things are to be one, and why.

Evidence adds up in log-odds. docs/linking.md says where the weights come from.
"""

import math
from typing import NamedTuple

from rapidfuzz import fuzz

from kb.answers.linking.commonness import Commonness
from kb.answers.linking.entities import Entity
from kb.answers.linking.names import are_parted_otherwise, compact, spoken_forms, written_forms
from kb.answers.linking.qualifiers import qualifiers, tell_apart
from kb.model.kinds import Kind
from kb.model.messages import worded
from kb.model.scripts import is_han
from kb.model.values.divisions import with_code

_SAME_NAME, _ACROSS_SCRIPTS, _SIMILAR_NAME = 0.7, 0.2, 0.2
_SAME_BIRTHDAY, _SAME_BIRTH_YEAR, _SAME_PERIOD = 5.0, 2.5, 1.5
_SHARED, _RARELY_SHARED, _MOST_SHARED = 0.8, 3.0, 3
_PER_DOUBLING_OF_NAMESAKES = 0.45
_RARE_NAME, _DIFFERENT_PLACES = 0.5, -0.9
_SEEN_AGAIN = 0.26
"""The share of people who are taken to stand in a catalogue twice."""
SIMILAR = 85


class Evidence(NamedTuple):
    weight: float
    words: str


def _name_evidence(one: Entity, other: Entity) -> Evidence | None:
    kind, pairs = one.kind, [(a, b) for a in one.names for b in other.names]
    for a, b in sorted(pairs, key=lambda pair: pair[0] != pair[1]):
        if kind is Kind.PERSON and are_parted_otherwise(a, b):
            continue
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
    if one.known_as and one.known_as == other.known_as:
        wording = worded(
            "known names of one event: {one}, {other}", one=pairs[0][0], other=pairs[0][1]
        )
        return Evidence(_SAME_NAME, wording)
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
        if is_han(form[0])
    }


def _codes_differ(one: str, other: str) -> bool:
    """TW and 710000 come from two lists, and a county that became a district got a new code."""
    if not (one and other):
        return False
    is_retired = any(unit and unit.is_retired for unit in map(with_code, (one, other)))
    is_comparable = one.isalpha() == other.isalpha()
    return is_comparable and one != other and not (is_retired and one[:2] == other[:2])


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
    ours, theirs = (qualifiers(entity.names, entity.kind) for entity in (one, other))
    if tell_apart(ours, theirs):
        return "their names are qualified differently"
    for born, said in ((one.born, theirs), (other.born, ours)):
        if born and any(death < born[:4] for death in said.get("death", ())):
            return "one died before the other was born"
    if _codes_differ(one.code, other.code):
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
    in_han = (_han_names(one), _han_names(other)) if one.kind is Kind.PERSON else (set(), set())
    if all(in_han) and in_han[0].isdisjoint(in_han[1]):
        return "their names are written with different characters"
    return None


def _crowd(one: Entity, other: Entity, namesakes: int, commonness: Commonness) -> Evidence | None:
    counted = worded("{count:,} things have such a name", count=namesakes)
    if one.kind is not Kind.PERSON:
        weight = -_PER_DOUBLING_OF_NAMESAKES * math.log2(namesakes / 2)
        return Evidence(weight, counted) if namesakes > 2 else None
    # The odds that it is one person again, against one of the namesakes whom chance supplies.
    by_chance = max(map(commonness.expected, (one, other))) + max(namesakes - 3, 0) / 10
    weight = min(math.log(_SEEN_AGAIN / max(by_chance, 1e-9)) - _SAME_NAME, _RARE_NAME)
    if weight >= 0:
        return Evidence(weight, worded("a name that is rare here"))
    return Evidence(weight, counted if namesakes > 2 else worded("a name that is common here"))


def weigh(
    one: Entity, other: Entity, namesakes: int, commonness: Commonness
) -> tuple[float, list[str]] | None:
    """A score from 0 to 1 and the evidence, unless they cannot be one."""
    if contradiction(one, other) or not (name := _name_evidence(one, other)):
        return None
    found = [name, *filter(None, [_crowd(one, other, namesakes, commonness)])]
    if (
        one.kind is Kind.PERSON
        and one.places
        and other.places
        and one.places.keys().isdisjoint(other.places)
    ):
        found.append(Evidence(_DIFFERENT_PLACES, worded("linked to different places")))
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
    places = sorted(one.places.keys() & other.places.keys())[:1]
    context = sorted(one.context.keys() & other.context.keys())[:_MOST_SHARED]
    for trait in (*places, *context):
        # Few of one person's places and contexts come up twice.
        rarity = commonness.surprise(trait) - 2 if one.kind is Kind.PERSON else 0
        shared = worded("both linked to {name}", name=(one.places | one.context)[trait])
        found.append(Evidence(min(max(rarity, _SHARED), _RARELY_SHARED), shared))
    return 1 / (1 + math.exp(-sum(weight for weight, _ in found))), [words for _, words in found]
