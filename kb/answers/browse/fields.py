"""A thing's statements as labelled fields: its standard's own first, in the standard's order."""

from collections.abc import Iterable
from dataclasses import dataclass

from kb.answers.browse.statements import Statements
from kb.answers.browse.views import Named
from kb.model.kinds import BOOKKEEPING, speakers_of
from kb.model.order import typed_place
from kb.model.rdf import (
    DCTERMS,
    RDF,
    RDFS,
    VV,
    XSD,
    Graph,
    datatype,
    is_literal,
    lexical,
    shorten,
)
from kb.model.schema.schema import Schema
from kb.model.schema.tables import field_label
from kb.model.scripts import joined_names
from kb.model.values.measures import clock
from kb.model.values.readers import NAMING

# Shown in other ways, or only there to be compared.
_DERIVED = {RDF.type, RDFS.label, DCTERMS.conformsTo, VV.latestEnd, VV.involvement, VV.extraColumn}
_DERIVED.update(BOOKKEEPING)


@dataclass(frozen=True)
class FieldValue:
    text: str
    term: str
    """The value as the graph has it."""
    node: Named | None = None
    role: str = ""
    address: str = ""
    """Where it leads on the web."""


@dataclass(frozen=True)
class FieldValues:
    property: str
    name: str
    """As the standard spells it."""
    label: str
    clause: str
    values: list[FieldValue]
    in_standard: bool


def linked_nodes(graph: Graph, iri: str) -> set[str]:
    """What `fields_of` needs the names of."""
    said = graph.about(iri)
    return {v for p in said.keys() - {RDF.type} for v in said[p] if not is_literal(v)}


def notes_of(graph: Graph, iri: str) -> list[str]:
    """The nodes whose own statements `fields_of` needs in the graph too."""
    parts = (VV.involvement, VV.extension, VV.extraColumn, VV.webLink, VV.digitalObject)
    return [node for predicate in parts for node in graph.objects(iri, predicate)]


def described(statements: Statements, iris: list[str]) -> Graph:
    """All that `fields_of` needs of each."""
    graph = statements.about(iris)
    graph.update(statements.about([note for iri in iris for note in notes_of(graph, iri)]))
    return graph


def fields_of(
    schema: Schema, graph: Graph, iri: str, names: dict[str, Named], language: str
) -> list[FieldValues]:
    said, ontology = graph.about(iri), schema.ontology
    profile = schema.profile_of(graph.objects(iri, RDF.type))
    roles: dict[str, list[str]] = {}
    for involvement in graph.objects(iri, VV.involvement):
        roles.setdefault(graph.value(involvement, VV.involves) or "", []).append(
            graph.text(involvement, VV.role)
        )

    def value(term: str, with_role: bool = False, in_seconds: bool = False) -> FieldValue:
        role = joined_names(sorted(roles.get(term, ()))) if with_role else ""
        if is_literal(term):
            is_length = in_seconds and datatype(term) == XSD.integer
            return FieldValue(
                clock(int(lexical(term))) if is_length else lexical(term), term, role=role
            )
        if VV.WebLink in names[term].types:
            return FieldValue(names[term].label(), term, address=graph.text(term, VV.website))
        if VV.Annotation in names[term].types:
            return FieldValue(graph.text(term, VV.text), term, role=names[term].label())
        return FieldValue(names[term].label(language), term, names[term], role)

    def in_order(path: str, values: Iterable[FieldValue]) -> list[FieldValue]:
        place = typed_place(graph.objects(iri, VV.valueOrder), path)
        return sorted(values, key=lambda one: (place(one.term), one.role, one.text))

    paired = {
        field.roles_from: {
            role for t in graph.objects(iri, field.path) for role in roles.get(t, ())
        }
        for field in (profile.fields.values() if profile else ())
        if field.roles_from
    }
    found, speakers = [], speakers_of(graph, iri)
    covered = {(DCTERMS.contributor, term) for term in speakers}
    for field in profile.fields.values() if profile else ():
        terms = graph.objects(iri, field.path)
        if field.path == DCTERMS.contributor and not field.copy_when:
            terms = [term for term in terms if term not in speakers]
        if terms and profile:
            values = [
                value(
                    term,
                    field.lead_in or bool(field.roles_from) or field.reader in NAMING,
                    field.reader == "duration",
                )
                for term in terms
            ]
            label, clause = field_label(schema, field, language), profile.cite(field.clause)
            # Titles that stand beside their names are not listed again.
            if not (field.path in paired and all(v.text in paired[field.path] for v in values)):
                values = in_order(field.path, values)
                found.append(FieldValues(field.path, field.name, label, clause, values, True))
            copies = (*ontology.entailed(field.path)[0], field.copy_to)
            covered |= {(predicate, term) for predicate in copies if predicate for term in terms}
    for predicate in sorted(said.keys() - _DERIVED):
        if terms := [t for t in graph.objects(iri, predicate) if (predicate, t) not in covered]:
            name, label = (shorten(ontology.label(predicate, tag)) for tag in ("en", language))
            found.append(
                FieldValues(
                    predicate, name, label, "", in_order(predicate, map(value, terms)), False
                )
            )
    for column in map(value, graph.objects(iri, VV.extraColumn)):
        kept = FieldValue(column.text, column.term)
        found.append(FieldValues(VV.extraColumn, column.role, column.role, "", [kept], False))
    return found
