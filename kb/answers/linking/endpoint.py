"""Looks names up at an authority's SPARQL endpoint, one request at a time."""

import json
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from importlib.metadata import version
from urllib.error import HTTPError
from urllib.parse import urljoin

from pyoxigraph import Literal, NamedNode, QueryResultsFormat, QuerySolutions, parse_query_results
from SPARQLWrapper import JSON, POST, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import EndPointInternalError, SPARQLWrapperException

from kb.answers.external.client import says_it_is_short
from kb.answers.linking.authority import FACTS, NAMES, PRECISION
from kb.derivation.graph.matches import is_outside_iri
from kb.model.errors import RefusedError, RemoteError
from kb.model.folding import in_both_scripts
from kb.model.progress import Progress
from kb.model.rdf import RDFS, SKOS, Graph, from_oxigraph
from kb.model.scripts import has_han, has_hangul
from kb.storage.generations import Triple

_TO_BIRTH = [f"http://www.wikidata.org/prop/{step}P569" for step in ("", "statement/value/")]
_TRIES, _LONGEST_WAIT, _UNSTATED_WAIT = 5, 600, 60
_MOST_ROWS, _MOST_BYTES, _FAILURES_IN_A_ROW = 5000, 64 << 20, 8
_PASSING = (
    EndPointInternalError,
    HTTPException,
    json.JSONDecodeError,
    TimeoutError,
    ConnectionResetError,
)


class _PassingError(RemoteError):
    """The endpoint failed as a busy one does, and may answer a smaller query."""


@dataclass(frozen=True)
class Service:
    address: str
    source: str
    names: tuple[str, ...] = NAMES
    batch: int = 25
    pause: float = 0
    """Seconds between requests."""
    seconds: int = 65
    needs_contact: bool = False


PRESETS = {
    # Its user manual allows 60 s a query, and Wikimedia's User-Agent policy asks for a contact.
    "wikidata": Service(
        "https://query.wikidata.org/sparql",
        "Wikidata",
        (RDFS.label, SKOS.altLabel),
        10,
        1,
        needs_contact=True,
    ),
    "nlk": Service("https://lod.nl.go.kr/sparql", "National Library of Korea", batch=10, pause=1),
}


def service_named(name: str) -> Service:
    if name in PRESETS:
        return PRESETS[name]
    if not is_outside_iri(name) or "@" in name.split("/")[2]:
        raise RefusedError(
            f"Give an endpoint's web address, without a password, or one of: {', '.join(PRESETS)}."
        )
    # The source is published, and a key may stand after the question mark.
    return Service(name, name.partition("?")[0])


def _literals(name: str) -> Iterable[Literal]:
    tags = (
        ("ko",)
        if has_hangul(name)
        else ("zh", "zh-hans", "zh-hant", "zh-tw", "ko")
        if has_han(name)
        else ("en", "mul")
    )
    for spelling in in_both_scripts(name):
        yield from (Literal(spelling), *(Literal(spelling, language=tag) for tag in tags))


def _query(names: Sequence[str], service: Service) -> str:
    """The library writes each term, so no name can become syntax."""
    literals = " ".join(str(literal) for name in names for literal in _literals(name))
    naming, facts = (
        " ".join(str(NamedNode(p)) for p in group)
        for group in (service.names, (*service.names, *FACTS))
    )
    named = f"VALUES ?name {{ {literals} }} VALUES ?naming {{ {naming} }} ?s ?naming ?name ."
    # Wikidata keeps a date's precision apart from the date.
    path = "/".join(str(NamedNode(p)) for p in (*_TO_BIRTH, PRECISION))
    precision = f" UNION {{ {named} ?s {path} ?o BIND({NamedNode(PRECISION)} AS ?p) }}"
    return f"""SELECT DISTINCT ?s ?p ?o WHERE {{
  {{ {named} VALUES ?p {{ {facts} }} ?s ?p ?o }}{precision}
  FILTER (!isLiteral(?o) || lang(?o) IN ("", "en", "mul", "ko") || langMatches(lang(?o), "zh"))
}} LIMIT {_MOST_ROWS}"""


def _seconds_to_wait(stated: str | None) -> float:
    if stated and stated.strip().isdecimal():
        return int(stated)
    try:
        return max(0, (parsedate_to_datetime(stated or "") - datetime.now(UTC)).total_seconds())
    except (ValueError, TypeError):
        return _UNSTATED_WAIT


