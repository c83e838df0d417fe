"""Replaces what one record says in a copy of a view's store."""

from pyoxigraph import NamedNode, Store

from kb.answers.browse.statements import Statements
from kb.model.rdf import RDF, SKOS, VV, Graph
from kb.storage.generations import quads

_SHARED = {VV.Date, VV.Annotation, VV.Subject, SKOS.Concept}
"""What corrections can add or drop, and other records may name too."""


class NeedsRebuildError(Exception):
    """The change reaches further than one record's own statements."""


def _only(graph: Graph, nodes: set[str]) -> set[tuple[str, str, str]]:
    return {triple for triple in graph if triple[0] in nodes}


def replace_statements(store: Store, before: Graph, after: Graph) -> set[str]:
    """Gives the nodes that changed, and the shared ones that the record took up or let go."""
    gone, new = set(before.without(after)), set(after.without(before))
    changed = {subject for subject, _, _ in gone | new}
    shared = {
        node
        for node in changed
        if not _SHARED.isdisjoint((*before.objects(node, RDF.type), *after.objects(node, RDF.type)))
    }
    stored = Statements(store.query).about(changed)
    held = set(stored)
    if not gone <= held:
        raise NeedsRebuildError
    for node in shared:
        # With several spellings, which one is the label depends on every record that has one.
        if stored.about(node) and any(
            graph.about(node) and _only(graph, {node}) != _only(stored, {node})
            for graph in (before, after)
        ):
            raise NeedsRebuildError
    for quad in quads(triple for triple in gone if triple[0] not in shared):
        store.remove(quad)
    store.extend(quads(new))
    for node in shared - after.nodes.keys():
        if next(store.quads_for_pattern(None, None, NamedNode(node)), None) is None:
            for quad in quads(_only(stored, {node})):
                store.remove(quad)
    return changed
