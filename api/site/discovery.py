"""What search engines read: a sitemap, and schema.org in each page."""

from typing import Any

from fastapi import APIRouter
from lxml import etree
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.requests import own_address
from api.http.service import service_of
from kb.answers.browse.views import Named
from kb.answers.crosswalk import crosswalk
from kb.model.kinds import short_id
from kb.model.rdf import RDF, RDFS, Graph, is_literal, lexical
from kb.model.views import View
from kb.storage.search.criteria import Criteria

router = APIRouter()
MOST_PAGES = 50_000
"""In one file, by the Sitemaps protocol 0.9."""
_SITEMAP, _SCHEMA = "http://www.sitemaps.org/schemas/sitemap/0.9", "https://schema.org/"


def as_schema_org(graph: Graph, iri: str, linked: dict[str, Named]) -> dict[str, Any] | None:
    """The thing, and the class and name of each that it leads to."""
    known, rules = Graph(), crosswalk("schema")
    known.update((iri, p, value) for p, values in graph.about(iri).items() for value in values)
    for node, named in linked.items():
        known.update((node, RDF.type, name) for name in named.types)
        known.update((node, RDFS.label, label) for label in named.labels)
    own = list(rules.statements(known, iri))
    others = dict.fromkeys(value for _, _, value in own if value in linked)
    things: dict[str, dict[str, Any]] = {}
    said = (*own, *(one for other in others for one in rules.statements(known, other)))
    for subject, predicate, value in dict.fromkeys(said):
        values = things.setdefault(subject, {"@id": subject})
        if predicate == RDF.type:
            values.setdefault("@type", []).append(value.removeprefix(_SCHEMA))
        else:
            written = lexical(value) if is_literal(value) else {"@id": value}
            values.setdefault(predicate.removeprefix(_SCHEMA), []).append(written)
    return {"@context": {"@vocab": _SCHEMA}, "@graph": list(things.values())} if own else None


def _listing(root_name: str, entry: str, addresses: list[str]) -> Response:
    root = etree.Element(f"{{{_SITEMAP}}}{root_name}", nsmap={None: _SITEMAP})
    for address in addresses:
        holder = etree.SubElement(root, f"{{{_SITEMAP}}}{entry}")
        etree.SubElement(holder, f"{{{_SITEMAP}}}loc").text = address
    content = etree.tostring(root, encoding="UTF-8", xml_declaration=True)
    return Response(content, media_type="application/xml")


@router.api_route("/sitemap.xml", methods=["GET", "HEAD"])
async def sitemap(request: Request) -> Response:
    return await service_of(request).work(lambda: _sitemap(request))


def _sitemap(request: Request) -> Response:
    index, address = service_of(request).open(View.PUBLIC).index, own_address(request)
    parts = [str(n + 1) for n in range(-(-index.count(Criteria()) // MOST_PAGES) or 1)]
    part = request.query_params.get("part")
    if part is None and len(parts) > 1:
        return _listing(
            "sitemapindex", "sitemap", [f"{address}sitemap.xml?part={n}" for n in parts]
        )
    if part not in (None, *parts):
        raise HTTPException(404, f"The sitemap has {len(parts)} part(s).")
    last = int(part or 1) * MOST_PAGES
    things = index.iris(Criteria())[last - MOST_PAGES : last]
    return _listing("urlset", "url", [f"{address}id/{short_id(thing)}" for thing in things])
