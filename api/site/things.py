"""Every IRI, as a page or as RDF."""

from dataclasses import dataclass

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from api.http.graphs import graph_response, wants_page
from api.http.refusals import NOT_FOUND
from api.site.citing import CITED, citation
from api.site.diagram import Neighbour, lay_out
from api.site.discovery import as_schema_org
from api.site.listening import listening
from api.site.staff.record_bar import record_bar
from api.site.visit import Visit
from kb.answers.browse.fields import FieldValues, fields_of, linked_nodes, notes_of
from kb.answers.browse.files import thumbnails_of
from kb.answers.browse.points import points_of
from kb.answers.browse.views import Named, OpenView
from kb.model.kinds import CONTAINERS, Kind, short_id
from kb.model.rdf import DCTERMS, OWL, RDFS, SKOS, VV, Graph
from kb.model.views import View
from kb.storage.search.criteria import Criteria, Sort
from kb.storage.search.index import Page

router = APIRouter()


_LISTED, _LONGEST_BESIDE = 12, 240
_SUMMARIES = (DCTERMS.abstract, DCTERMS.description, VV.background, VV.history)
_SHOWN_APART = {
    VV.segment,
    VV.session,
    VV.transcript,
    VV.indexTerm,
    VV.link,
    VV.findingAid,
    VV.position,
    VV.componentId,
    VV.parentComponent,
    VV.earliest,
    VV.latest,
    VV.withheldBecause,
    VV.opensOn,
    SKOS.altLabel,
}
_TESTIMONY = (Kind.INTERVIEW, Kind.ITEM)
# For each kind of page: the filter that ties other things to it, and the kinds to list.
_LISTS: dict[Kind | None, tuple[tuple[str, tuple[Kind, ...]], ...]] = {
    Kind.ITEM: (("parent", (Kind.ITEM,)),),
    Kind.INTERVIEW: (("interview", (Kind.ITEM,)),),
    Kind.PERSON: (("person", (*_TESTIMONY, Kind.EVENT)),),
    Kind.EVENT: (("event", (Kind.PERSON, *_TESTIMONY)),),
    Kind.PLACE: (
        ("parent", (Kind.PLACE,)),
        ("place", (Kind.EVENT, *_TESTIMONY, Kind.PERSON, Kind.HERITAGE_ELEMENT)),
    ),
    Kind.SUBJECT: (("subject", _TESTIMONY),),
    Kind.ORGANIZATION: (
        ("organization", (Kind.PERSON, Kind.ITEM, Kind.HERITAGE_ELEMENT, *CONTAINERS)),
    ),
    Kind.HERITAGE_ELEMENT: (("heritageElement", (Kind.PERSON, Kind.ITEM)),),
    **dict.fromkeys(CONTAINERS, (("parent", CONTAINERS), ("collection", _TESTIMONY))),
}


@dataclass(frozen=True)
class Related:
    kind: Kind
    by: str
    page: Page


def _related(view: OpenView, thing: Named) -> list[Related]:
    order = Sort.IDENTIFIER if thing.kind in (*CONTAINERS, *_TESTIMONY) else Sort.DATE
    found = []
    for by, kinds in _LISTS.get(thing.kind, ()):
        for kind in kinds:
            criteria = Criteria().where("kind", kind).where(by, short_id(thing.iri))
            page = view.index.page(
                criteria, _LISTED, Sort.LABEL if kind in (Kind.PERSON, Kind.PLACE) else order
            )
            found += [Related(kind, by, page)] if page.total else []
    return found


def _above(view: OpenView, graph: Graph, iri: str) -> list[Named]:
    """The breadcrumb: what it is part of or lies within, from the top."""
    chain: list[str] = []
    while (
        whole := graph.value(iri, DCTERMS.isPartOf) or graph.value(iri, VV.within)
    ) and whole not in chain:
        chain.insert(0, whole)
        iri, graph = whole, view.statements.some([whole], DCTERMS.isPartOf, VV.within)
    return [named for named in view.named(chain).values() if named.kind]


def _neighbours(visit: Visit, fields: list[FieldValues], related: list[Related]) -> list[Neighbour]:
    return [
        Neighbour(
            value.node.iri,
            visit.name(value.text, value.node.kind),
            value.node.kind,
            value.role or field.label,
        )
        for field in fields
        for value in field.values
        if value.node and value.node.kind
    ] + [
        Neighbour(
            thing.iri,
            visit.name(thing.label, thing.kind),
            thing.kind,
            visit.term(thing.kind.owl_class),
        )
        for group in related
        for thing in group.page.things
    ]


