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
    overviews,
    reference,
    searching,
    things,
)
from api.site.staff import (
    administration,
    downloads,
    files,
    first_run,
    history,
    matches,
    narrators,
    passages,
    records,
    review,
    signing,
    status,
    upload,
    working,
)
from api.site.staff.guard import SignedOutError

_own = APIRouter()
ROUTERS = (
    _own,
    *(module.router for module in (sparql, graphql, media)),
    *(module.router for module in (overviews, searching, things, reference, console, discovery)),
    *(module.router for module in (maps, citing)),
    *(module.router for module in (first_run, signing, working, upload, records, passages, files)),
    *(module.router for module in (review, matches, status, history, narrators)),
    *(module.router for module in (administration, downloads)),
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


def app_for(service: Service, setup_key: str = "") -> FastAPI:
    """Whoever has `setup_key` may make the first token."""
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
    app.state.setup_key = setup_key
    app.add_exception_handler(SignedOutError, signing.signed_out)
    app.add_middleware(Gate, directory=service.directory, sessions=sessions)
    for kind in failures.HANDLED:
        app.add_exception_handler(kind, failures.failure)
    for router in ROUTERS:
        app.include_router(router)
    app.mount("/static", StaticFiles(packages=[("api.site", "static")]))
    return app
