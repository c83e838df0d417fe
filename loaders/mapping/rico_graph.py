"""A graph in RiC-O: the names and texts of its nodes, and which statements have been read."""

import re
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import unquote

from kb.answers.linking.authority import RICO
from kb.model.errors import UnreadableFileError
from kb.model.rdf import RDF, RDFS, SKOS, Graph, datatype, is_blank, is_literal, lexical
from loaders.reading.documents.prose import links_in, paragraphs
from loaders.reading.documents.xml import parse_xml

_NAME_NODES = ("hasOrHadAgentName", "hasOrHadPlaceName", "hasOrHadName", "hasOrHadTitle")
_NAMING = (SKOS.prefLabel, RDFS.label, *(RICO[p] for p in ("title", "name", "textualValue")))


def local_name(iri: str) -> str:
    return unquote(re.split("[#/]", iri.rstrip("/"))[-1])


def is_rico(graph: Graph) -> bool:
    types = {t for said in graph.nodes.values() for t in said.get(RDF.type, ())}
    is_ours = any(t.startswith("https://w3id.org/vivavoce/") for t in types)
    return not is_ours and any(t.startswith(RICO.iri) for t in types)


def prose(term: str) -> tuple[str, list[str]]:
    """A literal's paragraphs and links. RiC-O Converter writes them as XHTML."""
    if datatype(term) in (RDF.XMLLiteral, RDF.HTML):
        with suppress(UnreadableFileError):
            root = parse_xml(f"<div>{lexical(term)}</div>".encode(), "")
            return paragraphs(root), list(links_in(root))
    return lexical(term).strip(), []


class RicoGraph:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._read: set[tuple[str, str]] = set()

    def types(self, node: str) -> set[str]:
        self._read.add((node, RDF.type))
        return set(map(local_name, self.graph.objects(node, RDF.type)))

    def peek(self, node: str, *names: str) -> list[str]:
        """`names` are RiC-O's, or whole IRIs."""
        found = (self.graph.objects(node, n if ":" in n else RICO[n]) for n in names)
        return list(dict.fromkeys(term for terms in found for term in sorted(terms)))

    def take(self, node: str, *names: str) -> list[str]:
        self._read.update((node, name if ":" in name else RICO[name]) for name in names)
        return self.peek(node, *names)

    def names(self, node: str) -> list[str]:
        if is_literal(node):
            return [prose(node)[0]]
        holders = (node, *self.take(node, *_NAME_NODES))
        terms = (t for holder in holders for t in self.take(holder, *_NAMING) if is_literal(t))
        return list(dict.fromkeys(filter(None, (" ".join(prose(t)[0].split()) for t in terms))))

    def name(self, node: str) -> str:
        """What the files do not describe goes by the end of its IRI."""
        return next(iter(self.names(node)), "" if is_blank(node) else local_name(node))

    def unread(self, node: str) -> Iterator[tuple[str, str]]:
        """Each is given once."""
        for predicate, terms in sorted(self.graph.about(node).items()):
            if (node, predicate) not in self._read:
                self._read.add((node, predicate))
                yield from ((predicate, term) for term in sorted(terms))
