"""What passes between the pool and its workers."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from kb.answers.external.address import Address

SPARQL_JSON = "application/sparql-results+json"
TURTLE = "text/turtle"

RESULT_TYPES = {
    "json": SPARQL_JSON,
    "xml": "application/sparql-results+xml",
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
}
GRAPH_TYPES = {
    "turtle": TURTLE,
    "ntriples": "application/n-triples",
    "jsonld": "application/ld+json",
    "rdfxml": "application/rdf+xml",
}


@dataclass(frozen=True)
class Query:
    text: str
    result_type: str | None = SPARQL_JSON
    """The media type for SELECT and ASK; None where the caller takes none of ours."""
    graph_type: str | None = TURTLE
    default_graphs: tuple[str, ...] = ()
    named_graphs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Limits:
    """None is no limit, for those who run a query on their own machine."""

    depth: int
    seconds: float | None = None
    memory_mb: int | None = None
    result_mb: int | None = None


@dataclass(frozen=True)
class Job:
    source: Path | Address
    """A generation, or an external store."""
    view: str
    base_iri: str
    query: Query
    limits: Limits
    on_replica: bool = False


@dataclass(frozen=True)
class Answer:
    media_type: str
    content: bytes
    warnings: tuple[str, ...] = ()


def send(pipe: IO[bytes], message: object) -> None:
    # Both ends are this program; nothing from outside is ever unpickled.
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    return pickle.load(pipe)
