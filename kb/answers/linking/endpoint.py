"""Looks names up at an authority's SPARQL endpoint, one request at a time."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from importlib.metadata import version
from urllib.error import HTTPError

from pyoxigraph import Literal, NamedNode, QueryResultsFormat, QuerySolutions, parse_query_results
from SPARQLWrapper import JSON, POST, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import SPARQLWrapperException

from kb.answers.external.client import says_it_is_short
from kb.answers.linking.authority import FACTS, NAMES
from kb.derivation.graph.matches import is_outside_iri
from kb.model.errors import RefusedError, RemoteError
from kb.model.folding import in_both_scripts
from kb.model.progress import Progress
from kb.model.rdf import RDFS, SKOS, Graph, from_oxigraph
from kb.model.scripts import has_han, has_hangul

_TRIES, _LONGEST_WAIT, _UNSTATED_WAIT = 5, 600, 60
_MOST_ROWS, _MOST_BYTES = 5000, 64 << 20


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
    return f"""SELECT DISTINCT ?s ?p ?o WHERE {{
  VALUES ?name {{ {literals} }} VALUES ?naming {{ {naming} }} VALUES ?p {{ {facts} }}
  ?s ?naming ?name ; ?p ?o .
  FILTER (!isLiteral(?o) || lang(?o) IN ("", "en", "mul", "ko") || langMatches(lang(?o), "zh"))
}} LIMIT {_MOST_ROWS}"""


def _seconds_to_wait(stated: str | None) -> float:
    if stated and stated.strip().isdecimal():
        return int(stated)
    try:
        return max(0, (parsedate_to_datetime(stated or "") - datetime.now(UTC)).total_seconds())
    except (ValueError, TypeError):
        return _UNSTATED_WAIT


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
        self._client = SPARQLWrapper(service.address, returnFormat=JSON, agent=agent)
        self._client.setMethod(POST)
        self._client.setTimeout(service.seconds)
        self._client.setOnlyConneg(True)

    def about(self, names: Sequence[str]) -> Graph:
        graph, size = Graph(), self._service.batch
        batches = [names[first : first + size] for first in range(0, len(names), size)]
        for done, batch in enumerate(batches):
            self._progress.update(f"Asking {self._service.source}", done, len(batches))
            rows, capped = self._ask(_query(batch, self._service))
            if not capped:
                graph.update(rows)
            elif len(batch) > 1:
                batches += [batch[: len(batch) // 2], batch[len(batch) // 2 :]]
            else:
                self.too_common += batch
        return graph

    def _ask(self, query: str) -> tuple[list[tuple[str, str, str]], bool]:
        self._client.setQuery(query)
        tries_left = _TRIES
        while True:
            tries_left -= 1
            time.sleep(max(0, self._not_before - time.monotonic()))
            try:
                with self._client.query().response as reply:
                    solutions = parse_query_results(
                        reply.read(_MOST_BYTES), QueryResultsFormat.JSON
                    )
                    if not isinstance(solutions, QuerySolutions):
                        raise SyntaxError("it is not a table")
                    rows = [
                        (from_oxigraph(s["s"]), from_oxigraph(s["p"]), from_oxigraph(s["o"]))
                        for s in solutions
                    ]
                    self._not_before = time.monotonic() + self._service.pause
                    return rows, len(rows) >= _MOST_ROWS or says_it_is_short(reply.headers)
            except HTTPError as error:
                wait = _seconds_to_wait(error.headers.get("Retry-After"))
                if error.code not in (429, 503) or wait > _LONGEST_WAIT or not tries_left:
                    later = f" It asks for a pause of {wait:.0f} s." * (error.code in (429, 503))
                    raise self._failure(f"status {error.code}", later) from None
                self._progress.update(f"Waiting {wait:.0f} s, as {self._service.source} asks")
                self._not_before = time.monotonic() + wait
            except (
                OSError,
                HTTPException,
                SPARQLWrapperException,
                SyntaxError,
                ValueError,
            ) as error:
                raise self._failure(" ".join(str(error).split())[:200]) from None

    def _failure(self, reason: str, advice: str = "") -> RemoteError:
        return RemoteError(
            f"{self._service.source} gave no usable answer ({reason}).{advice} Nothing was changed."
        )
