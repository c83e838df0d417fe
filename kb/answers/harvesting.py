"""What a harvester's request needs from a view."""

from collections.abc import Collection

from kb.answers.browse.statements import Statements
from kb.derivation.dublin_core import ELEMENT_OF
from kb.model.rdf import DCTERMS, RDF, RDFS, Graph, is_literal
from kb.model.schema.schema import Schema


def with_surroundings(statements: Statements, items: Collection[str], schema: Schema) -> Graph:
    """As much of a view as `dublin_core` and `offers` need for some items."""
    graph, terms = statements.about(items), schema.ontology.graph
    named = {t for i in items for p in ELEMENT_OF for t in graph.objects(i, p) if not is_literal(t)}
    graph.nodes |= {term: dict(terms.about(term)) for term in named if terms.about(term)}
    graph.update(statements.some(named - graph.nodes.keys(), RDFS.label))
    seen: set[str] = set()
    wholes = set(items)
    while wholes := {w for part in wholes for w in graph.objects(part, DCTERMS.isPartOf)} - seen:
        seen |= wholes
        graph.update(statements.some(wholes, RDF.type, DCTERMS.isPartOf))
    return graph
