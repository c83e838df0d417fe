"""One view of one generation, open for reading."""

import re
import weakref
from collections.abc import Callable, Container, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from pyoxigraph import Triple

from kb.answers.browse.statements import Statements
from kb.answers.reader import Snapshot
from kb.model.kinds import Kind, kind_of
from kb.model.rdf import RDF, RDFS, SKOS, VV, Graph
from kb.model.schema.ontology import in_language
from kb.model.schema.schema import Schema
from kb.model.views import View
from kb.storage.leases import index_folder, open_view
from kb.storage.search.index import Index

_SHORT_ID = re.compile("[0-9a-f]{20}")
_NAMES_KEPT = 50_000
NAMING = (RDF.type, RDFS.label, SKOS.prefLabel)


@dataclass(frozen=True)
class Named:
    """Enough of any node to link to it."""

    iri: str
    labels: list[str]
    types: list[str]

    @classmethod
    def within(cls, graph: Graph, iri: str) -> "Named":
        labels = graph.objects(iri, SKOS.prefLabel) or graph.objects(iri, RDFS.label)
        return cls(iri, labels, graph.objects(iri, RDF.type))

    @property
    def kind(self) -> Kind | None:
        return kind_of(self.types)

    def label(self, language: str = "en") -> str:
        return in_language(self.labels, language) or self.iri


@dataclass(eq=False)
class OpenView:
    statements: Statements
    index: Index
    schema: Schema
    base_iri: str
    everything: Callable[[], Iterable[Triple]]
    staff: Callable[[], Statements] | None = None
    """Those of the same generation, which alone say where a file is. A store has none."""
    _named: dict[str, Named] = field(default_factory=dict, init=False)
    """A generation never changes, and the same people and places are on most pages."""

    @cached_property
    def _merged(self) -> Graph:
        return self.statements.having(VV.mergedInto)

    @cached_property
    def size(self) -> int:
        return self.statements.count()

    def own_iri(self, own_id: str) -> str | None:
        return f"{self.base_iri}id/{own_id}" if _SHORT_ID.fullmatch(own_id) else None

    def iri(self, given: str) -> str | None:
        """From an IRI or its last part. One under an earlier base, moved or merged still leads here."""
        if not (iri := self.own_iri(own_id := given.rpartition("/id/")[2])):
            return None
        if not self.named([iri])[iri].types:
            iri = min(self.statements.stating(VV.formerId, own_id), default=iri)
        return self._merged.value(iri, VV.mergedInto) or iri

    def find(self, given: str, kinds: Container[Kind | None]) -> Named | None:
        """What `iri` leads to, if it is of one of the kinds."""
        iri = self.iri(given)
        return thing if iri and (thing := self.named([iri])[iri]).kind in kinds else None

    def is_merged(self, own_id: str) -> bool:
        return bool(self._merged.value(self.own_iri(own_id) or "", VV.mergedInto))

    def named(self, iris: Iterable[str]) -> dict[str, Named]:
        found = {iri: self._named.get(iri) for iri in iris}
        lacking = [iri for iri, named in found.items() if named is None]
        terms = self.schema.ontology.graph
        read = self.statements.some([iri for iri in lacking if not terms.about(iri)], *NAMING)
        fresh = {iri: Named.within(terms if terms.about(iri) else read, iri) for iri in lacking}
        if len(self._named) > _NAMES_KEPT:
            self._named.clear()
        self._named.update(fresh)
        return {iri: named or fresh[iri] for iri, named in found.items()}


def open_for_browsing(snapshot: Snapshot, view: View, schema: Schema) -> OpenView:
    """The generation is kept from deletion for as long as the result is referred to."""
    base_iri = snapshot.settings.base_iri
    with ExitStack() as lease:
        store: Any = lease.enter_context(open_view(snapshot.generation, view))
        index = Index(index_folder(snapshot.generation, view), base_iri)
        held = lease.pop_all()

    @cache
    def staff() -> Statements:
        is_own = view is View.STAFF
        opened = store if is_own else held.enter_context(open_view(snapshot.generation, View.STAFF))
        return Statements(opened.query)

    opened = OpenView(
        Statements(store.query), index, schema, base_iri, lambda: (q.triple for q in store), staff
    )
    weakref.finalize(opened, held.close)
    return opened
