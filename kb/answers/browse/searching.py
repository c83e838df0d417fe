"""A search's criteria from what a caller typed, and its result with labelled facets."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from kb.answers.browse.views import OpenView
from kb.derivation.graph.matches import is_own_id
from kb.model.errors import QueryError
from kb.model.kinds import MEDIA, Kind, short_id
from kb.model.rdf import SKOS
from kb.model.values.dates import parse_date
from kb.storage.search.criteria import Criteria
from kb.storage.search.entries import CLASSES, MEDIUM, POINTS
from kb.storage.search.facets import FACETS
from kb.storage.search.highlights import Piece
from kb.storage.search.hits import Hit

ID_FILTERS = (
    "collection",
    "person",
    "place",
    "event",
    "subject",
    "organization",
    "heritageElement",
)
_BY_ID = (*ID_FILTERS, "narrator", "interviewer", "interview", "parent", *POINTS)
_FILTERS = ("kind", "standard", "decade", *_BY_ID, "withheld", "online", "undated")


def class_facets(view: OpenView) -> list[str]:
    """Those whose values are terms: the medium, and what the shapes ask for."""
    return [MEDIUM, *(name for name in view.schema.facets if name not in (*_FILTERS, MEDIUM))]


def filter_names(view: OpenView) -> list[str]:
    return [*_FILTERS, *class_facets(view)]


def _class_filter(view: OpenView, name: str, value: str) -> str:
    """A term is given by its IRI, or by the last part of that."""
    everything = view.index.facets(Criteria(), (CLASSES,), 1)[CLASSES]
    known = (key for key, _ in everything if key.startswith(f"{name} "))
    if found := next((k for k in known if value in (k.partition(" ")[2], last_part(k))), None):
        return found
    terms = MEDIA if name == MEDIUM else view.schema.ontology.graph.subjects(SKOS.inScheme)
    if term := next((t for t in terms if value in (t, last_part(t))), None):
        return f"{name} {term}"
    raise QueryError(f"There is no {name} {value!r}. The facets of a search give its values.")


def last_part(iri: str) -> str:
    return iri.rpartition("/")[2].rpartition("#")[2]


@dataclass(frozen=True)
class FacetValue:
    value: str
    """What to filter by."""
    label: str
    count: int


Facets = dict[str, list[FacetValue]]


def _bound(view: OpenView, text: str | None, end: bool) -> date | None:
    if not text:
        return None
    try:
        when = parse_date(text.strip(), lexicon=view.schema.ontology.lexicon)
    except ValueError:
        when = None
    if when is None or not (when.earliest or when.latest):
        raise QueryError(f"{text!r} is not a date. Write a year, or YYYY-MM-DD.")
    return when.latest if end else when.earliest


def criteria_of(
    view: OpenView,
    text: str | None = None,
    filters: Iterable[tuple[str, str]] = (),
    since: str | None = None,
    until: str | None = None,
) -> Criteria:
    criteria = Criteria(text or "", (), _bound(view, since, False), _bound(view, until, True))
    standards = {p.standard.id: p.standard.iri for p in view.schema.profiles.values()}
    for name, value in filters:
        choices = {"standard": list(standards), "kind": [kind.value for kind in Kind]}.get(name)
        if choices and value not in choices:
            raise QueryError(f"There is no {name} {value!r}. Use one of: {', '.join(choices)}.")
        if name in _BY_ID and not is_own_id(short_id(value)):
            raise QueryError(
                f"{name} takes an id or an IRI, not {value!r}. A search for it gives its id."
            )
        if name in class_facets(view):
            criteria = criteria.where(CLASSES, _class_filter(view, name, value))
            continue
        criteria = criteria.where(
            name, standards[value] if name == "standard" else short_id(view.iri(value) or value)
        )
    return criteria


def facets_of(
    view: OpenView,
    criteria: Criteria,
    language: str,
    size: int = 10,
    names: tuple[str, ...] = FACETS,
) -> Facets:
    counted = view.index.facets(criteria, names, size)
    values = [(name, value) for name, found in counted.items() for value, _ in found]
    labels = filter_labels(view, values, language)
    standards = {p.standard.iri: p.standard.id for p in view.schema.profiles.values()}
    facets: Facets = {name: [] for name in names if name != CLASSES}
    facets |= {name: [] for name in class_facets(view) if CLASSES in names}
    for name, found in counted.items():
        for value, count in sorted(found) if name == "decade" else found:
            label, shown_as = labels[name, value], name
            if name == CLASSES:
                shown_as, _, value = value.partition(" ")
            given = standards.get(value) or view.own_iri(value) or value
            if shown_as in facets and (name != CLASSES or len(facets[shown_as]) < size):
                facets[shown_as].append(FacetValue(given, label, count))
    return facets


def filter_labels(
    view: OpenView, filters: Iterable[tuple[str, str]], language: str
) -> dict[tuple[str, str], str]:
    def node(name: str, value: str) -> str | None:
        if name == CLASSES:
            return value.partition(" ")[2]
        return (
            Kind(value).owl_class
            if name == "kind"
            else value
            if name == "standard"
            else view.own_iri(value)
        )

    nodes = {(name, value): node(name, value) for name, value in filters}
    named = view.named(filter(None, nodes.values()))
    return {key: named[iri].label(language) if iri else key[1] for key, iri in nodes.items()}


def _marked(pieces: list[Piece]) -> dict[str, Any]:
    highlights, position = [], 0
    for text, matched in pieces:
        highlights += [[position, position + len(text)]] if matched else []
        position += len(text)
    return {"snippet": "".join(piece.text for piece in pieces), "highlights": highlights}


def result_as_json(total: int, hits: list[Hit], facets: Facets) -> dict[str, Any]:
    return {
        "total": total,
        "hits": [
            {
                "id": hit.thing.iri,
                "label": hit.thing.label,
                "kind": hit.thing.kind,
                "score": hit.score,
            }
            | _marked(hit.snippet or hit.title)
            | {
                "segments": [
                    {"id": s.iri, "label": s.label, "start": s.start}
                    | ({"file": s.timed_in} if s.timed_in else {})
                    | _marked(s.snippet)
                    for s in hit.segments
                ]
            }
            | ({"withheld": True} if hit.thing.withheld else {})
            for hit in hits
        ],
        "facets": {name: [vars(value) for value in values] for name, values in facets.items()},
    }
