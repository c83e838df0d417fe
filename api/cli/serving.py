"""`demo` and `serve`."""

import socket
import sys
from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import DEFAULT_KB, Kb, directory
from api.cli.terminal import say, showing_progress
from kb.errors import RefusedError

commands = typer.Typer()

Host = Annotated[str, typer.Option(help="The address to listen on.")]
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

    with showing_progress() as progress:
        outcome = load_demo(directory(kb), progress)
    say(f"The demo is in {kb}. It is fiction: its people and their stories are invented.")
    show_outcome(outcome)
    if serving:
        serve(kb, host, port, None)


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
) -> None:
    """Serve the public view to everyone, and the staff view to those with a token."""
    import uvicorn

    from api.http.app import create_app

    app = create_app(kb, timeout=timeout)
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
    with _listen(host, port) as listener:
        address = f"[{host}]" if ":" in host else host
        sys.stdout.flush()
        say(f"Serving {kb} at http://{address}:{listener.getsockname()[1]}/ (Ctrl+C stops it)")
        uvicorn.Server(config).run([listener])
