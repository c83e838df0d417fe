"""What every thing has: an id, a label, and its standard's own fields."""

from __future__ import annotations

import strawberry

from api.graphql.resolvers import Info, as_object, our_language, resolved, terms, texts, value
from kb.answers.browse.fields import fields_of
from kb.model.folding import fold_heading
from kb.model.rdf import DCTERMS, OWL, RDF, SKOS, VV, lexical, shorten
from kb.model.schema.profile import Profile

_NAME_IN = {"zh-Hans": VV.hanjaName, "zh-Hant": VV.hanjaName, "en": VV.romanName}


@strawberry.type(description="One value of a field.")
class FieldValue:
    text: str
    role: str | None = strawberry.field(description="Such as 导演, where the cell gave one.")
    node: Node | None = strawberry.field(description="The person, place or record that it names.")


@strawberry.type(description="A field of a catalogue record.")
class Field:
    name: str = strawberry.field(description="As the standard spells it.")
    label: str = strawberry.field(description="In the language that was asked for.")
    property: str = strawberry.field(description="What SPARQL calls it.")
    clause: str | None = strawberry.field(description="Where the standard defines it.")
    values: list[FieldValue]


@strawberry.type(description="A cataloguing standard, and the type of record within it.")
class Standard:
    id: str
    profile: str
    iri: strawberry.Private[str]

    @strawberry.field
    def label(self, info: Info, language: str | None = None) -> str:
        return info.context.view.schema.ontology.label(self.iri, our_language(language))


@strawberry.interface(description="Anything that has an id.")
class Node:
    iri: strawberry.Private[str]
    known_as: strawberry.Private[str]

    @resolved("Its IRI, which is also the address of its page.")
    def id(self) -> strawberry.ID:
        return strawberry.ID(self.iri)

    @resolved(
        "Its name or title as it was catalogued. With a language (en, zh-Hans, "
        "zh-Hant, ko), a person's name in that script, where the catalogue gives one."
    )
    def label(self, info: Info, language: str | None = None) -> str:
        predicate = _NAME_IN.get(our_language(language)) if language else None
        if predicate is None:
            return self.known_as
        # Awaitable only here: a plain label is asked of every object, and must cost nothing.
        return _other_name(info, self, predicate)  # type: ignore[return-value]

    identifier: str | None = value("Its own number in the catalogue.", DCTERMS.identifier)
    identifiers: list[str] = texts("All of its numbers.", DCTERMS.identifier)

    @resolved("Its other IRIs: ours that were merged into it, and those in authority files.")
    async def same_as(self, info: Info) -> list[str]:
        return sorted(await terms(info, self.iri, OWL.sameAs, SKOS.exactMatch))

    withheld_because: str | None = value(
        "For staff: why the public cannot see this record.", VV.withheldBecause
    )

    @resolved("The standard of its record. Null if it is only mentioned.")
    async def standard(self, info: Info) -> Standard | None:
        profile: Profile | None = info.context.view.schema.profile_of(
            await terms(info, self.iri, RDF.type)
        )
        if profile is None:
            return None
        return Standard(id=profile.standard.id, profile=profile.id, iri=profile.standard.iri)

    @resolved("Its fields in its standard's order, then what others say of it.")
    async def fields(
        self, info: Info, language: str | None = None, names: list[str] | None = None
    ) -> list[Field]:
        graph, named = await info.context.described.load(self.iri)
        found = fields_of(info.context.view.schema, graph, self.iri, named, our_language(language))
        wanted = {fold_heading(name) for name in names or ()}
        info.context.spend(sum(len(field.values) for field in found) // 10)
        return [
            Field(
                name=field.name,
                label=field.label,
                property=shorten(field.property),
                clause=field.clause or None,
                values=[
                    FieldValue(
                        text=v.text, role=v.role or None, node=as_object(v.node) if v.node else None
                    )
                    for v in field.values
                ],
            )
            for field in found
            if names is None
            or wanted & {fold_heading(field.name), fold_heading(shorten(field.property))}
        ]


async def _other_name(info: Info, node: Node, predicate: str) -> str:
    return next(map(lexical, await terms(info, node.iri, predicate)), node.known_as)
