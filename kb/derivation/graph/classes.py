"""The classes that a record's own values give it."""

from collections.abc import Iterable
from functools import cache, lru_cache

from kb.model.description import Description
from kb.model.folding import fold
from kb.model.kinds import MEDIA
from kb.model.rdf import VV
from kb.model.schema.profile import Field, Profile
from kb.model.values.model import Term, Value

_Rules = tuple[tuple[str, str], ...]


@cache
def _telling(profile: Profile) -> tuple[list[Field], list[Field]]:
    fields = profile.fields.values()
    lacks_medium = profile.is_a(VV.Item) and not any(map(profile.is_a, MEDIA))
    media = sorted((f for f in fields if f.media and lacks_medium), key=lambda f: f.media_rank)
    return [field for field in fields if field.classes], media


@lru_cache(maxsize=4096)
def _class_for(rules: _Rules, sign: str) -> str:
    return next((owl_class for end, owl_class in rules if sign.endswith(end)), "")


def _sign(value: Value) -> str:
    return value.concept if isinstance(value, Term) else fold(value.text).rstrip(".")


def _classes(rules: _Rules, signs: Iterable[str]) -> list[str]:
    return sorted({_class_for(rules, sign) for sign in signs} - {""})


def classes_of(record: Description) -> list[str]:
    own, media = _telling(record.profile)
    found = [
        owl_class
        for field in own
        for owl_class in _classes(
            field.classes, ["".join(map(_sign, record.values.get(field.path, ())[:1]))]
        )
    ]
    for field in media:
        found = found or _classes(field.media, map(_sign, record.values.get(field.path, ())))
    # A transcript is typed as text too.
    return [one for one in found if one != VV.Document or VV.Transcript not in found]
