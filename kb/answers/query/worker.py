"""A process that answers one query at a time. The pool kills it when one goes past a limit."""

import io
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyoxigraph import (
    NamedNode,
    QueryResultsFormat,
    QueryTriples,
    RdfFormat,
    Store,
    parse_query_results,
)

from kb.answers.external.address import Address
from kb.answers.query.first_rows import with_sorting_narrowed
from kb.answers.query.guard import check_depth, check_syntax, refuse_service, syntax_error
from kb.answers.query.jobs import GRAPH_TYPES, RESULT_TYPES, Answer, Job, receive, send
from kb.answers.query.joins import Sizes, with_joins_planned
from kb.answers.query.matching import MOST_MATCHES, with_matches
from kb.answers.query.slips import slips_in
from kb.model.errors import FormatError, LimitError, QueryError, RemoteError
from kb.model.rdf import PREFIXES
from kb.model.views import View
from kb.storage.leases import index_folder, open_view
from kb.storage.replicas import replica_folder

if TYPE_CHECKING:
    from kb.storage.search.index import Index


class _BoundedBuffer(io.BytesIO):
    def __init__(self, megabytes: int | None) -> None:
        super().__init__()
        self._megabytes = megabytes

    def write(self, chunk: Any) -> int:
        if self._megabytes and self.tell() + len(chunk) > self._megabytes << 20:
            raise LimitError(
                f"The result is larger than {self._megabytes} MB. Ask for less, or page through "
                "it with LIMIT and OFFSET."
            )
        return super().write(chunk)


def _dataset(job: Job) -> dict[str, Any]:
    query = job.query
    if not query.default_graphs and not query.named_graphs:
        return {}
    try:
        return {
            "default_graph": [NamedNode(iri) for iri in query.default_graphs],
            "named_graphs": [NamedNode(iri) for iri in query.named_graphs],
        }
    except ValueError as error:
        raise QueryError(f"A graph must be named by an absolute IRI: {error}.") from None


def _search(stores: "Stores", job: Job, words: str) -> list[str]:
    if isinstance(job.source, Address):
        raise QueryError("vv:matches does not reach an external store. Use /search, or CONTAINS.")
    from kb.storage.search.criteria import Criteria

    index, criteria = stores.index(job.source, job.view, job.base_iri), Criteria(words)
    if (count := index.count(criteria)) > MOST_MATCHES:
        raise QueryError(
            f"{words!r} matches {count:,} things, and vv:matches takes {MOST_MATCHES:,}. Add a word."
        )
    return index.iris(criteria)


def _evaluate(stores: "Stores", job: Job) -> Any:
    text = job.query.text
    if isinstance(job.source, Path) or "matches" in text:
        check_syntax(text, job.base_iri)
    if (matched := with_matches(text, lambda words: _search(stores, job, words))) != text:
        refuse_service(matched)
    if isinstance(job.source, Address):
        from kb.answers.external.forwarding import forward

        return forward(job, job.source)
    if job.on_replica:
        prologue = "".join(f"PREFIX {prefix}: <{iri}> " for prefix, iri in PREFIXES.items())
        replica = stores.replica(job.source, job.view)
        found = replica.query_json(f"BASE <{job.base_iri}> {prologue}{matched}")
        return parse_query_results(found, QueryResultsFormat.JSON)
    store, dataset = stores.get(job.source, job.view), _dataset(job)
    planned = (
        matched if dataset else with_joins_planned(matched, job.base_iri, stores.sizes[job.view])
    )
    if planned != matched:
        refuse_service(planned)
        matched = with_sorting_narrowed(planned, job.base_iri, store)
    return store.query(matched, base_iri=job.base_iri, prefixes=PREFIXES, **dataset)


def answer(stores: "Stores", job: Job) -> Answer:
    query, output = job.query, _BoundedBuffer(job.limits.result_mb)
    try:
        check_depth(query.text, job.limits.depth)
        refuse_service(query.text)
        result, source = _evaluate(stores, job), job.source
        slips = (
            slips_in(query.text, stores.get(source, job.view)) if isinstance(source, Path) else ()
        )
        if isinstance(result, QueryTriples):
            if query.graph_type is None:
                raise FormatError(
                    f"This query gives a graph. Ask for {', '.join(GRAPH_TYPES.values())}."
                )
            result.serialize(output, RdfFormat.from_media_type(query.graph_type))
            return Answer(query.graph_type, output.getvalue(), slips)
        if query.result_type is None:
            raise FormatError(
                f"This query gives a table. Ask for {', '.join(RESULT_TYPES.values())}."
            )
        result.serialize(output, QueryResultsFormat.from_media_type(query.result_type))
        return Answer(query.result_type, output.getvalue(), slips)
    except SyntaxError as fault:
        raise syntax_error(query.text, fault) from None
    except (RuntimeError, ValueError, ImportError) as error:
        raise QueryError(f"The query could not be evaluated: {error}.") from None


class Stores:
    """The open views of one generation."""

    def __init__(self) -> None:
        self._leases = ExitStack()
        self._open: dict[tuple[Path, str], Store] = {}
        self._indexes: dict[str, Index] = {}
        self._replicas: dict[str, Any] = {}
        self.sizes: dict[str, Sizes] = {}

    def get(self, generation: Path, view: str) -> Store:
        if any(opened != generation for opened, _ in self._open):
            self.close()
        key = (generation, view)
        if key not in self._open:
            self._open[key] = self._leases.enter_context(open_view(generation, View(view)))
            self.sizes[view] = Sizes(self._open[key])
        return self._open[key]

    def index(self, generation: Path, view: str, base_iri: str) -> "Index":
        from kb.storage.search.index import Index

        self.get(generation, view)
        if view not in self._indexes:
            self._indexes[view] = Index(index_folder(generation, View(view)), base_iri)
        return self._indexes[view]

    def replica(self, generation: Path, view: str) -> Any:
        import sparq

        self.get(generation, view)
        if view not in self._replicas:
            self._replicas[view] = sparq.Graph.open(str(replica_folder(generation, View(view))))
        return self._replicas[view]

    def close(self) -> None:
        self._replicas.clear()
        self.sizes.clear()
        self._open.clear()
        self._indexes.clear()
        self._leases.close()


def _end_after(seconds: float) -> None:
    """Should the pool's process be killed, nobody else would stop a runaway query."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_REAL, seconds)


def main() -> None:
    """Ends with EOFError when the pool closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    stores = Stores()
    send(sys.stdout.buffer, None)
    while True:
        job: Job | None = receive(sys.stdin.buffer)
        if job is None:
            stores.close()
            continue
        _end_after(job.limits.seconds + 2 if job.limits.seconds else 0)
        reply: Answer | Exception
        try:
            reply = answer(stores, job)
        except (QueryError, RemoteError, OSError) as error:
            reply = error
        _end_after(0)
        send(sys.stdout.buffer, reply)
        del reply
