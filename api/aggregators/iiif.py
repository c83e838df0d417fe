"""IIIF Presentation 3: a manifest for an item or an interview, and a collection for what holds them."""

from collections.abc import Iterable
from contextlib import suppress
from mimetypes import guess_type
from typing import Any

from fastapi import APIRouter
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.http.gate import view_of
from api.http.refusals import NOT_FOUND
from api.http.requests import own_address
from api.http.service import service_of
from kb.answers.browse.fields import described, fields_of, linked_nodes
from kb.answers.browse.recordings import Track, has_canvas, spans, tracks_of
from kb.answers.browse.views import Named, OpenView
from kb.model.errors import MediaError
from kb.model.kinds import CONTAINERS, TESTIMONY, Kind, short_id
from kb.model.messages import LANGUAGES
from kb.model.rdf import VV
from kb.storage.search.criteria import Criteria, Sort
from loaders.writing.copies.making import AccessCopy, type_of_copy

router = APIRouter()
Json = dict[str, Any]
_CONTEXT = "http://iiif.io/api/presentation/3/context.json"
_TYPES = {"image": "Image", "audio": "Sound", "video": "Video"}
_ONLINE = Criteria().where("online", "yes")


def _as_typed(texts: Iterable[str]) -> Json:
    """A viewer takes a value that starts with < for HTML."""
    return {"none": [f"\u2060{text}" if text.startswith("<") else text for text in texts]}


def _reply(document: Json) -> Response:
    return JSONResponse(
        {"@context": _CONTEXT} | document, media_type=f'application/ld+json;profile="{_CONTEXT}"'
    )


def _thing(view: OpenView, short: str, kinds: tuple[Kind, ...]) -> Named:
    if not (thing := view.find(short, kinds)):
        raise HTTPException(404, NOT_FOUND)
    return thing


def _page(address: str, annotations: list[Json]) -> list[Json]:
    items = [
        {"id": f"{address}/{n}", "type": "Annotation"} | one for n, one in enumerate(annotations, 1)
    ]
    return [{"id": address, "type": "AnnotationPage", "items": items}]


def _canvas(track: Track, copy: AccessCopy | None, root: str) -> Json:
    address, served = (
        f"{root}iiif/{short_id(track.item)}/canvas/{track.id}",
        f"{root}media/{track.id}",
    )
    length = copy.seconds if copy else track.seconds
    size: Json = {"width": copy.width, "height": copy.height} if copy and copy.width else {}
    size |= {"duration": float(length)} if track.plays else {}
    kind = (
        type_of_copy(track.file.master)
        if track.file
        else guess_type(track.address.partition("?")[0])[0]
    )
    body = {"id": track.address or served, "type": _TYPES[track.medium]} | (
        {"format": kind} if kind else {}
    )
    painting = {"motivation": "painting", "body": body | size, "target": address}
    canvas = {"id": address, "type": "Canvas", "label": _as_typed([track.label]), **size}
    canvas["items"] = _page(f"{address}/painting", [painting])
    if track.file and track.file.has_thumbnail:
        canvas["thumbnail"] = [
            {"id": f"{served}/thumbnail", "type": "Image", "format": "image/jpeg"}
        ]
    targets = [
        (line, f"{address}#t={start},{end:g}") for line, start, end in spans(track.lines, length)
    ]
    targets += [(line, address) for line in track.lines if line.start is None]
    words = [
        {
            "motivation": "supplementing",
            "body": {
                "type": "TextualBody",
                "format": "text/plain",
                "value": f"{line.speaker}: " * bool(line.speaker) + line.text,
            },
            "target": target,
        }
        for line, target in targets
    ]
    if track.has_captions:
        captions = {
            "id": f"{served}/captions.vtt",
            "type": "Text",
            "format": "text/vtt",
            "label": {"en": ["Captions"]},
        }
        words.insert(0, {"motivation": "supplementing", "body": captions, "target": address})
    return canvas | ({"annotations": _page(f"{address}/transcript", words)} if words else {})


def _ranges(track: Track, canvas: Json) -> list[Json]:
    return [
        {
            "id": f"{canvas['id']}/range/{short_id(entry.iri)}",
            "type": "Range",
            "label": _as_typed([entry.label]),
            "items": [{"id": f"{canvas['id']}#t={start},{end:g}", "type": "Canvas"}],
        }
        | ({"summary": _as_typed([entry.text])} if entry.text else {})
        for entry, start, end in spans(track.index, canvas.get("duration", 0))
    ]


