"""A view's records as labelled values, for the formats that have fields of their own."""

from kb.answers.browse.fields import FieldValues, fields_of, linked_nodes
from kb.answers.browse.views import Named
from kb.model.kinds import segment_order
from kb.model.rdf import DCTERMS, RDFS, VV, Graph
from kb.model.values.model import Segment
from kb.model.values.timed import write_timed
from loaders.writing.selection import Selection

# These are the format's own structure, or say again what a field says.
_STRUCTURE = (
    VV.indexTerm,
    *(DCTERMS.hasPart, VV.segment, VV.carrier, VV.session, VV.interview, VV.closedPassage),
    *(VV.earliest, VV.latest, VV.findingAid, VV.componentId, VV.parentComponent, VV.position),
)


def values_of(selection: Selection, node: str, language: str) -> list[FieldValues]:
    graph = selection.graph
    names = {other: Named.within(graph, other) for other in linked_nodes(graph, node)}
    found = fields_of(selection.schema, graph, node, names, language)
    return [field for field in found if field.property not in _STRUCTURE]


def segment_lines(selection: Selection, node: str) -> str:
    """The segments that no field of the record spells out, as under a closed passage."""
    graph = selection.graph
    return write_timed(
        _segment(graph, part)
        for part in sorted(graph.objects(node, VV.segment), key=lambda s: segment_order(graph, s))
        if DCTERMS.tableOfContents not in graph.about(node) or VV.transcribedIn in graph.about(part)
    )


def _segment(graph: Graph, part: str) -> Segment:
    start, end = (_seconds(graph.text(part, bound)) for bound in (VV.startSecond, VV.endSecond))
    return Segment(None, graph.text(part, RDFS.label), None, start, end, graph.text(part, VV.text))


def _seconds(text: str) -> int | None:
    return int(text) if text else None
