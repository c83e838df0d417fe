"""Validation by pySHACL, the reference engine."""

from collections.abc import Mapping
from functools import lru_cache

import pyshacl
import rdflib
from pyshacl.errors import ReportableRuntimeError
from rdflib.term import Node

from kb.checking.compiled import TARGETS
from kb.checking.results import Result
from kb.model.errors import UnreadableFileError
from kb.model.rdf import (
    OWL,
    RDF,
    RDFS,
    SH,
    Graph,
    datatype,
    is_blank,
    is_literal,
    language,
    lexical,
    literal,
)


@lru_cache(maxsize=65536)
def _node(term: str) -> Node:
    if is_blank(term):
        return rdflib.BNode(term[2:])
    if not is_literal(term):
        return rdflib.URIRef(term)
    if term[-1] == ">":
        return rdflib.Literal(lexical(term), datatype=datatype(term), normalize=False)
    return rdflib.Literal(lexical(term), lang=language(term) or None)


def _term(node: Node | None) -> str:
    return f"_:{node}" if isinstance(node, rdflib.BNode) else "" if node is None else str(node)


def _focus(node: Node | None) -> str:
    if not isinstance(node, rdflib.Literal):
        return _term(node)
    suffix = (
        f"@{node.language}" if node.language else f"^^<{node.datatype}>" if node.datatype else ""
    )
    return literal(str(node)) + suffix


def _to_rdflib(graph: Graph) -> rdflib.Graph:
    converted = rdflib.Graph()
    converted.addN((_node(s), _node(p), _node(o), converted) for s, p, o in graph)
    return converted


def _only(shapes: Graph, wanted: Mapping[str, list[str] | None]) -> Graph:
    """The shapes with no targets but those wanted: given nodes, or with None their own."""
    narrowed = Graph()
    for subject, predicate, value in shapes:
        targets = predicate in TARGETS or (
            predicate == RDF.type and value in (RDFS.Class, OWL.Class)
        )
        if not targets or wanted.get(subject, ()) is None:
            narrowed.add(subject, predicate, value)
    for shape, nodes in wanted.items():
        narrowed.update((shape, SH.targetNode, node) for node in nodes or ())
    return narrowed


def run_pyshacl(
    data: Graph, shapes: Graph, wanted: Mapping[str, list[str] | None] | None = None
) -> list[Result]:
    try:
        _, report, _ = pyshacl.validate(
            _to_rdflib(data),
            shacl_graph=_to_rdflib(shapes if wanted is None else _only(shapes, wanted)),
            # With declared ranges, inference would make every sh:class pass.
            inference="none",
            inplace=True,
        )
    except ReportableRuntimeError as error:
        raise UnreadableFileError(f"A shape in profiles/ cannot be used: {error}") from None
    if not isinstance(report, rdflib.Graph):
        raise UnreadableFileError(f"A shape in profiles/ cannot be used: {report}")
    parts = (
        SH.sourceShape,
        SH.sourceConstraintComponent,
        SH.resultSeverity,
        SH.value,
    )
    return [
        Result(
            _focus(report.value(result, _node(SH.focusNode))),
            *(_term(report.value(result, _node(part))) for part in parts),
        )
        for result in report.objects(None, _node(SH.result))
    ]
