"""The public view, read from an external store. Only the search index is kept here."""

import shutil
import tempfile
import threading
import weakref
from pathlib import Path

from kb.answers.browse.statements import Statements
from kb.answers.browse.views import OpenView
from kb.answers.external.client import Store
from kb.answers.external.state import INCOMPLETE, State, read_state
from kb.model.errors import RemoteError
from kb.model.memory import without_cycle_collection
from kb.model.rdf import Graph, from_oxigraph
from kb.model.schema.schema import Schema
from kb.storage.search.building import IndexWriter, as_document
from kb.storage.search.entries import Entries
from kb.storage.search.index import Index

# Virtuoso takes at most 4,094 values in a query.
_MOST_VALUES = 500


class ExternalView:
    def __init__(self, store: Store, schema: Schema) -> None:
        self.store, self._schema = store, schema
        self._opening = threading.Lock()
        self._opened: tuple[State, OpenView] | None = None

    def state(self) -> State:
        state = read_state(self.store)
        if state is None:
            raise RemoteError(
                f"The store's graph <{self.store.address.graph}> is empty. Run: vivavoce publish URL"
            )
        if state.version == INCOMPLETE:
            raise RemoteError(
                "The store is being published to. If that run has stopped, repeat it."
            )
        return state

    def open(self) -> OpenView:
        """The store is asked every time: an old index would still name what has been withdrawn."""
        state = self.state()
        with self._opening:
            if self._opened is None or self._opened[0] != state:
                self._opened = None
                opened = self._indexed(state)
                if self.state() != state:
                    raise RemoteError("The store changed while it was being read.")
                self._opened = state, opened
            return self._opened[1]

    def _indexed(self, state: State) -> OpenView:
        folder = Path(tempfile.mkdtemp(prefix="vivavoce-index-"))
        statements = Statements(self.store.select, _MOST_VALUES)
        weakref.finalize(statements, shutil.rmtree, folder, ignore_errors=True)
        with without_cycle_collection():
            graph, index = Graph(), IndexWriter(folder)
            for triple in self.store.triples():
                graph.add(*map(from_oxigraph, (triple.subject, triple.predicate, triple.object)))
            for entry in Entries(graph):
                index.add(as_document(entry))
            index.finish()
        return OpenView(
            statements,
            Index(folder, state.base_iri),
            self._schema,
            state.base_iri,
            self.store.triples,
        )
