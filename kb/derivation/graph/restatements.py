"""Says rightly what a record's other statements say loosely. Those stay, for queries that use them."""

import re

from kb.derivation.graph.writer import Writer
from kb.model.description import Description
from kb.model.order import languages_of
from kb.model.rdf import DC, DCTERMS, VV, literal
from kb.model.values.model import When

_DATES = {DCTERMS.date: VV.date, DCTERMS.created: VV.createdOn}
_TAGGED = {
    DCTERMS.title: DC.title,
    DCTERMS.alternative: DC.title,
    DCTERMS.description: DC.description,
    DCTERMS.abstract: DC.description,
}
_SETS = (VV.Collection, VV.RecordSet)


def restate_place(
    writer: Writer, part: str, its: tuple[str, ...], whole: str, theirs: tuple[str, ...]
) -> None:
    """dcterms:isPartOf, by what is at its two ends. `its` and `theirs` are their classes."""
    if VV.Project in theirs:
        if VV.Collection in its:
            writer.add(part, VV.resultOf, whole)
    elif VV.Interview in its:
        if VV.Collection in theirs:
            writer.add(part, VV.documentedIn, whole)
    elif any(c in theirs for c in _SETS) and any(c in its for c in (VV.Item, *_SETS)):
        writer.add(part, VV.includedIn, whole)


def _as_iso(when: When) -> str:
    days = dict.fromkeys(str(day or "..") for day in (when.earliest, when.latest))
    return "/".join(days) if when.earliest or when.latest else when.text


def restate(writer: Writer, record: Description, node: str, path: str, terms: list[str]) -> None:
    """`terms` are the values of one of its fields."""
    if path in _DATES:
        for term in terms:
            writer.add(node, _DATES[path], term)
        for when in record.get(path, When):
            writer.add(node, DC.date, literal(_as_iso(when)))
    elif path in _TAGGED and (marks := record.values.get(VV.valueLanguage)):
        language_of = languages_of(mark.text for mark in marks)
        for value in record.values[path]:
            if tag := _language_tag(language_of(value.text)):
                writer.add(node, _TAGGED[path], f"{literal(value.text)}@{tag}")
    elif path == VV.collection:
        for term in terms:
            restate_place(writer, node, record.profile.types, term, (VV.Collection,))
    elif path == VV.listedCollection:
        for term in terms:
            restate_place(writer, term, (VV.Collection,), node, record.profile.types)
    elif path in (VV.narrator, VV.interviewer) and record.profile.is_a(VV.Interview):
        for term in terms:
            writer.add(node, VV.participant, term)


def _language_tag(stated: str) -> str:
    """DSpace writes en_US, and * for any."""
    tag = stated.replace("_", "-").lower()
    return tag if re.fullmatch("[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2})?", tag) else ""
