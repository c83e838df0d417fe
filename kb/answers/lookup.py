"""Finds what staff mean by an identifier, name or IRI."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from kb.derivation.catalogue import Catalogue
from kb.derivation.graph.matches import is_own_id
from kb.derivation.joins.signs import code_topic, id_topic
from kb.model.description import Description, Key
from kb.model.errors import NotFoundError
from kb.model.folding import fold, narrow, nearest
from kb.model.kinds import short_id
from kb.model.rdf import DCTERMS, OWL, RDF, RDFS, SKOS, VV, shorten
from kb.model.values.file_names import file_key
from kb.model.values.name_forms import name_key
from kb.model.views import View
from kb.storage.leases import index_folder
from kb.storage.search.index import Index
from kb.storage.stored import Derived, Stored

_MOST_LISTED = 20
_OWNED = {VV.Segment, VV.Session, VV.Carrier, VV.ClosedPassage, VV.Involvement, VV.Unknown}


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
    def __init__(self, catalogue: Catalogue, derived: Derived | None = None) -> None:
        """With `derived`, the catalogue need have only what will be asked for."""
        self.catalogue, self._derived = catalogue, derived if catalogue.ties.is_partial else None
        self._graph = catalogue.staff_graph

    @cached_property
    def _records(self) -> dict[str, list[Description]]:
        found: dict[str, list[Description]] = {}
        for key, node in self.catalogue.staff.nodes.items():
            found.setdefault(node, []).append(self.catalogue.records[key])
        return found

    def thing(self, iri: str) -> Thing:
        records = tuple(self._records.get(iri, ()))
        own_type = shorten(self._graph.value(iri, RDF.type) or "").removeprefix("vv:").lower()
        kind = records[0].profile.id if records else own_type
        return Thing(iri, self._graph.text(iri, RDFS.label), kind, records)

    def _order(self, iri: str) -> tuple[list[Key], str]:
        return [record.key for record in self._records.get(iri, ())], iri

    def find_all(self, name: str) -> list[Thing]:
        found = next(filter(None, self._matches(name.strip())), [])
        if not found:
            numbers = [record.number for record in self.catalogue.records.values()]
            numbers += self._derived.workings.numbers() if self._derived else []
            close = nearest(name, sorted(numbers), at_least=60)
            hint = f"Did you mean {close!r}?" if close else "Give an identifier, a name or an IRI."
            raise NotFoundError(f"Nothing in the knowledge base is called {name!r}. {hint}")
        return [self.thing(iri) for iri in sorted(set(found), key=self._order)]

    def leading_to(self, iri: str) -> dict[str, bool]:
        """The nodes of the records that name a thing, each with whether it is public."""
        if self._derived:
            graph = self._derived.graphs[View.STAFF]
            return dict(sorted(graph.records_naming(graph.value(iri, VV.mergedInto) or iri)))
        standings = self.catalogue.decisions.standings
        return {
            node: any(standings[record.key].public for record in records)
            for node, records in sorted(self._records.items())
            if any(iri in values for values in self._graph.about(node).values())
        }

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
        graph, own = self._graph, f"{self.catalogue.rules.base_iri}id/"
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


def _candidates(derived: Derived, name: str, base_iri: str) -> set[str]:
    """Every node that the finder could match, but for a part whose label is typed another way."""
    graph = derived.graphs[View.STAFF]
    found = set(Index(index_folder(derived.generation, View.STAFF), base_iri).called(name))
    found.update(graph.stating(RDFS.label, name), graph.stating(DCTERMS.identifier, name))
    if is_own_id(own_id := name.rpartition("/id/")[2]):
        found.add(f"{base_iri}id/{own_id}")
    merged = (other for node in found for other in graph.objects(node, OWL.sameAs))
    return found | {node for node in merged if node.startswith(base_iri)}


def finder_for(
    stored: Stored, names: Iterable[str], with_parts: bool = False, also: Iterable[Key] | None = ()
) -> Finder:
    """For these names alone. It has the records `also` too, or all for None."""
    derived, names = stored.derived, [name.strip() for name in names]
    if derived is None or also is None:
        return Finder(stored.catalogue())
    graph = derived.graphs[View.STAFF]
    nodes = {n for name in names for n in _candidates(derived, name, stored.rules.base_iri)}
    parts = (node for node in nodes if not _OWNED.isdisjoint(graph.objects(node, RDF.type)))
    owners = {owner for part in parts for owner, _ in graph.referrers(part)}
    owners.update(*(graph.objects(node, VV.transcribedIn) for node in nodes))
    topics = [*map(code_topic, names), *(id_topic(short_id(node)) for node in nodes | owners)]
    if (keys := stored.filed(topics)) is None:
        return Finder(stored.catalogue())
    catalogue = stored.catalogue({*keys, *also}, keys if with_parts else ())
    for builder in (catalogue.staff, catalogue.public) if catalogue.ties.is_partial else ():
        builder.writer.complete(nodes)
    return Finder(catalogue, stored.derived)
