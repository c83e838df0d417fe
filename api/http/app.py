"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from os import PathLike
from pathlib import Path

from fastapi import APIRouter, FastAPI
from starlette.requests import Request
from starlette.staticfiles import StaticFiles

from api.aggregators import dataset, iiif, oai, reconciliation
from api.http import failures, graphql, media, sparql
from api.http.gate import Gate
from api.http.service import Service, service_of
from api.http.sessions import Sessions
from api.http.sources import EmbeddedService
from api.site import (
    citing,
    console,
    discovery,
    maps,
    matches,
    overviews,
    reference,
    review,
    searching,
    staff,
    status,
    things,
    upload,
)

_own = APIRouter()
ROUTERS = (
    _own,
    *(module.router for module in (sparql, graphql, media)),
    *(module.router for module in (overviews, searching, things, reference, console, discovery)),
    *(module.router for module in (maps, citing)),
    *(module.router for module in (staff, upload, review, matches, status)),
    *(module.router for module in (oai, reconciliation, dataset, iiif)),
)


@_own.api_route("/healthz", methods=["GET", "HEAD"])
def _health(request: Request) -> dict[str, str]:
    # Nothing that changes with a load: that alone would show that something was withheld.
    service_of(request).check()
    return {"status": "ok"}


def create_app(kb: str | PathLike[str], *, timeout: float | None = None) -> FastAPI:
    """The server for a knowledge base. `timeout` overrides the setting query_seconds."""
    return app_for(EmbeddedService(Path(kb), timeout))


def app_for(service: Service) -> FastAPI:
    sessions = Sessions(service.directory)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        service.start()
        try:
            yield
        finally:
            service.stop()

    app = FastAPI(lifespan=lifespan, openapi_url=None, redirect_slashes=False)
    app.state.service, app.state.sessions = service, sessions
    app.add_middleware(Gate, directory=service.directory, sessions=sessions)
    for kind in failures.HANDLED:
        app.add_exception_handler(kind, failures.failure)
    for router in ROUTERS:
        app.include_router(router)
    app.mount("/static", StaticFiles(packages=[("api.site", "static")]))
    return app
