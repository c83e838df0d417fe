"""A caller's query, passed on to an external store by a query worker."""

import json
import re
from functools import lru_cache
from typing import Any

from pyoxigraph import (
    NamedNode,
    QueryResultsFormat,
    QuerySolutions,
    QueryTriples,
    RdfFormat,
    parse,
    parse_query_results,
)
from pyoxigraph import Store as LocalStore

from kb.answers.external.address import Address
from kb.answers.external.client import Store, StoreRefusalError
from kb.answers.query.guard import uses_keyword
from kb.answers.query.jobs import GRAPH_TYPES, SPARQL_JSON, TURTLE, Job
from kb.model.errors import LimitError, QueryError, RemoteError
from kb.model.rdf import PREFIXES

# Virtuoso runs SQL and its built-in functions under these two schemes.
_BUILT_IN = re.compile(
    r"<\s*(?:bif|sql)\b|\b(?:bif|sql):|\\u00[0-7]|\\U000000[0-7]|openlinksw", re.I
)


@lru_cache(maxsize=1)
def _connected(address: Address) -> Store:
    # The pool kills a worker that waits past the time limit.
    return Store(address, seconds=None)


def _check(job: Job) -> None:
    query = job.query
    if (
        query.default_graphs
        or query.named_graphs
        or any(uses_keyword(query.text, word) for word in ("from", "graph"))
    ):
        raise QueryError(
            "This server has one graph. Leave out FROM, GRAPH and the graph parameters."
        )
    if found := _BUILT_IN.search(query.text):
        raise QueryError(
            f"{found[0]!r} could reach the store's own functions. Write the query without it."
        )


def forward(job: Job, address: Address) -> Any:
    """Gives what Oxigraph's own `query` would."""
    # Only what our own engine takes for standard SPARQL goes on.
    local = LocalStore().query(job.query.text, base_iri=job.base_iri, prefixes=PREFIXES)
    _check(job)
    is_graph, megabytes = isinstance(local, QueryTriples), job.limits.result_mb
    prologue = f"BASE {NamedNode(job.base_iri)} " + "".join(
        f"PREFIX {name}: <{iri}> " for name, iri in PREFIXES.items()
    )
    accept = f"{GRAPH_TYPES['ntriples']}, {TURTLE};q=0.9" if is_graph else SPARQL_JSON
    try:
        body, short = _connected(address).query(
            prologue + job.query.text, accept, most_bytes=megabytes and megabytes << 20
        )
    except OverflowError:
        raise LimitError(f"The result is larger than {megabytes} MB. Ask for less.") from None
    except StoreRefusalError as refusal:
        if refusal.status in (400, 500):
            raise QueryError(f"The store could not answer this query: {refusal.reason}") from None
        raise RemoteError(str(refusal)) from None
    try:
        result, rows = (
            _as_graph(body) if is_graph else _as_table(body, isinstance(local, QuerySolutions))
        )
    except (SyntaxError, ValueError, LookupError):
        raise RemoteError("The store's answer is cut short or malformed.") from None
    if short or (address.most_rows and rows >= address.most_rows):
        at = f" at {address.most_rows:,} rows" if address.most_rows else ""
        raise LimitError(
            f"The store cuts its results off{at}, and this one may not be whole. Ask for less, with LIMIT and OFFSET."
        )
    return result


def _as_graph(body: bytes) -> tuple[Any, int]:
    store = LocalStore()
    store.extend(parse(body, RdfFormat.TURTLE))
    return store.query("CONSTRUCT WHERE { ?s ?p ?o }"), len(store)


def _as_table(body: bytes, is_table: bool) -> tuple[Any, int]:
    answer = json.loads(body)
    rows = answer.get("results", {}).get("bindings", [])
    if not is_table:
        # Virtuoso 7 answers ASK with a table.
        body, rows = (
            json.dumps({"head": {}, "boolean": answer.get("boolean", bool(rows))}).encode(),
            [],
        )
    return parse_query_results(body, QueryResultsFormat.JSON), len(rows)
