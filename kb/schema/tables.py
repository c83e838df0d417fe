"""A profile's fields as a reference table, for the site, the docs and templates."""

from typing import NamedTuple

from kb.rdf import shorten
from kb.schema.profile import Field, Profile
from kb.schema.schema import Schema
from kb.wording import worded


class FieldRow(NamedTuple):
    field: Field
    obligation: str
    choices: list[str]
    property: str


def field_rows(profile: Profile, schema: Schema) -> list[FieldRow]:
    def obligation(field: Field) -> str:
        if field.required:
            return worded("required")
        return worded("when it applies") if field.conditional else worded("optional")

    def choices(field: Field) -> list[str]:
        concepts = field.vocabulary.concepts if field.vocabulary else ()
        return [schema.ontology.label(concept, field.language) for concept in concepts]

    return [
        FieldRow(f, obligation(f), choices(f), shorten(f.path)) for f in profile.fields.values()
    ]
