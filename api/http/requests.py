"""Reading a request: what it accepts, and a body of bounded size."""

from collections.abc import Iterable
from functools import lru_cache
from urllib.parse import parse_qsl, urlsplit

import mimeparse
from pyoxigraph import NamedNode
from starlette.exceptions import HTTPException
from starlette.requests import Request

from kb.model.messages import language_of, translated


def best_type(request: Request, offered: Iterable[str]) -> str | None:
    """The media type that the caller likes best; on a tie, the one offered first."""
    accept = ",".join(request.headers.getlist("accept")).strip() or "*/*"
    return _best_type(accept, tuple(offered))


@lru_cache(maxsize=256)
def _best_type(accept: str, offered: tuple[str, ...]) -> str | None:
    # Parameters such as charset and profile do not change what we send.
    ranges = [
        ";".join([kind, *(p for p in parameters if p.strip().lower().startswith("q="))])
        for kind, *parameters in (entry.lower().split(";") for entry in accept.split(","))
        if "/" in kind
    ]
    try:
        return mimeparse.best_match(list(offered)[::-1], ",".join(ranges) or "*/*") or None
    except ValueError:
        return None


async def read_body(request: Request, most: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise HTTPException(413, f"The request is larger than {most:,} bytes. Send less.")
    return bytes(body)


def body_type(request: Request) -> str:
    kind, *parameters = request.headers.get("content-type", "").lower().split(";")
    for parameter in parameters:
        name, _, value = parameter.partition("=")
        if name.strip() == "charset" and value.strip(' "') not in ("utf-8", "utf8"):
            raise HTTPException(415, "Send the request in UTF-8.")
    return kind.strip()


def as_text(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeError:
        raise HTTPException(400, "The request is not valid UTF-8.") from None


def parameters(encoded: bytes) -> list[tuple[str, str]]:
    """Strictly: a byte that is not UTF-8 must not turn silently into another query."""
    try:
        return parse_qsl(
            as_text(encoded), keep_blank_values=True, errors="strict", max_num_fields=1000
        )
    except ValueError:
        raise HTTPException(400, "The parameters are not valid UTF-8, or are too many.") from None


def own_address(request: Request) -> str:
    """Where the caller has reached this server. It ends in a slash.

    Only the base IRI knows the path under which a proxy serves us.
    """
    base_iri = request.app.state.service.settings.base_iri
    hosts = (*request.headers.getlist("host"), *request.headers.getlist("x-forwarded-host"))
    parts = urlsplit(base_iri)
    if parts.path != "/" and not {parts.netloc, parts.hostname}.isdisjoint(hosts):
        return str(base_iri)
    try:
        return NamedNode(str(request.base_url)).value
    except ValueError:
        raise HTTPException(400, "The Host header is not a host name.") from None


async def query_and_form(request: Request, most: int) -> list[tuple[str, str]]:
    given = parameters(request.scope["query_string"])
    return given + parameters(await read_body(request, most)) if request.method == "POST" else given


def as_asked(request: Request, message: str) -> str:
    """Programs get English, whatever their Accept-Language, unless they ask with `lang`."""
    return translated(message, language_of(request.query_params.get("lang", "")) or "en")
