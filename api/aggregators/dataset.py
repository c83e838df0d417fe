"""The VoID description, and the dump that it points to."""

import threading
import zlib
from asyncio import wrap_future
from collections import Counter
from collections.abc import AsyncIterator, Generator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from urllib.parse import urlsplit

from fastapi import APIRouter
from pyoxigraph import RdfFormat, serialize
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from api.http.graphs import graph_response
from api.http.requests import own_address
from api.http.service import service_of
from kb.answers.browse.views import OpenView
from kb.model.errors import OverloadError
from kb.model.kinds import Kind
from kb.model.rdf import DCTERMS, OWL, PREFIXES, RDF, SKOS, VOID, VV, Graph, literal
from kb.model.views import View
from kb.storage.search.criteria import Criteria

router = APIRouter()
_DOWNLOADS = threading.BoundedSemaphore(4)
_TRIPLES_AT_ONCE, _GZIP = 2000, 31


def _link_sets(view: OpenView) -> Counter[tuple[str, str]]:
    """By property and by the site that is linked to."""
    return Counter(
        (predicate, "{0.scheme}://{0.netloc}/".format(urlsplit(target)))
        for predicate in (OWL.sameAs, SKOS.exactMatch)
        for subject, _, target in view.statements.having(predicate)
        if subject.startswith(view.base_iri) and not target.startswith(view.base_iri)
    )


@router.api_route("/.well-known/void", methods=["GET", "HEAD"])
def void(request: Request) -> Response:
    service, address = service_of(request), own_address(request)
    view, settings, graph = service.open(View.PUBLIC), service.check(), Graph()
    document = f"{view.base_iri}.well-known/void"
    dataset, kinds = (
        f"{document}#dataset",
        dict(view.index.facets(Criteria(), ("kind",), len(Kind))["kind"]),
    )

    def describe(node: str, said: dict[str, str]) -> str:
        graph.update((node, predicate, value) for predicate, value in said.items() if value)
        return node

    describe(
        document,
        {RDF.type: VOID.DatasetDescription, "http://xmlns.com/foaf/0.1/primaryTopic": dataset},
    )
    describe(
        dataset,
        {
            RDF.type: VOID.Dataset,
            DCTERMS.title: literal(settings.archive_name),
            DCTERMS.license: settings.licence,
            VOID.uriSpace: literal(f"{view.base_iri}id/"),
            VOID.sparqlEndpoint: f"{address}sparql",
            VOID.dataDump: f"{address}dump.nt.gz",
            VOID.triples: literal(view.size),
            VOID.entities: literal(sum(kinds.values())),
        },
    )
    graph.update(
        (dataset, VOID.vocabulary, iri)
        for iri in (VV.iri.rstrip("#"), PREFIXES["dcterms"], SKOS.iri.rstrip("#"))
    )
    for kind, count in sorted(kinds.items()):
        said = {VOID["class"]: Kind(kind).owl_class, VOID.entities: literal(count)}
        graph.add(dataset, VOID.classPartition, describe(f"{document}#{kind}", said))
    for number, ((predicate, site), count) in enumerate(sorted(_link_sets(view).items()), 1):
        target = describe(
            f"{document}#target-{number}", {RDF.type: VOID.Dataset, VOID.uriSpace: literal(site)}
        )
        said = {RDF.type: VOID.Linkset, VOID.subjectsTarget: dataset, VOID.objectsTarget: target}
        said |= {VOID.linkPredicate: predicate, VOID.triples: literal(count)}
        graph.add(dataset, VOID.subset, describe(f"{document}#links-{number}", said))
    return graph_response(request, graph)


def _chunks(view: OpenView, packed: bool) -> Generator[bytes, None, None]:
    triples, packer = iter(view.everything()), zlib.compressobj(wbits=_GZIP)
    while chunk := serialize(islice(triples, _TRIPLES_AT_ONCE), format=RdfFormat.N_TRIPLES):
        yield packer.compress(chunk) if packed else chunk
    yield packer.flush() if packed else b""


async def _streamed(view: OpenView, packed: bool) -> AsyncIterator[bytes]:
    # One thread throughout, since an Oxigraph iterator must stay where it was made.
    chunks, thread = _chunks(view, packed), ThreadPoolExecutor(1)
    try:
        while (chunk := await wrap_future(thread.submit(lambda: next(chunks, None)))) is not None:
            yield chunk
    finally:
        thread.submit(chunks.close)
        thread.shutdown(wait=False)


class _Download(StreamingResponse):
    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not _DOWNLOADS.acquire(blocking=False):
            raise OverloadError
        try:
            await super().__call__(scope, receive, send)
        finally:
            _DOWNLOADS.release()


@router.api_route("/dump.nt", methods=["GET", "HEAD"])
@router.api_route("/dump.nt.gz", methods=["GET", "HEAD"])
def dump(request: Request) -> Response:
    name, view = request.url.path.rpartition("/")[2], service_of(request).open(View.PUBLIC)
    packed = name.endswith(".gz")
    return _Download(
        () if request.method == "HEAD" else _streamed(view, packed),
        media_type="application/gzip" if packed else "application/n-triples",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