def _page(visit: Visit, iri: str) -> Response:
    view = visit.view
    graph = view.statements.about([iri])
    graph.update(view.statements.about([*notes_of(graph, iri), *graph.objects(iri, VV.session)]))
    sittings = sorted(
        graph.objects(iri, VV.session), key=lambda s: int(graph.text(s, VV.position) or 0)
    )
    names = view.named(
        [*linked_nodes(graph, iri), *(p for s in sittings for p in graph.objects(s, VV.place))]
    )
    thing, related = Named.within(graph, iri), _related(view, Named.within(graph, iri))
    fields = fields_of(view.schema, graph, iri, names, visit.language)
    items = [iri] if thing.kind is Kind.ITEM else []
    if thing.kind is Kind.INTERVIEW:
        items = [item.iri for group in related for item in group.page.things]
    owners = (
        []
        if thing.kind
        else [s for s, _ in view.statements.pointing_to([iri], _LISTED).get(iri, ())]
    )
    profile, public = view.schema.profile_of(thing.types), None
    if visit.is_staff:
        public = visit.service.open(View.PUBLIC).statements.about([iri, *items]).nodes
    apart = _SHOWN_APART | ({DCTERMS.tableOfContents} if VV.segment in graph.about(iri) else set())
    if DCTERMS.extent in graph.about(iri):
        apart |= {VV["count"], VV.byteSize, VV.durationSeconds, VV.pageCount, VV.carrier}
    summary = next((f for f in fields if f.property in _SUMMARIES), None)
    fields = [f for f in fields if f is not summary and not (f.property in apart and thing.kind)]
    notes = [f for f in fields if any(len(v.text) > _LONGEST_BESIDE for v in f.values)]
    listed = [one.iri for group in related if group.kind is Kind.ITEM for one in group.page.things]
    is_mapped = thing.kind is Kind.PLACE and points_of(
        view, Criteria().where("place", short_id(iri))
    )
    return visit.page(
        "thing.html",
        thing=thing,
        graph=graph,
        VV=VV,
        links_out=(OWL.sameAs, SKOS.exactMatch),
        other_names=graph.texts(iri, SKOS.altLabel),
        profile=profile,
        above=_above(view, graph, iri) or list(view.named(owners).values()),
        summary=summary,
        fields=[f for f in fields if f not in notes],
        notes=notes,
        sittings=sittings,
        names=names,
        **listening(visit, items),
        citation=citation(visit, iri) if thing.kind in CITED else None,
        thumbnails=thumbnails_of(view, listed),
        bar=record_bar(visit, thing, profile, items) if visit.is_staff else None,
        is_mapped=is_mapped,
        related=related,
        diagram=lay_out(visit.name(thing.label(), thing.kind), _neighbours(visit, fields, related)),
        public=public,
        public_segments={s for said in (public or {}).values() for s in said.get(VV.segment, ())},
        schema_org=as_schema_org(graph, iri, names),
    )


def _description(view: OpenView, iri: str) -> Graph:
    """Its statements, those of its own parts and dates, and a label for all else that it names."""
    graph = view.statements.about([iri], with_parts=True)
    own = [node for node in linked_nodes(graph, iri) if node.startswith(view.base_iri)]
    named = view.named(own)
    parts = [node for node in own if not named[node].kind]
    graph.update(view.statements.about(parts))
    graph.update((node, RDFS.label, label) for node in sorted(own) for label in named[node].labels)
    return graph


@router.api_route("/id/{short}", methods=["GET", "HEAD"])
def thing(request: Request, short: str) -> Response:
    visit = Visit(request)
    iri = visit.view.iri(short)
    if iri is None or not visit.view.named([iri])[iri].types:
        raise HTTPException(404, NOT_FOUND)
    if short_id(iri) != short and not visit.view.is_merged(short):
        # Not for good: a record that is loaded later may part the two again.
        query = f"?{request.url.query}" * bool(request.url.query)
        return RedirectResponse(short_id(iri) + query, 302)
    return (
        _page(visit, iri)
        if wants_page(request)
        else graph_response(request, _description(visit.view, iri))
    )
