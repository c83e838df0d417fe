"""A light graph of plain strings, quick to build and to hand to Oxigraph.

An IRI is itself, a blank node starts with `_:`, and a literal is in N-Triples form.
"""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from json.encoder import encode_basestring

import pyoxigraph


class Namespace:
    """`VV.Item` is the IRI of vv:Item; `SH["in"]` serves for Python's keywords."""

    def __init__(self, iri: str) -> None:
        self.iri = iri

    def __getattr__(self, name: str) -> str:
        term = self.iri + name
        setattr(self, name, term)
        return term

    def __getitem__(self, name: str) -> str:
        return self.iri + name


VV = Namespace("https://w3id.org/vivavoce/ontology#")
VVS = Namespace("https://w3id.org/vivavoce/shapes#")
CONCEPT = Namespace("https://w3id.org/vivavoce/concept/")
RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
SH = Namespace("http://www.w3.org/ns/shacl#")
SKOS = Namespace("http://www.w3.org/2004/02/skos/core#")
VOID = Namespace("http://rdfs.org/ns/void#")
DC = Namespace("http://purl.org/dc/elements/1.1/")
DCAM = Namespace("http://purl.org/dc/dcam/")
DCTERMS = Namespace("http://purl.org/dc/terms/")

PREFIXES = {
    "vv": VV.iri,
    "rdf": RDF.iri,
    "rdfs": RDFS.iri,
    "owl": OWL.iri,
    "xsd": XSD.iri,
    "skos": SKOS.iri,
    "dcterms": DCTERMS.iri,
}


def literal(value: str | int | date | Decimal) -> str:
    if isinstance(value, str):
        # JSON's string escapes are a subset of N-Triples'.
        return encode_basestring(value)
    return _typed_literal(value)


@lru_cache(maxsize=65536, typed=True)
def _typed_literal(value: int | date | Decimal) -> str:
    if isinstance(value, Decimal):
        # As the store writes it back.
        return f'"{value.normalize() + 0:f}"^^<{XSD.decimal}>'
    if isinstance(value, bool):
        return f'"{str(value).lower()}"^^<{XSD.boolean}>'
    if isinstance(value, int):
        return f'"{value}"^^<{XSD.integer}>'
    return f'"{value.isoformat()}"^^<{XSD.date}>'


def is_literal(term: str) -> bool:
    return term[0] == '"'


def is_blank(term: str) -> bool:
    return term[0] == "_"


def lexical(term: str) -> str:
    """A literal's text, or an IRI as it is."""
    if term[0] != '"':
        return term
    quoted = term if term[-1] == '"' else term[: term.rindex('"') + 1]
    return str(json.loads(quoted)) if "\\" in quoted else quoted[1:-1]


def language(term: str) -> str:
    suffix = term.rpartition('"')[2]
    return suffix[1:] if suffix.startswith("@") else ""


def datatype(term: str) -> str | None:
    if not is_literal(term):
        return None
    suffix = term.rpartition('"')[2]
    if not suffix:
        return XSD.string
    return RDF.langString if suffix[0] == "@" else suffix[3:-1]


def shorten(iri: str) -> str:
    for prefix, namespace in PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri[len(namespace) :]}"
    return iri


def from_oxigraph(term: object) -> str:
    if isinstance(term, pyoxigraph.NamedNode):
        return term.value
    if not isinstance(term, pyoxigraph.Literal):
        return str(term)
    text = encode_basestring(term.value)
    if term.language:
        return f"{text}@{term.language}"
    return text if term.datatype.value == XSD.string else f"{text}^^<{term.datatype.value}>"


def ntriple(subject: str, predicate: str, value: str) -> str:
    """One line of N-Triples, about an IRI."""
    return f"<{subject}> <{predicate}> {value if is_literal(value) else f'<{value}>'} .\n"


_NOTHING: dict[str, list[str]] = {}


