"""One peer's work on an N-Triples file, in a process of its own. Prints what it measured."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Measured = dict[str, Any]
_SH = "http://www.w3.org/ns/shacl#"


def _results(report: Any) -> list[list[str]]:
    from rdflib import URIRef

    parts = [
        URIRef(_SH + name) for name in ("focusNode", "sourceConstraintComponent", "resultSeverity")
    ]
    found = report.objects(None, URIRef(_SH + "result"))
    return sorted([str(report.value(result, part)) for part in parts] for result in found)


def bulk_load(data: Path, store: Path) -> Measured:
    from pyoxigraph import RdfFormat, Store

    start, target = time.perf_counter(), Store(store)
    target.bulk_load(path=data, format=RdfFormat.N_TRIPLES)
    target.flush()
    return {"seconds": time.perf_counter() - start}


def pyshacl(data: Path, shapes: Path) -> Measured:
    import pyshacl
    import rdflib

    start = time.perf_counter()
    graphs = [rdflib.Graph().parse(path, format="nt") for path in (data, shapes)]
    parsed = time.perf_counter()
    report = pyshacl.validate(graphs[0], shacl_graph=graphs[1], inference="none", inplace=True)[1]
    return {
        "parse": parsed - start,
        "seconds": time.perf_counter() - parsed,
        "results": _results(report),
    }


def pyshifty(data: Path, shapes: Path) -> Measured:
    import shifty

    start = time.perf_counter()
    shifty.validate_algebra(data, shapes, infer=False)
    seconds = time.perf_counter() - start
    # Its W3C report is slower to make, and is only for comparing.
    return {"seconds": seconds, "results": _results(shifty.validate(data, shapes, infer=False)[1])}


def compiled(data: Path, _: Path) -> Measured:
    from kb.checking.engine import validate_graph
    from kb.model.memory import without_cycle_collection
    from kb.model.rdf import Graph
    from kb.model.schema.schema import load_schema

    with without_cycle_collection():
        start, graph, shapes = time.perf_counter(), Graph(), load_schema(()).shapes
        graph.parse_turtle(data.read_bytes())
        parsed = time.perf_counter()
        results = validate_graph(graph, shapes)
        seconds = time.perf_counter() - parsed
    found = sorted([result.focus, result.component, result.severity] for result in results)
    return {"parse": parsed - start, "seconds": seconds, "results": found}


if __name__ == "__main__":
    work: Callable[[Path, Path], Measured] = globals()[sys.argv[1]]
    print(json.dumps(work(Path(sys.argv[2]), Path(sys.argv[3]))))
