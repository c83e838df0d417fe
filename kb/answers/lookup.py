"""Finds what staff mean by an identifier, name or IRI."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from kb.derivation.catalogue import Catalogue
from kb.model.description import Description
from kb.model.errors import NotFoundError
from kb.model.folding import fold, narrow, nearest
from kb.model.rdf import DCTERMS, RDF, RDFS, SKOS, VV, shorten
from kb.model.values.file_names import file_key
from kb.model.values.name_forms import name_key

_MOST_LISTED = 20


@dataclass(frozen=True)
class Thing:
    """A node of the staff view, with the records that describe it, if any do."""

    iri: str
    label: str
    kind: str
    records: tuple[Description, ...]

    def __str__(self) -> str:
        number = f" {self.records[0].number}" if self.records else ""
        return f"{self.kind}{number}: {self.label}"


class Finder:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._graph = catalogue.staff_graph

    @cached_property
    def _records(self) -> dict[str, list[Description]]:
        found: dict[str, list[Description]] = {}
        for key, node in self._catalogue.staff.nodes.items():
            found.setdefault(node, []).append(self._catalogue.records[key])
        return found

    def thing(self, iri: str) -> Thing:
        records = tuple(self._records.get(iri, ()))
        own_type = shorten(self._graph.value(iri, RDF.type) or "").removeprefix("vv:").lower()
        kind = records[0].profile.id if records else own_type
        return Thing(iri, self._graph.text(iri, RDFS.label), kind, records)

    def find_all(self, name: str) -> list[Thing]:
        found = next(filter(None, self._matches(name.strip())), [])
        if not found:
            numbers = [record.number for record in self._catalogue.records.values()]
            close = nearest(name, numbers, at_least=60)
            hint = f"Did you mean {close!r}?" if close else "Give an identifier, a name or an IRI."
            raise NotFoundError(f"Nothing in the knowledge base is called {name!r}. {hint}")
        return [self.thing(iri) for iri in dict.fromkeys(found)]

    def find_one(self, name: str, records_only: bool = False) -> Thing:
        found = self.find_all(name)
        if records_only:
            found = [thing for thing in found if thing.records]
        if not found:
            raise NotFoundError(
                f"{name!r} is only mentioned, and has no record of its own. "
                "To see which records mention it, run: vivavoce explain ID"
            )
        if len(found) > 1:
            choices = "".join(f"\n  {t.iri}  {t}" for t in found[:_MOST_LISTED])
            raise NotFoundError(
                f"{len(found)} things are called {name!r}. Give one's IRI:{choices}"
            )
        return found[0]

    def _matches(self, name: str) -> Iterator[list[str]]:
        """From the most exact reading to the least."""
        graph, own = self._graph, f"{self._catalogue.rules.base_iri}id/"
        iri = own + name.rpartition("/id/")[2]
        yield [iri] if graph.about(iri) else []
        code = narrow(name)
        yield [
            node
            for node, records in self._records.items()
            for record in records
            if code == narrow(record.number)
            or not {code, file_key(name)}.isdisjoint(record.keys(DCTERMS.identifier))
        ]
        things = [node for node in graph.nodes if node.startswith(own)]
        yield [node for node in things if name in graph.texts(node, DCTERMS.identifier)]
        parts = {VV.Date, VV.Annotation, VV.Involvement, VV.Carrier, VV.Unknown}
        things = [node for node in things if parts.isdisjoint(graph.objects(node, RDF.type))]
        yield [
            node
            for node in things
            for predicate in (RDFS.label, SKOS.altLabel, VV.hanjaName)
            if fold(name) in map(fold, graph.texts(node, predicate))
        ]
        people = [node for node in things if VV.Person in graph.objects(node, RDF.type)]
        yield [
            node
            for node in people
            for predicate in (RDFS.label, VV.pseudonym)
            if name_key(name) and name_key(name) in map(name_key, graph.texts(node, predicate))
        ]