class Graph:
    """Subject, then predicate, then objects. A triple may be added twice; reads give it once."""

    def __init__(self, singles: dict[str, list[str]] | None = None) -> None:
        self.nodes: dict[str, dict[str, list[str]]] = {}
        self.singles = {} if singles is None else singles
        """Most properties have one value. Its list is shared, and so is never changed."""

    def add(self, subject: str, predicate: str, value: str) -> None:
        node = self.nodes.get(subject)
        if node is None:
            node = self.nodes[subject] = {}
        values = node.get(predicate)
        if values is None:
            node[predicate] = self.singles.get(value) or self.singles.setdefault(value, [value])
        elif values[-1] != value:
            if len(values) == 1:
                node[predicate] = [values[0], value]
            else:
                values.append(value)

    def without(self, other: "Graph") -> Iterator[tuple[str, str, str]]:
        for subject, node in self.nodes.items():
            theirs = other.nodes.get(subject, _NOTHING)
            if node != theirs:
                for predicate, values in node.items():
                    if values != (common := theirs.get(predicate, ())):
                        for value in set(values).difference(common):
                            yield subject, predicate, value

    def update(self, triples: Iterable[tuple[str, str, str]]) -> None:
        for subject, predicate, value in triples:
            self.add(subject, predicate, value)

    def include(self, other: "Graph") -> None:
        """As `update`, but it shares the other's nodes where it can, so those must not be changed."""
        for subject in self.nodes.keys() & other.nodes.keys():
            self.update(
                (subject, p, v) for p, values in other.nodes[subject].items() for v in values
            )
        self.nodes.update({s: node for s, node in other.nodes.items() if s not in self.nodes})

    def parse_turtle(self, turtle: bytes, base_iri: str | None = None) -> None:
        """Blank nodes are numbered, so that the same files always give the same graph."""
        blank: dict[str, str] = {}
        file = len(self.nodes)

        def term(parsed: object) -> str:
            text = from_oxigraph(parsed)
            return blank.setdefault(text, f"_:b{file}x{len(blank)}") if is_blank(text) else text

        for quad in pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE, base_iri=base_iri):
            self.add(term(quad.subject), quad.predicate.value, term(quad.object))

    def about(self, subject: str) -> dict[str, list[str]]:
        return self.nodes.get(subject, _NOTHING)

    def objects(self, subject: str, predicate: str) -> list[str]:
        values = self.nodes.get(subject, _NOTHING).get(predicate)
        if values is None:
            return []
        return values if len(values) == 1 else list(dict.fromkeys(values))

    def value(self, subject: str, predicate: str) -> str | None:
        values = self.about(subject).get(predicate)
        return values[0] if values else None

    def text(self, subject: str, predicate: str) -> str:
        value = self.value(subject, predicate)
        return lexical(value) if value else ""

    def texts(self, subject: str, predicate: str) -> tuple[str, ...]:
        return tuple(lexical(value) for value in self.objects(subject, predicate))

    def subjects(self, predicate: str, value: str | None = None) -> list[str]:
        return [
            subject
            for subject, node in self.nodes.items()
            if predicate in node and (value is None or value in node[predicate])
        ]

    def members(self, head: str | None) -> list[str]:
        """The items of an RDF list."""
        found: dict[str, str] = {}
        while head and head not in found and (first := self.value(head, RDF.first)):
            found[head] = first
            head = self.value(head, RDF.rest)
        return list(found.values())

    def reachable(self, start: str, predicate: str) -> list[str]:
        """`start`, and all that follows from it by `predicate`."""
        found, seen = [start], {start}
        for node in found:
            fresh = [n for n in self.objects(node, predicate) if n not in seen]
            seen.update(fresh)
            found += fresh
        return found

    def __iter__(self) -> Iterator[tuple[str, str, str]]:
        for subject, node in self.nodes.items():
            for predicate in node:
                for value in self.objects(subject, predicate):
                    yield subject, predicate, value

    def ntriples(self) -> Iterator[str]:
        """N-Triples, a subject at a time."""
        for subject, node in self.nodes.items():
            start = subject if subject[0] == "_" else f"<{subject}>"
            yield "".join(
                [
                    f"{start} <{predicate}> {value} .\n"
                    if value[0] in '"_'
                    else f"{start} <{predicate}> <{value}> .\n"
                    for predicate, values in node.items()
                    for value in (values if len(values) == 1 else dict.fromkeys(values))
                ]
            )
