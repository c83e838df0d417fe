"""What a record says that other records must agree with. No view depends on it."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from kb.derivation.joins.containers import scopes
from kb.derivation.ties import Ties, Topic
from kb.model.description import Description
from kb.model.folding import fold
from kb.model.rdf import VV
from kb.model.schema.profile import Field, Profile
from kb.model.values.model import Named, Value, When
from kb.model.values.numerals import in_figures

Said = tuple[Topic, tuple[str, ...]]
"""What it is about, and what is said of that."""


class Claim(NamedTuple):
    check: str
    field: Field
    value: Value
    topic: Topic
    said: tuple[str, ...]


def _subject(record: Description, field: Field, place: int) -> Named | None:
    subjects = record.values.get(field.about or "", ())
    subject = subjects[place] if len(subjects) == len(record.values[field.path]) else None
    return subject if isinstance(subject, Named) else None


def _event_date(record: Description, field: Field, place: int) -> Said | None:
    event, when = _subject(record, field, place), record.values[field.path][place]
    if not (event and isinstance(when, When) and when.earliest and when.latest):
        return None
    return (event.known_as, field.bounds), (str(when.earliest), str(when.latest))


def _birthday(record: Description, field: Field, place: int) -> Said | None:
    person, when = _subject(record, field, place), record.values[field.path][place]
    if person and isinstance(when, When) and when.precision == "day":
        with suppress(ValueError):
            figures = "".join(n.zfill(2) for n in re.findall("[0-9]+", in_figures(fold(when.text))))
            return (*scopes(record)[0], person.known_as, figures), (str(when.earliest),)
    return None


def _theme(record: Description) -> Topic:
    return (record.first_key(VV.topicArea), record.first_key(VV.collection))


def _item_number(record: Description, field: Field, _: int) -> Said:
    return (*_theme(record), record.first_key(field.path).lstrip("0")), (record.number,)


def _theme_code(record: Description, field: Field, _: int) -> Said:
    return _theme(record), (record.first_key(field.path).upper(),)


def _identifier(record: Description, field: Field, _: int) -> Said | None:
    standard, collection = record.profile.standard, record.first_key(VV.collection)
    about = (standard.kin, collection, record.first_key(field.path))
    return (about, (standard.id,)) if collection else None


_CLAIMS: dict[str, Callable[[Description, Field, int], Said | None]] = {
    "oneEventDate": _event_date,
    "oneCalendar": _birthday,
    "onceInTheme": _item_number,
    "oneThemeCode": _theme_code,
    "onceInCollection": _identifier,
}


@cache
def _claiming(profile: Profile) -> list[tuple[Field, str]]:
    return [(f, check) for f in profile.fields.values() for check in f.checks if check in _CLAIMS]


def claims_of(record: Description) -> Iterator[Claim]:
    for field, check in _claiming(record.profile):
        for place, value in enumerate(record.values.get(field.path, ())):
            if found := _CLAIMS[check](record, field, place):
                yield Claim(check, field, value, ("claimed", check, *found[0]), found[1])


def tell_claims(records: Iterable[Description], ties: Ties) -> None:
    for record in records:
        for claim in claims_of(record):
            ties.tell(claim.topic, claim.said)
            # Apart, since thousands may say the same and are only wanted where another differs.
            who = (record.number, record.record.file, record.record.place, claim.value.text)
            ties.tell((*claim.topic, *claim.said), who)


def disagreeing(claim: Claim, ties: Ties) -> tuple[str, str, str, str] | None:
    """The number, file, place and value of a record that says otherwise."""
    others = [said for said in ties.known(claim.topic) if said != claim.said]
    if claim.check == "oneEventDate":
        # 1950 agrees with 19501025.
        others = [said for said in others if said[1] < claim.said[0] or claim.said[1] < said[0]]
    return min(ties.known((*claim.topic, *min(others)))) if others else None
