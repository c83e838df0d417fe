"""A profile's fields as a reference table, for the site, the docs and templates."""

import re
from typing import NamedTuple

from kb.model.messages import translated, worded
from kb.model.rdf import SH, shorten
from kb.model.schema.ontology import in_language
from kb.model.schema.profile import Field, Profile
from kb.model.schema.schema import Schema
from kb.model.values.readers import is_never_split


class FieldRow(NamedTuple):
    field: Field
    obligation: str
    choices: list[str]
    property: str


_NO_NOUN = re.compile("(?:is|has)[A-Z][A-Za-z]+|spatial|temporal")
"""Terms of Dublin Core that make poor labels."""
_EXAMPLES = {
    "date": "YYYYMMDD",
    "duration": "01:30:00",
    "size": "82MB",
    "extent": "파일 1개, 00시간30분00초, 82MB",
    "contents": "1. 유년시절 --p.1-3 --00:00:00 --00:09:59",
    "sittings": "1차, 20210601, 철원군 동송읍, 00시간30분00초",
    "passages": "파일명, 내용, 00:10:00, 00:19:59, 사유, 20400101",
    "timed": "[00:10:00-00:19:59] …",
    "address": "https://…",
}


def _obligation(field: Field) -> str:
    if field.required:
        return worded("required")
    return worded("when it applies") if field.conditional else worded("optional")


def field_label(schema: Schema, field: Field, language: str) -> str:
    general = (
        schema.ontology.label(field.path, language)
        if schema.ontology.graph.about(field.path)
        else ""
    )
    if general and _NO_NOUN.fullmatch(field.name):
        return general
    if language == field.language:
        return field.name if len(field.name) > 2 or not field.groups else field.full_name
    own = schema.shapes.objects(field.shape, SH.name)
    tags = {language.lower(), language.partition("-")[0]}
    if language == "en" or any(name.lower().rpartition("@")[2] in tags for name in own):
        return in_language(own, language)
    return general or field.name


def field_choices(field: Field, schema: Schema) -> list[str]:
    concepts = field.vocabulary.concepts if field.vocabulary and field.reader == "term" else ()
    return [schema.ontology.label(concept, field.language) for concept in concepts]


def field_example(field: Field) -> str:
    if field.file_letter:
        return f"컬렉션명-면담자-구술자-{field.file_letter}-1"
    return (
        "00:10:00-00:19:59, 2040-01-01"
        if field.extra and field.reader == "passages"
        else _EXAMPLES.get(field.reader, "")
    )


def field_hint(field: Field, profile: Profile, language: str) -> str:
    """What someone who fills the field in needs to know, in a few short lines."""
    example = field_example(field)
    lines = [
        _obligation(field),
        worded("For example: {example}", example=example) if example else "",
        worded("Put ; between values.") if field.repeats and not is_never_split(field) else "",
        worded("Staff only") if field.staff_only else "",
        "" if field.extra else profile.cite(field.clause),
    ]
    return "\n".join(translated(line, language) for line in lines if line)


def field_rows(profile: Profile, schema: Schema) -> list[FieldRow]:
    return [
        FieldRow(f, _obligation(f), field_choices(f, schema), shorten(f.path))
        for f in profile.fields.values()
    ]