def _metadata(view: OpenView, iri: str) -> list[Json]:
    graph = described(view.statements, [iri])
    names = view.named(linked_nodes(graph, iri))
    in_each = (fields_of(view.schema, graph, iri, names, language) for language in LANGUAGES)
    return [
        {
            "label": {
                language: [field.label] for language, field in zip(LANGUAGES, same, strict=True)
            },
            "value": _as_typed(value.text for value in same[0].values),
        }
        for same in zip(*in_each, strict=True)
        if same[0].in_standard and same[0].property != VV.transcript
    ]


def _read(view: OpenView, short: str) -> tuple[Named, list[Track], list[Json]]:
    thing = _thing(view, short, TESTIMONY)
    of_interview = view.index.every(
        _ONLINE.where("interview", short_id(thing.iri)), Sort.IDENTIFIER
    )
    items = [thing.iri] if thing.kind is Kind.ITEM else [item.iri for item in of_interview]
    tracks = [t for t in tracks_of(view, items) if t.file or (t.plays and t.seconds)]
    return thing, tracks, _metadata(view, thing.iri)


@router.api_route("/iiif/{short}/manifest", methods=["GET", "HEAD"])
async def manifest(request: Request, short: str) -> Response:
    service, root = service_of(request), own_address(request)
    thing, tracks, metadata = await run_in_threadpool(
        lambda: _read(service.open(view_of(request)), short)
    )
    canvases, ranges = [], []
    for track in tracks:
        # A file that is missing is left out. Its item's page tells staff.
        with suppress(MediaError):
            copy = await service.copies.copy(track.file.master) if track.file else None
            canvases.append(_canvas(track, copy, root))
            ranges += _ranges(track, canvases[-1])
    if not canvases:
        raise HTTPException(404, NOT_FOUND)
    label, own = _as_typed([thing.label()]), short_id(thing.iri)
    document = {
        "id": f"{root}iiif/{own}/manifest",
        "type": "Manifest",
        "label": label,
        "metadata": metadata,
        "requiredStatement": {
            "label": {"en": ["Held by"]},
            "value": _as_typed([service.settings.archive_name]),
        },
        "homepage": [
            {"id": f"{root}id/{own}", "type": "Text", "label": label, "format": "text/html"}
        ],
        "seeAlso": [
            {
                "id": f"{root}id/{own}?format=jsonld",
                "type": "Dataset",
                "format": "application/ld+json",
            }
        ],
        "thumbnail": next(
            (canvas["thumbnail"] for canvas in canvases if "thumbnail" in canvas), None
        ),
        "items": canvases,
        "structures": ranges,
    }
    return _reply({name: value for name, value in document.items() if value})


def _collection(request: Request, short: str | None) -> Response:
    service, root = service_of(request), own_address(request)
    view, name = service.open(view_of(request)), service.settings.archive_name
    online, below = _ONLINE, Criteria(top_level=True)
    if short:
        thing = _thing(view, short, CONTAINERS)
        short, name = short_id(thing.iri), thing.label()
        online, below = online.where("collection", short), Criteria().where("parent", short)
    items = {item.iri: item for item in view.index.every(online, Sort.IDENTIFIER)}
    shown = has_canvas(view, items)
    members, direct = [], set(shown)
    for part in view.index.every(below.where("kind", *CONTAINERS), Sort.IDENTIFIER):
        if inside := shown.intersection(
            view.index.iris(_ONLINE.where("collection", short_id(part.iri)))
        ):
            members.append((part, "Collection"))
            direct -= inside
    members += [(item, "Manifest") for iri, item in items.items() if iri in direct]
    listed = [
        {
            "id": f"{root}iiif/{short_id(one.iri)}/{kind.lower()}",
            "type": kind,
            "label": _as_typed([one.label]),
        }
        for one, kind in members
    ]
    address = f"{root}iiif/{short}/collection" if short else f"{root}iiif/collection"
    return _reply(
        {"id": address, "type": "Collection", "label": _as_typed([name]), "items": listed}
    )


@router.api_route("/iiif/collection", methods=["GET", "HEAD"])
@router.api_route("/iiif/{short}/collection", methods=["GET", "HEAD"])
async def collection(request: Request) -> Response:
    return await service_of(request).work(
        lambda: _collection(request, request.path_params.get("short"))
    )
