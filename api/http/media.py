"""Attached files. Each request asks the caller's view afresh whether it has the file."""

from html import escape
from pathlib import Path

from fastapi import APIRouter
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response

from api.http.gate import view_of
from api.http.refusals import NOT_FOUND
from api.http.service import service_of
from kb.answers.browse.files import File, file_called
from kb.answers.browse.recordings import spans, tracks_of
from kb.model.messages import worded
from kb.model.rdf import VV
from kb.model.views import View
from kb.storage.media import Master
from loaders.writing.copies.making import type_of_copy

router = APIRouter()
UNAVAILABLE = worded("This file cannot be shown just now.")
_HEADERS = {
    # No shared cache may keep it, and a browser asks again each time.
    "Cache-Control": "private, no-cache",
    "Content-Security-Policy": (
        "default-src 'none'; media-src 'self'; img-src 'self'; "
        "sandbox allow-same-origin allow-downloads"
    ),
}


async def _file(request: Request, short: str, by: str = VV.servedFile) -> File:
    found = await run_in_threadpool(
        lambda: file_called(service_of(request).open(view_of(request)), short, by)
    )
    if found is None:
        raise HTTPException(404, NOT_FOUND)
    return found


def _sent(request: Request, path: Path, media_type: str, saved_as: str | None = None) -> Response:
    reply = FileResponse(
        path, 200, _HEADERS, media_type, filename=saved_as, stat_result=path.stat()
    )
    if reply.headers["etag"] == request.headers.get("if-none-match"):
        return Response(None, 304, _HEADERS | {"ETag": reply.headers["etag"]})
    return reply


@router.api_route("/media/{short}", methods=["GET", "HEAD"])
async def access_copy(request: Request, short: str) -> Response:
    master = (await _file(request, short)).master
    return _sent(
        request, (await service_of(request).copies.copy(master)).path, type_of_copy(master)
    )


@router.api_route("/media/{short}/thumbnail", methods=["GET", "HEAD"])
async def thumbnail(request: Request, short: str) -> Response:
    file = await _file(request, short)
    if not file.has_thumbnail:
        raise HTTPException(404, NOT_FOUND)
    return _sent(
        request, (await service_of(request).copies.copy(file.master)).thumbnail, "image/jpeg"
    )


@router.api_route("/media/{short}/master", methods=["GET", "HEAD"])
async def master(request: Request, short: str) -> Response:
    if view_of(request) is not View.STAFF:
        raise HTTPException(404, NOT_FOUND)
    return await download_of(request, (await _file(request, short, VV.carrier)).master)


async def download_of(request: Request, own: Master) -> Response:
    path = await service_of(request).copies.verified(own)
    return _sent(request, path, "application/octet-stream", own.name)


def _moment(seconds: float) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:06.3f}"


@router.api_route("/media/{short}/captions.vtt", methods=["GET", "HEAD"])
def captions(request: Request, short: str) -> Response:
    """Of a file, or of an item that plays from an address."""
    view = service_of(request).open(view_of(request))
    file = file_called(view, short)
    item = file.item if file else view.own_iri(short)
    track = next(
        (t for t in tracks_of(view, [item] if item else []) if t.id == short and t.has_captions),
        None,
    )
    if track is None:
        raise HTTPException(404, NOT_FOUND)
    cues = ["WEBVTT"]
    for line, start, end in spans(track.lines, track.seconds):
        speaker, words = (
            escape(" ".join(text.split()), quote=False) for text in (line.speaker, line.text)
        )
        cues.append(
            f"{_moment(start)} --> {_moment(end)}\n{f'<v {speaker}>' * bool(speaker)}{words}"
        )
    return Response("\n\n".join(cues) + "\n", 200, _HEADERS, "text/vtt")
