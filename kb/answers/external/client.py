"""The SPARQL 1.1 Protocol as a client. An answer from here is whole, or it is an error."""

import os
import re
import ssl
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import replace
from email.message import Message
from functools import cache
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import httpx
from pyoxigraph import (
    Literal,
    NamedNode,
    QueryResultsFormat,
    QuerySolutions,
    Triple,
    parse_query_results,
)

from kb.answers.external.address import DEFAULT_GRAPH, Address
from kb.answers.query.jobs import SPARQL_JSON
from kb.model.errors import RefusedError, RemoteError
from kb.model.rdf import XSD

Row = tuple[Any, ...]
T = TypeVar("T")
_PAGE, _SECONDS, _TRIES, _LONGEST_WAIT = 100_000, 600, 4, 30
_LOG_IN = " Set VIVAVOCE_STORE_USER and VIVAVOCE_STORE_PASSWORD, or VIVAVOCE_STORE_TOKEN."
_QUOTED = re.compile(r'"[^"]*"')


class StoreRefusalError(RemoteError):
    """The store answered, but with an error."""

    def __init__(self, message: str, status: int, reason: str, wait: str = "") -> None:
        super().__init__(message)
        self.status, self.reason = status, reason
        self.wait = int(wait) if wait.isdecimal() else 1


def says_it_is_short(headers: Mapping[str, str] | Message) -> bool:
    """Virtuoso answers 200 when it reaches its limit on rows or on time, and says so only here."""
    return bool(headers.get("X-SPARQL-MaxRows") or headers.get("X-SQL-State") == "S1TAT")


class _Login(httpx.Auth):
    """Basic or Digest, whichever the store asks for."""

    requires_request_body = True

    def __init__(self, user: str, password: str) -> None:
        self._schemes = {
            "basic": httpx.BasicAuth(user, password),
            "digest": httpx.DigestAuth(user, password),
        }
        self._chosen: httpx.Auth | None = None

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        if self._chosen is None:
            reply = yield request
            offered = _QUOTED.sub("", reply.headers.get("www-authenticate", "")).lower()
            schemes = re.findall(r"(?:^|,) *(basic|digest)(?![\w=])", offered)
            self._chosen = self._schemes.get(max(schemes, default=""))
        if self._chosen:
            yield from self._chosen.auth_flow(request)


def as_we_write_it(term: Any) -> Any:
    """Virtuoso gives a boolean back as a digit, and QLever an integer as an xsd:int."""
    if isinstance(term, Literal) and term.datatype.value in (XSD.int, XSD.long):
        return Literal(term.value, datatype=NamedNode(XSD.integer))
    if isinstance(term, Literal) and term.datatype.value == XSD.boolean:
        return Literal(term.value in ("1", "true"))
    return term


@cache
def _system_certificates() -> ssl.SSLContext:
    """With those that SSL_CERT_FILE names."""
    return ssl.create_default_context()


