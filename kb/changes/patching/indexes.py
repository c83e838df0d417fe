"""Makes a few things' index entries again, from the part of the store that they depend on."""

from collections.abc import Container
from pathlib import Path

from pyoxigraph import NamedNode, Store, Variable

from kb.answers.browse.statements import Statements
from kb.model.kinds import short_id
from kb.model.rdf import DCTERMS, PREFIXES, RDF, VV, Graph, is_literal
from kb.storage.search.building import IndexWriter, as_document
from kb.storage.search.entries import Entries

# A subject is found under the standards and collections of its records. One of each will do.
_LENDERS = """SELECT ?subject (SAMPLE(?record) AS ?lender) {
    ?record dcterms:subject ?subject ; dcterms:conformsTo ?standard
    OPTIONAL { ?record dcterms:isPartOf ?whole } OPTIONAL { ?record vv:project ?project }
} GROUP BY ?subject ?standard ?whole ?project"""
_CHAINS = (DCTERMS.isPartOf, VV.within)


def _lenders(store: Store, graph: Graph) -> set[str]:
    found = set()
    for node in graph.nodes:
        named, types = NamedNode(node), graph.objects(node, RDF.type)
        if VV.Interview in types:
            items = store.quads_for_pattern(None, NamedNode(VV.interview), named)
            found |= {quad.subject.value for quad in items}  # type: ignore[union-attr]
        elif VV.Subject in types:
            rows = store.query(
                _LENDERS, prefixes=PREFIXES, substitutions={Variable("subject"): named}
            )
            found |= {row["lender"].value for row in rows}  # type: ignore[union-attr]
    return found


def _surroundings(store: Store, things: set[str], ontology: Graph) -> Graph:
    statements = Statements(store.query)
    graph = statements.about(things)
    graph.update(statements.about(_lenders(store, graph)))
    wanted = {o for _, p, o in graph if not is_literal(o) and p != RDF.type}
    while wanted := wanted - graph.nodes.keys():
        more = statements.about(wanted)
        graph.update(more)
        wanted = {o for _, p, o in more if p in _CHAINS and not is_literal(o)}
    graph.update(ontology)
    return graph


def replace_entries(
    folder: Path, store: Store, things: set[str], ontology: Graph, public: Container[str] | None
) -> None:
    ids, writer = set(map(short_id, things)), IndexWriter(folder)
    for own_id in ids:
        writer.delete(own_id)
    for entry in Entries(_surroundings(store, things, ontology), public):
        if entry.id in ids:
            writer.add(as_document(entry))
    writer.finish()
