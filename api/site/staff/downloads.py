"""Templates, column maps, exports, forms to print, and a backup."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterator
from datetime import date
from pathlib import Path
from typing import BinaryIO

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from api.operations.forms import write_standard_form
from api.operations.reading import reader_of
from api.site.staff.guard import Desk, needing
from kb.changes.backup import back_up
from kb.model.errors import NotFoundError, RefusedError, message_of
from kb.model.views import View
from kb.storage.tokens import Role
from loaders.writing.exports import FORMATS, export_view
from loaders.writing.forms.layout import forms_of
from loaders.writing.tables import write_template

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_ENDINGS = {"nquads": "nq", "ntriples": "nt", "turtle": "ttl", "dat59-xml": "xml", "ead": "xml"}


def _pieces(file: BinaryIO) -> Iterator[bytes]:
    with file:
        yield from iter(lambda: file.read(1 << 20), b"")


def _download(name: str, write: Callable[[Path], object]) -> Response:
    """What comes as a folder, or as several files, is sent as one ZIP file."""
    with tempfile.TemporaryDirectory(prefix="vivavoce-") as scratch:
        (folder := Path(scratch, "made")).mkdir()
        try:
            write(path := folder / name)
        except (NotFoundError, RefusedError) as error:
            raise HTTPException(400, message_of(error)) from None
        if path.is_dir() or len(list(folder.iterdir())) > 1:
            path = Path(
                shutil.make_archive(
                    str(Path(scratch, path.stem)), "zip", path if path.is_dir() else folder
                )
            )
        # It is read on after it has been deleted, so no copy is left if the caller goes away.
        file = path.open("rb")
    saved_as = re.sub("[^A-Za-z0-9.-]", "_", path.name)
    headers = {"Content-Disposition": f'attachment; filename="{saved_as}"'}
    headers["Content-Length"] = str(os.fstat(file.fileno()).st_size)
    return StreamingResponse(_pieces(file), 200, headers, "application/octet-stream")


def _chosen(request: Request, name: str, among: Collection[str]) -> str:
    if (given := request.query_params.get(name, "")) not in among:
        raise HTTPException(400, f"{name} takes one of: {', '.join(among)}.")
    return given


@router.api_route("/staff/downloads", methods=["GET", "HEAD"])
def downloads(request: Request) -> Response:
    desk = Desk(request)
    schema = desk.view.schema
    return desk.page(
        "staff/downloads.html", profiles=schema.profiles, formats=FORMATS, forms=forms_of(schema)
    )


@router.get("/staff/downloads/template")
def template(request: Request) -> Response:
    schema = Desk(request).view.schema
    profile = schema.profiles[_chosen(request, "profile", schema.profiles)]
    return _download(f"{profile.id}.xlsx", lambda path: write_template(profile, schema, path))


@router.get("/staff/downloads/map")
def column_map(request: Request) -> Response:
    maps = {file.name: file for file in Desk(request).directory.maps.glob("*.toml")}
    saved = maps[_chosen(request, "name", maps)]
    return _download(saved.name, lambda path: shutil.copyfile(saved, path))


@router.get("/staff/downloads/form")
def printed_form(request: Request) -> Response:
    desk = Desk(request)
    name, about = (
        _chosen(request, "form", forms_of(desk.view.schema)),
        request.query_params.get("about"),
    )
    return _download(
        f"{name}.docx", lambda path: write_standard_form(desk.directory, name, about or None, path)
    )


@router.get("/staff/downloads/export")
async def export(request: Request) -> Response:
    desk, name, view = (
        Desk(request),
        _chosen(request, "format", FORMATS),
        View(_chosen(request, "view", tuple(View))),
    )

    def write(path: Path) -> None:
        desk.tell("warning", *export_view(reader_of(desk.directory), view, name, path))

    return await desk.service.work(
        lambda: _download(f"{view}-{name}.{_ENDINGS.get(name, name)}", write)
    )


@router.get("/staff/downloads/backup", dependencies=needing(Role.ADMIN))
def backup(request: Request) -> Response:
    directory = Desk(request).directory
    return _download(f"backup-{date.today()}.zip", lambda path: back_up(directory, path))