class Store:
    def __init__(self, address: Address, seconds: float | None = _SECONDS) -> None:
        self.address = address
        bearer = {"Authorization": f"Bearer {address.token}"} if address.token else {}
        self._http = httpx.Client(
            auth=_Login(*address.login) if address.login else None,
            timeout=httpx.Timeout(seconds, connect=10),
            headers={"User-Agent": "vivavoce"} | bearer,
            verify=_system_certificates() if "https:" in address.query + address.update else True,
            # Query workers have no proxy settings, so the store is always reached directly.
            trust_env=False,
        )

    def close(self) -> None:
        self._http.close()

    def _post(
        self, url: str, form: dict[str, str], accept: str, most_bytes: int | None = None
    ) -> tuple[bytes, httpx.Headers]:
        shown, body = url.partition("?")[0], bytearray()
        try:
            with self._http.stream("POST", url, data=form, headers={"Accept": accept}) as reply:
                for chunk in reply.iter_bytes():
                    body += chunk
                    if most_bytes and len(body) > most_bytes:
                        raise OverflowError
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise RemoteError(
                f"The store at {shown} cannot be reached ({error}). Check that it runs."
            ) from None
        if reply.status_code not in (200, 201, 202, 204):
            reason = " ".join(
                body[:2000].decode(errors="replace").partition("SPARQL query:")[0].split()
            )[:300]
            advice = _LOG_IN * (reply.status_code in (401, 403))
            if moved := reply.headers.get("location"):
                advice = f" It has moved to {urljoin(url, moved).partition('?')[0]}."
            message = f"The store at {shown} answered {reply.status_code}: {reason}{advice}"
            wait = reply.headers.get("retry-after", "")
            raise StoreRefusalError(message, reply.status_code, reason, wait)
        return bytes(body), reply.headers

    def query(
        self, text: str, accept: str, graph: str | None = None, most_bytes: int | None = None
    ) -> tuple[bytes, bool]:
        """The answer, and whether the store says that it cut it short. OverflowError past `most_bytes`."""
        form = {"query": text, "default-graph-uri": graph or self.address.graph}
        body, headers = self._post(self.address.query, form, accept, most_bytes)
        return body, says_it_is_short(headers)

    def update(self, text: str) -> None:
        self._patiently(lambda: self._post(self.address.update, {"update": text}, "*/*"))

    def _patiently(self, request: Callable[[], T]) -> T:
        """Each of our requests can safely be sent again."""
        for _ in range(_TRIES - 1):
            try:
                return request()
            except StoreRefusalError as refusal:
                if refusal.status not in (429, 503) or refusal.wait > _LONGEST_WAIT:
                    raise
                time.sleep(refusal.wait)
        return request()

    def _rows(self, text: str, graph: str | None = None) -> tuple[list[Row], bool]:
        body, short = self._patiently(lambda: self.query(text, SPARQL_JSON, graph))
        try:
            solutions = parse_query_results(body, QueryResultsFormat.JSON)
            if isinstance(solutions, QuerySolutions):
                return [tuple(map(as_we_write_it, solution)) for solution in solutions], short
        except SyntaxError:
            pass
        raise RemoteError(
            f"{self.address.query.partition('?')[0]} does not answer as a SPARQL endpoint does."
        )

    def select(self, text: str, graph: str | None = None) -> list[Row]:
        """For a query whose rows are all different."""
        rows, short = self._rows(text, graph)
        if short or len(rows) >= (self.address.most_rows or _PAGE):
            return list(self._in_pages(text, graph))
        return rows

    def count(
        self, text: str = "SELECT ?s ?p ?o WHERE { ?s ?p ?o }", graph: str | None = None
    ) -> int:
        rows, short = self._rows(f"SELECT (COUNT(*) AS ?n) WHERE {{ {{ {text} }} }}", graph)
        if short:
            raise RemoteError(
                "The store ran out of time while counting. Raise its limit on a query's time."
            )
        return int(rows[0][0].value) if rows else 0

    def _in_pages(self, text: str, graph: str | None) -> Iterator[Row]:
        """Virtuoso will not sort far, so the pages are unsorted, and are checked against a count."""
        total, offset = self.count(text, graph), 0
        seen: set[int] = set()
        names = text[len("SELECT ") : text.index(" WHERE")]
        while offset < total:
            rows, _ = self._rows(
                f"SELECT {names} WHERE {{ {{ {text} }} }} LIMIT {_PAGE} OFFSET {offset}", graph
            )
            if not rows:
                break
            if len(rows) < min(_PAGE, total - offset):
                self.address = replace(
                    self.address, most_rows=min(len(rows), self.address.most_rows or _PAGE)
                )
            offset += len(rows)
            seen.update(map(hash, rows))
            yield from rows
        if len(seen) != total or offset != total:
            raise RemoteError(
                f"The store gave {len(seen):,} of {total:,} rows. It caps its results and does not page "
                "steadily, or it changed meanwhile. Raise its limit on rows, or try again."
            )

    def triples(self) -> Iterator[Triple]:
        """An error follows the last one, if they were not all."""
        return (Triple(*row) for row in self._in_pages("SELECT ?s ?p ?o WHERE { ?s ?p ?o }", None))


def connect(
    url: str, update: str | None = None, graph: str | None = None, seconds: float = _SECONDS
) -> Store:
    """`url` is the store's own address, or that of its query or update service."""
    for given in filter(None, (url, update)):
        if not given.startswith(("http://", "https://")) or "@" in given.split("/")[2]:
            raise RefusedError(
                "Give the store's web address. A login goes in VIVAVOCE_STORE_USER and VIVAVOCE_STORE_PASSWORD."
            )
    try:
        graph, parts = NamedNode(graph or DEFAULT_GRAPH).value, urlsplit(url)
    except ValueError as error:
        raise RefusedError(f"The store's address and its graph must be IRIs: {error}.") from None
    root, _, last = parts.path.rstrip("/").rpartition("/")
    paths = [(parts.path, parts.path)]
    if last in ("query", "update") or not last:
        paths = [(f"{root}/query", f"{root}/update"), *[("/sparql", "/sparql")] * (not last)]
    elif root.endswith("/repositories"):
        # GraphDB and RDF4J
        paths = [(parts.path, f"{root}/{last}/statements")]
    user = os.environ.get("VIVAVOCE_STORE_USER")
    login = (user, os.environ.get("VIVAVOCE_STORE_PASSWORD", "")) if user else None
    failures = []
    for reading, writing in paths:
        urls = (
            parts._replace(path=reading).geturl(),
            update or parts._replace(path=writing).geturl(),
        )
        store = Store(
            Address(*urls, graph, login, token=os.environ.get("VIVAVOCE_STORE_TOKEN")), seconds
        )
        try:
            store.count(graph=store.address.state_graph)
            return store
        except RemoteError as failure:
            store.close()
            failures.append(failure)
    raise failures[0]
