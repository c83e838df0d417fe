"""A process that answers one query at a time. The pool kills it when one goes past a limit."""

import io
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyoxigraph import NamedNode, QueryResultsFormat, QueryTriples, RdfFormat, Store

from kb.answers.external.address import Address
from kb.answers.query.guard import check_depth, check_syntax, refuse_service, syntax_error
from kb.answers.query.jobs import GRAPH_TYPES, RESULT_TYPES, Answer, Job, receive, send
from kb.answers.query.matching import MOST_MATCHES, with_matches
from kb.model.errors import FormatError, LimitError, QueryError, RemoteError
from kb.model.rdf import PREFIXES
from kb.model.views import View
from kb.storage.leases import index_folder, open_view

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


def _search(stores: "_Stores", job: Job, words: str) -> list[str]:
    if isinstance(job.source, Address):
        raise QueryError("vv:matches does not reach an external store. Use /search, or CONTAINS.")
    from kb.storage.search.criteria import Criteria

    index, criteria = stores.index(job.source, job.view, job.base_iri), Criteria(words)
    if (count := index.count(criteria)) > MOST_MATCHES:
        raise QueryError(
            f"{words!r} matches {count:,} things, and vv:matches takes {MOST_MATCHES:,}. Add a word."
        )
    return [thing.iri for thing in index.every(criteria)]


def _evaluate(stores: "_Stores", job: Job) -> Any:
    text = with_matches(job.query.text, lambda words: _search(stores, job, words))
    if text != job.query.text:
        check_syntax(job.query.text, job.base_iri)
        refuse_service(text)
    if isinstance(job.source, Address):
        from kb.answers.external.forwarding import forward

        return forward(job, job.source)
    store = stores.get(job.source, job.view)
    return store.query(text, base_iri=job.base_iri, prefixes=PREFIXES, **_dataset(job))


def answer(stores: "_Stores", job: Job) -> Answer:
    query, output = job.query, _BoundedBuffer(job.limits.result_mb)
    try:
        check_depth(query.text, job.limits.depth)
        refuse_service(query.text)
        result = _evaluate(stores, job)
        if isinstance(result, QueryTriples):
            if query.graph_type is None:
                raise FormatError(
                    f"This query gives a graph. Ask for {', '.join(GRAPH_TYPES.values())}."
                )
            result.serialize(output, RdfFormat.from_media_type(query.graph_type))
            return Answer(query.graph_type, output.getvalue())
        if query.result_type is None:
            raise FormatError(
                f"This query gives a table. Ask for {', '.join(RESULT_TYPES.values())}."
            )
        result.serialize(output, QueryResultsFormat.from_media_type(query.result_type))
        return Answer(query.result_type, output.getvalue())
    except SyntaxError as fault:
        raise syntax_error(query.text, fault) from None
    except (RuntimeError, ValueError) as error:
        raise QueryError(f"The query could not be evaluated: {error}.") from None


class _Stores:
    """The open views of one generation."""

    def __init__(self) -> None:
        self._leases = ExitStack()
        self._open: dict[tuple[Path, str], Store] = {}
        self._indexes: dict[str, Index] = {}

    def get(self, generation: Path, view: str) -> Store:
        if any(opened != generation for opened, _ in self._open):
            self.close()
        key = (generation, view)
        if key not in self._open:
            self._open[key] = self._leases.enter_context(open_view(generation, View(view)))
        return self._open[key]

    def index(self, generation: Path, view: str, base_iri: str) -> "Index":
        from kb.storage.search.index import Index

        self.get(generation, view)
        if view not in self._indexes:
            self._indexes[view] = Index(index_folder(generation, View(view)), base_iri)
        return self._indexes[view]

    def close(self) -> None:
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
    stores = _Stores()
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