def _halves(batch: Sequence[str]) -> list[Sequence[str]]:
    return [half for half in (batch[: len(batch) // 2], batch[len(batch) // 2 :]) if half]


class Lookup:
    def __init__(self, service: Service, contact: str, progress: Progress) -> None:
        if service.needs_contact and not contact:
            raise RefusedError(
                f"{service.source} asks who is calling. Run: vivavoce config contact_email ADDRESS"
            )
        agent = f"vivavoce/{version('vivavoce')} ({contact or 'no contact set'})"
        agent += f" SPARQLWrapper/{version('SPARQLWrapper')}"
        self._service, self._progress, self._not_before = service, progress, 0.0
        self.too_common: list[str] = []
        """Names for which the endpoint would not give its whole answer."""
        self.unanswered: list[str] = []
        self.skipped = 0
        """Rows that were no valid RDF."""
        self._client = SPARQLWrapper(service.address, returnFormat=JSON, agent=agent)
        self._client.setMethod(POST)
        self._client.setTimeout(service.seconds)
        self._client.setOnlyConneg(True)

    def about(self, names: Sequence[str]) -> Graph:
        """A batch that fails is halved, so that one name cannot cost the others their answers."""
        graph, size = Graph(), self._service.batch
        batches = [names[first : first + size] for first in range(0, len(names), size)]
        failures, has_answered = 0, False
        for done, batch in enumerate(batches):
            self._progress.update(f"Asking {self._service.source}", done, len(batches))
            try:
                rows, capped = self._ask(_query(batch, self._service))
            except RemoteError as failure:
                failures += 1
                if not isinstance(failure, _PassingError) or failures == _FAILURES_IN_A_ROW:
                    if not has_answered:
                        raise
                    self.unanswered += [name for left in batches[done:] for name in left]
                    break
                if len(batch) > 1 or batches.count(batch) < 2:
                    batches += _halves(batch)
                else:
                    self.unanswered += batch
                continue
            failures, has_answered = 0, True
            if not capped:
                graph.update(rows)
            elif len(batch) > 1:
                batches += _halves(batch)
            else:
                self.too_common += batch
        if self.unanswered and not has_answered:
            raise self._failure("it failed for every name")
        return graph

    def _rows(self, content: bytes) -> list[Triple]:
        answer, rows = json.loads(content), list[Triple]()
        for binding in answer["results"]["bindings"]:
            alone = {"head": answer["head"], "results": {"bindings": [binding]}}
            try:
                solutions = parse_query_results(json.dumps(alone), QueryResultsFormat.JSON)
                for found in solutions if isinstance(solutions, QuerySolutions) else ():
                    subject, predicate, value = (from_oxigraph(found[name]) for name in "spo")
                    rows.append((subject, predicate, value))
            except SyntaxError:
                self.skipped += 1
        return rows

    def _ask(self, query: str) -> tuple[list[Triple], bool]:
        self._client.setQuery(query)
        tries_left = _TRIES
        while True:
            tries_left -= 1
            time.sleep(max(0, self._not_before - time.monotonic()))
            self._not_before = time.monotonic() + self._service.pause
            try:
                with self._client.query().response as reply:
                    self._refuse_if_moved(reply.url)
                    rows = self._rows(reply.read(_MOST_BYTES))
                    self._not_before = time.monotonic() + self._service.pause
                    return rows, len(rows) >= _MOST_ROWS or says_it_is_short(reply.headers)
            except HTTPError as error:
                self._refuse_if_moved(urljoin(error.url, error.headers.get("Location", "")))
                wait = _seconds_to_wait(error.headers.get("Retry-After"))
                if error.code not in (429, 503) or wait > _LONGEST_WAIT or not tries_left:
                    later = f" It asks for a pause of {wait:.0f} s." * (error.code in (429, 503))
                    raise self._failure(
                        f"status {error.code}", later, error.code in (502, 504)
                    ) from None
                self._progress.update(f"Waiting {wait:.0f} s, as {self._service.source} asks")
                self._not_before = time.monotonic() + wait
            except (
                OSError,
                HTTPException,
                SPARQLWrapperException,
                ValueError,
                LookupError,
                TypeError,
            ) as error:
                if isinstance(cause := error.__context__, HTTPError):
                    self._refuse_if_moved(cause.url)
                may_pass = isinstance(error, _PASSING)
                raise self._failure(" ".join(str(error).split())[:200], "", may_pass) from None

    def _refuse_if_moved(self, address: str) -> None:
        """A redirected POST loses its query, and names are sent only where they were meant to go."""
        if address.partition("?")[0] != self._service.address.partition("?")[0]:
            advice = f" Give --endpoint {address.partition('?')[0]}."
            raise self._failure("it has moved", advice)

    def _failure(self, reason: str, advice: str = "", may_pass: bool = False) -> RemoteError:
        return (_PassingError if may_pass else RemoteError)(
            f"{self._service.source} gave no usable answer ({reason}).{advice} Nothing was changed."
        )
