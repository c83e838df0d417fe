"""`demo`, `serve` and `publish`."""

import gc
import secrets
import socket
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import DEFAULT_KB, AsJson, Kb, directory
from api.cli.terminal import say, show, show_json, showing_progress
from kb.model.errors import RefusedError

if TYPE_CHECKING:
    from starlette.types import ASGIApp

commands = typer.Typer()
_HERE = ("127.0.0.1", "0.0.0.0", "::")

Host = Annotated[str, typer.Option(help="The address to listen on.")]
GraphIri = Annotated[
    str | None, typer.Option(metavar="IRI", help="The store's graph, if not the usual one.")
]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 takes any that is free.")]


@commands.command()
def demo(
    kb: Annotated[Path, typer.Option(metavar="DIR", help="Where to keep it.")] = Path(
        "vivavoce-demo"
    ),
    host: Host = "127.0.0.1",
    port: Port = 8000,
    serving: Annotated[
        bool, typer.Option("--serve/--no-serve", help="Serve it once loaded.")
    ] = True,
) -> None:
    """Load a fictional archive, and serve it."""
    from api.cli.reports import show_outcome
    from api.demo import load_demo

    with _listen(host, port) if serving else nullcontext() as listener:
        address = _address("localhost" if host in _HERE else host, listener) if listener else None
        with showing_progress() as progress:
            outcome = load_demo(directory(kb), progress, address)
        say(f"The demo is in {kb}. It is fiction: its people and their stories are invented.")
        show_outcome(outcome)
        if listener:
            _run(_own_app(kb, None), kb, str(kb), host, listener)


def _address(host: str, listener: socket.socket) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise RefusedError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@commands.command()
def serve(
    kb: Kb = DEFAULT_KB,
    host: Host = "127.0.0.1",
    port: Port = 8000,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", min=0.001, help="Overrides the setting query_seconds."),
    ] = None,
    store: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Serve what `publish` put in this SPARQL store."),
    ] = None,
    graph: GraphIri = None,
) -> None:
    """Serve the public view to everyone, and the staff view to those with a token."""
    from kb.storage.settings import Settings

    with _listen(host, port) as listener:
        if store:
            _run(_store_app(kb, timeout, store, graph), kb, store.partition("?")[0], host, listener)
            return
        address = _address(host, listener)
        if _is_unclaimed(kb):
            _run(
                _new_app(kb, timeout, address.replace("0.0.0.0", "127.0.0.1")),
                kb,
                str(kb),
                host,
                listener,
            )
            return
        app, base_iri = _own_app(kb, timeout), directory(kb).settings().base_iri
        is_elsewhere = Settings.base_iri == base_iri != address.replace("127.0.0.1", "localhost")
        warning = (
            f"Warning: permanent addresses start with {base_iri}, which is not this server. "
            "Give the address that people will use: vivavoce config base_iri URL"
        )
        _run(app, kb, str(kb), host, listener, warning * is_elsewhere)


def _is_unclaimed(kb: Path) -> bool:
    own = directory(kb)
    return not own.exists() or not (own.pointer().change or own.tokens_file.exists())


def _new_app(kb: Path, timeout: float | None, address: str) -> "ASGIApp":
    from api.http.app import app_for
    from api.http.sources import EmbeddedService

    if not directory(kb).exists():
        directory(kb).check_can_create()
    key = secrets.token_urlsafe()
    say(f"There is no knowledge base in {kb} yet. To set one up, open this link. It works once.")
    say(f"    {address}setup?key={key}")
    return app_for(EmbeddedService(kb, timeout, may_be_new=True), key)


def _own_app(kb: Path, timeout: float | None) -> "ASGIApp":
    from api.http.app import create_app

    return create_app(kb, timeout=timeout)


def _store_app(kb: Path, timeout: float | None, store: str, graph: str | None) -> "ASGIApp":
    from api.http.app import app_for
    from api.http.sources import ExternalService
    from kb.answers.external.client import connect

    say("Indexing the store's graph…")
    return app_for(ExternalService(kb, timeout, connect(store, graph=graph)))


def _run(
    app: "ASGIApp", kb: Path, source: str, host: str, listener: socket.socket, warning: str = ""
) -> None:
    import uvicorn

    # Or the collector would stall a request now and then, to go through the shapes and libraries.
    directory(kb).schema()
    gc.freeze()
    config = uvicorn.Config(
        app,
        http="h11",
        ws="none",
        log_level="warning",
        # A request line holds the query, and a staff query may name someone who later withdraws.
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=2,
        h11_max_incomplete_event_size=3 * directory(kb).settings().query_bytes + 65536,
    )
    sys.stdout.flush()
    say(f"Serving {source} at {_address(host, listener)} (Ctrl+C stops it)")
    # After it, since scripts take the address from the first line.
    if warning:
        say(warning)
    uvicorn.Server(config).run([listener])


@commands.command()
def publish(
    url: Annotated[
        str | None,
        typer.Argument(help="A store or its query service, if not external_store."),
    ] = None,
    kb: Kb = DEFAULT_KB,
    update: Annotated[
        str | None, typer.Option(metavar="URL", help="Its update service, if that is elsewhere.")
    ] = None,
    graph: GraphIri = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Even if the graph holds other data.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Copy the public view to an external store; after that, only the changes."""
    from api.operations import publishing

    with showing_progress() as progress:
        done, graph, follows = publishing.publish(
            directory(kb), url, update, graph, replace, progress
        )
    if as_json:
        show_json(
            {"added": done.added, "removed": done.removed, "triples": done.triples, "graph": graph}
        )
    else:
        show(
            f"Added {done.added:,} and removed {done.removed:,}. <{graph}> has {done.triples:,} triples."
        )
    if (until := directory(kb).pointer().valid_until) < "9999" and not follows:
        say(f"An embargo ends on {until}. The store shows that once you publish again.")
