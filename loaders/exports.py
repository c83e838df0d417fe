"""A view as a file."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from pyoxigraph import DefaultGraph, RdfFormat

from kb.errors import NotFoundError, RefusedError
from kb.rdf import PREFIXES
from kb.reading import Reader
from kb.storage.durable import replacing
from kb.storage.leases import View, open_view

RDF_FORMATS = {
    "nquads": RdfFormat.N_QUADS,
    "ntriples": RdfFormat.N_TRIPLES,
    "turtle": RdfFormat.TURTLE,
    "jsonld": RdfFormat.JSON_LD,
}
FORMATS = tuple(RDF_FORMATS)


@contextmanager
def _output(path: Path, view: View) -> Iterator[BinaryIO]:
    try:
        if str(path) == "-":
            yield sys.stdout.buffer
        else:
            with replacing(path, private=view is View.STAFF) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise RefusedError(f"{path} cannot be written: {error.strerror or error}.") from None


def export_view(reader: Reader, view: View, format_name: str, path: Path) -> None:
    if format_name not in RDF_FORMATS:
        raise NotFoundError(f"There is no format {format_name!r}. Use {', '.join(RDF_FORMATS)}.")
    with ExitStack() as leases:
        store = reader.read(lambda now: leases.enter_context(open_view(now.generation, view)))
        with _output(path, view) as file:
            prefixes = PREFIXES if format_name == "turtle" else None
            store.dump(file, RDF_FORMATS[format_name], from_graph=DefaultGraph(), prefixes=prefixes)
