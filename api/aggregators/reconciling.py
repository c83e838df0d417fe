"""Candidates for a name, and the values of their properties (Reconciliation Service API 0.2)."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel, Field
from rapidfuzz import fuzz

from kb.answers.browse.views import OpenView
from kb.answers.linking.entities import NAMES
from kb.answers.linking.names import compact, spoken_forms, written_forms
from kb.model.kinds import Kind, short_id
from kb.model.rdf import (
    DCTERMS,
    OWL,
    PREFIXES,
    RDF,
    RDFS,
    SKOS,
    VV,
    XSD,
    Graph,
    datatype,
    is_literal,
    lexical,
    shorten,
)
from kb.model.schema.schema import Schema
from kb.model.values.dates import parse_date
from kb.storage.search.criteria import Criteria
from kb.storage.search.hits import Summary
from kb.storage.search.words import LONGEST_TEXT, MOST_WORDS

Json = dict[str, Any]
_CONSIDERED, _SURE = 100, 95
_FOR_ALL = (RDFS.label, SKOS.altLabel, DCTERMS.identifier, OWL.sameAs, SKOS.exactMatch)
_USUAL = {
    Kind.PERSON: (
        VV.birthYear,
        VV.sex,
        VV.birthPlace,
        VV.occupation,
        VV.hanjaName,
        VV.romanName,
        VV.heritageElement,
    ),
    Kind.PLACE: (VV.placeCode, VV.within),
    Kind.EVENT: (VV.earliest, VV.latest, VV.place),
    Kind.HERITAGE_ELEMENT: (VV.elementCode, VV.heritageCategory, VV.place),
    Kind.ORGANIZATION: (),
    Kind.SUBJECT: (),
}
_OF_RECORDS = (
    VV.earliest,
    VV.latest,
    VV.narrator,
    VV.interviewer,
    VV.event,
    VV.place,
    DCTERMS.subject,
    DCTERMS.isPartOf,
    DCTERMS.description,
)


class Entity(BaseModel):
    id: str


Given = str | bool | int | float | Entity


class Constraint(BaseModel):
    pid: str
    v: Given | list[Given]


class Query(BaseModel):
    query: str = ""
    type: str | list[str] = []
    type_strict: Literal["any", "should", "all"] = "any"
    limit: int = Field(10, ge=0)
    properties: list[Constraint] = Field([], max_length=50)


class Extension(BaseModel):
    ids: list[str] = Field(max_length=500)
    properties: list[Entity] = Field(max_length=50)


def type_of(kind: Kind, schema: Schema, language: str) -> Json:
    return {
        "id": kind.owl_class.removeprefix(VV.iri),
        "name": schema.ontology.label(kind.owl_class, language),
    }


def kind_named(name: str) -> Kind | None:
    plain = re.split("[#:]", name)[-1].lower()
    return next((kind for kind in Kind if kind.lower() == plain), None)


def property_of(iri: str, schema: Schema, language: str) -> Json:
    return {
        "id": shorten(iri).removeprefix("vv:"),
        "name": shorten(schema.ontology.label(iri, language)),
    }


def usual_properties(kind: Kind | None) -> tuple[str, ...]:
    return (*_FOR_ALL, *(_USUAL.get(kind, _OF_RECORDS) if kind else ()))


@cache
def all_properties(schema: Schema) -> list[str]:
    terms = schema.ontology.graph
    declared = (
        p
        for kind in (OWL.ObjectProperty, OWL.DatatypeProperty)
        for p in terms.subjects(RDF.type, kind)
    )
    return list(
        dict.fromkeys([*(p for kind in Kind for p in usual_properties(kind)), *sorted(declared)])
    )


def _property_named(name: str, schema: Schema) -> str | None:
    prefix, colon, local = name.partition(":")
    iri = PREFIXES[prefix] + local if colon and prefix in PREFIXES else name if colon else VV[name]
    return iri if iri in all_properties(schema) else None


def identified(view: OpenView, text: str) -> list[Summary]:
    """The thing whose id or IRI this is, if any."""
    iri = view.iri(text.strip())
    return view.index.page(Criteria().where("id", short_id(iri)), 1).things if iri else []


def _found(view: OpenView, query: Query) -> list[Summary]:
    kinds = [
        kind_named(name) or name
        for name in ([query.type] if isinstance(query.type, str) else query.type)
    ]
    if query.type_strict == "all" and len(set(kinds)) > 1:
        return []
    given = (
        str(v)
        for c in query.properties
        for v in (c.v if isinstance(c.v, list) else [c.v])
        if not isinstance(v, Entity)
    )
    # A name too long to search for is found by its start, and still scored whole.
    text = " ".join(
        re.findall(r"[^\W_]+", (query.query or next(given, ""))[:LONGEST_TEXT])[:MOST_WORDS]
    )
    if not text:
        return []
    criteria = Criteria(text).where("kind", *kinds) if kinds else Criteria(text)
    found = [hit.thing for hit in view.index.hits(criteria, _CONSIDERED)] if not query.query else []
    return found or view.index.named_like(criteria, _CONSIDERED)


def _name_score(typed: str, names: Iterable[str], kind: Kind) -> float:
    def score(name: str) -> float:
        if compact(name) == compact(typed):
            return 100
        if written_forms(name, kind) & written_forms(typed, kind):
            return 95
        if spoken_forms(name, kind) & written_forms(typed, kind) or spoken_forms(
            typed, kind
        ) & written_forms(name, kind):
            return 85
        return 0.8 * fuzz.ratio(compact(name), compact(typed))

    return max(map(score, names), default=0)


def _overlap(one: str, other: str) -> bool:
    """A year agrees with any day in it, however either is written."""
    try:
        first, second = (parse_date(text) for text in (one, other))
    except ValueError:
        return False
    if not (first.earliest and first.latest and second.earliest and second.latest):
        return False
    return first.earliest <= second.latest and second.earliest <= first.latest


def _agreement(
    view: OpenView, terms: list[str], labels: dict[str, list[str]], wanted: Constraint
) -> int:
    """1 if a value agrees, -1 if it has values and none does, else 0."""
    values = wanted.v if isinstance(wanted.v, list) else [wanted.v]
    asked = {
        view.iri(v.id) or v.id if isinstance(v, Entity) else compact(str(v).removesuffix(".0"))
        for v in values
    }
    held = {
        form
        for term in terms
        for form in (term, *(compact(lexical(text)) for text in (term, *labels.get(term, ()))))
    }
    dated = [lexical(term) for term in terms if datatype(term) in (XSD.date, XSD.integer)]
    dated += [lexical(label) for term in terms for label in labels.get(term, ())]
    is_same_time = any(
        _overlap(str(v), text) for v in values if not isinstance(v, Entity) for text in dated
    )
    return bool(terms) * (1 if asked & held or is_same_time else -1)


def candidates(view: OpenView, query: Query, language: str) -> list[Json]:
    exact = identified(view, query.query or "")
    found = exact or _found(view, query)
    constraints = [(p, c) for c in query.properties if (p := _property_named(c.pid, view.schema))]
    naming = (*NAMES, DCTERMS.identifier, DCTERMS.title, DCTERMS.alternative)
    graph = view.statements.some(
        [thing.iri for thing in found], *naming, VV.birthYear, *(p for p, _ in constraints)
    )
    linked = {
        term
        for thing in found
        for p, _ in constraints
        for term in graph.objects(thing.iri, p)
        if not is_literal(term)
    }
    labels = {iri: named.labels for iri, named in view.named(linked).items()}
    results: list[Json] = []
    for thing in found:
        names = [name for predicate in naming for name in graph.texts(thing.iri, predicate)]
        by_name = (
            100 if exact else _name_score(query.query, names, thing.kind) if query.query else 50
        )
        agreed = [
            _agreement(view, graph.objects(thing.iri, p), labels, wanted)
            for p, wanted in constraints
        ]
        features = [("name", by_name), *zip((c.pid for _, c in constraints), agreed, strict=True)]
        # With properties, a name alone leaves room for one that agrees to do better.
        score = by_name - 5 * bool(constraints) + 5 * (1 in agreed) - 25 * agreed.count(-1)
        results.append(
            described(thing, graph, view.schema, language, "type")
            | {
                "score": round(max(0, score), 1),
                "match": False,
                "features": [{"id": i, "value": v} for i, v in features],
            }
        )
    results.sort(key=lambda result: -result["score"])
    best = [result["score"] for result in results[:2]]
    # Only where no other candidate is as good: between namesakes a person must choose.
    namesakes = sum(result["features"][0]["value"] >= _SURE for result in results)
    is_told_apart = namesakes < 2 or any(f["value"] == 1 for f in results[0]["features"][1:])
    if (
        best
        and best[0] >= _SURE
        and best[0] - sum(best[1:]) >= 5
        and (is_told_apart or not constraints)
    ):
        results[0]["match"] = True
    return results[: query.limit]


def described(thing: Summary, graph: Graph, schema: Schema, language: str, key: str) -> Json:
    own_type = type_of(thing.kind, schema, language)
    about = (own_type["name"], graph.text(thing.iri, VV.birthYear) or thing.earliest[:4])
    return {
        "id": short_id(thing.iri),
        "name": thing.label,
        "description": ", ".join(filter(None, about)),
        key: [own_type],
    }


def extend(view: OpenView, asked: Extension, language: str) -> Json:
    properties = {wanted.id: _property_named(wanted.id, view.schema) for wanted in asked.properties}
    iris = {given: view.iri(given) for given in asked.ids}
    graph = view.statements.some(
        list(filter(None, iris.values())), *filter(None, properties.values())
    )
    named = view.named(term for _, _, term in graph if not is_literal(term))

    def value(term: str) -> Json:
        if not is_literal(term):
            label = named[term].label(language)
            return {"id": short_id(term), "name": label} if named[term].kind else {"str": label}
        if datatype(term) == XSD.date:
            return {"date": f"{lexical(term)}T00:00:00Z"}
        return (
            {"int": int(lexical(term))} if datatype(term) == XSD.integer else {"str": lexical(term)}
        )

    return {
        "meta": [
            property_of(iri or name, view.schema, language) | {"id": name}
            for name, iri in properties.items()
        ],
        "rows": {
            given: {
                name: list(map(value, graph.objects(iri or "", p or "")))
                for name, p in properties.items()
            }
            for given, iri in iris.items()
        },
    }
