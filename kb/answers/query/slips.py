"""What a valid query says that cannot be meant, and would be answered with nothing."""

from collections.abc import Iterator
from itertools import islice

from pyoxigraph import NamedNode, Store

from kb.answers.query.tokens import our_terms, tokens_of
from kb.model.messages import worded
from kb.model.rdf import OWL, RDF, RDFS, SKOS, VV, from_oxigraph

_MOST = 5
_LABELLED = ("rdfs:label", "skos:prefLabel")


def _unknown(name: str, store: Store) -> str:
    # Slow to import, and seldom needed.
    from kb.model.folding import nearest

    defined = store.quads_for_pattern(None, NamedNode(RDFS.isDefinedBy), None)
    names = sorted(from_oxigraph(quad.subject).removeprefix(VV.iri) for quad in defined)
    # Classes start with a capital, and properties do not.
    names = [other for other in names if other[0].isupper() == name[0].isupper()]
    return worded(
        "There is no term vv:{name}. Did you mean vv:{nearest}?",
        name=name[:80],
        nearest=nearest(name[:80], names),
    )


def _slips(tokens: list[str], store: Store) -> Iterator[str]:
    for at, name in our_terms(tokens):
        if "\\" in name:
            continue
        stated = store.quads_for_pattern(NamedNode(VV[name]), NamedNode(RDF.type), None)
        types = {from_oxigraph(quad.object) for quad in stated}
        if not types:
            yield _unknown(name, store)
        elif tokens[at + 1 : at + 3] == ["/", "rdfs:label"] and _lacks_labels(name, store):
            yield worded("A term has no rdfs:label. Write vv:{name}/skos:prefLabel.", name=name)
        elif OWL.ObjectProperty in types and "".join(tokens[at + 1 : at + 2])[:1] in ('"', "'"):
            yield worded(
                "vv:{name} leads to a thing, and not to its name. Write vv:{name}/{label}.",
                name=name,
                label=_LABELLED[_lacks_labels(name, store)],
            )


def _lacks_labels(name: str, store: Store) -> bool:
    """Whether the first of its values are terms of a list, which have only a skos:prefLabel."""
    values = [
        q.object for q in islice(store.quads_for_pattern(None, NamedNode(VV[name]), None), 50)
    ]

    def any_has(label: str) -> bool:
        things = (value for value in values if isinstance(value, NamedNode))
        return any(next(store.quads_for_pattern(t, NamedNode(label), None), None) for t in things)

    return any_has(SKOS.prefLabel) and not any_has(RDFS.label)


def slips_in(query: str, store: Store) -> tuple[str, ...]:
    """Warnings, and no errors: a query may well ask whether a term exists."""
    found: dict[str, None] = {}
    for slip in _slips([token[0] for token in tokens_of(query)], store):
        found[slip] = None
        if len(found) == _MOST:
            break
    return tuple(found)
