"""A record's values, with pseudonyms in place of real names."""

from collections.abc import Iterator
from dataclasses import replace

from kb.derivation.access.pseudonyms import OTHER_NAMES, Pseudonyms
from kb.derivation.access.veil import Veil
from kb.model.description import Description
from kb.model.rdf import VV
from kb.model.schema.profile import Field
from kb.model.values.model import (
    BirthYear,
    Contents,
    Named,
    Person,
    Reference,
    Segment,
    Term,
    Transcript,
    Value,
)
from kb.model.values.readers import READERS
from kb.model.values.timed import LINK

Values = dict[str, tuple[Value, ...]]
_JOINED_BY_KEY = (VV.Person, VV.Project, VV.Collection)


def concealed(record: Description, values: Values, pseudonyms: Pseudonyms, veil: Veil) -> Values:
    withheld = [identifier for identifier, _ in pseudonyms.misnamed.get(record.key, ())]
    shown: Values = {}
    for path, found in values.items():
        field = record.profile.fields[path]
        kept = (value for value in found if value not in withheld)
        if new := tuple(
            v for value in kept for v in _value(value, field, record, pseudonyms, veil)
        ):
            shown[path] = found if new == found else new
    if shown.get(VV.timedText) != values.get(VV.timedText):
        # A transcript's size would give the length of the name.
        shown = {
            path: found for path, found in shown.items() if path not in (VV.byteSize, VV.sha256)
        }
    return shown


def _value(
    value: Value, field: Field, record: Description, pseudonyms: Pseudonyms, veil: Veil
) -> Iterator[Value]:
    def conceal(text: str) -> str:
        # Somebody else's name may share a word with theirs.
        is_other = isinstance(value, Named) and value.kind in (*_JOINED_BY_KEY, VV.Place)
        return text and pseudonyms.conceal(text, record, parts_too=not is_other)

    def spoken(segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        return tuple(
            s._replace(title=conceal(s.title), text=conceal(s.text), tags=tuple(tags_of(s)))
            for s in segments
        )

    def tags_of(segment: Segment) -> Iterator[tuple[str, str]]:
        for kind, text in segment.tags:
            if kind != LINK or not pseudonyms.gives_away(text, record):
                yield kind, conceal(text)

    if field.reader in ("address", "link") or (
        value.text.startswith("http") and " " not in value.text
    ):
        # With another name in it, it would lead nowhere.
        yield from [] if pseudonyms.gives_away(value.text, record) else [value]
        return
    text = veil.shown_as(value.key) or conceal(value.text)
    role = conceal(value.role)
    if isinstance(value, Contents):
        yield replace(value, text=text, segments=spoken(value.segments))
    elif isinstance(value, Transcript):
        yield replace(value, text=text, cues=spoken(value.cues))
    elif text == value.text or isinstance(value, Term | BirthYear):
        yield value if role == value.role else replace(value, role=role)
    elif isinstance(value, Person):
        # Its key stays, as below. Dates or a number beside the name would tell who it is.
        name = conceal(value.name)
        yield replace(
            value, text=name, name=name, role=role, notes=(), hanja="", life="", is_whole=False
        )
    elif isinstance(value, Named) and value.kind in _JOINED_BY_KEY:
        # Its key stays, so that it joins as it does for staff. The veil keeps the key out of IRIs.
        yield replace(value, text=text, name=text, role=role)
    elif isinstance(value, Reference) or field.reader in ("name", "fileName"):
        yield replace(value, text=text)
    elif field.path not in OTHER_NAMES:
        yield replace(READERS[field.reader][1](text, field, veil.ontology), role=role)
