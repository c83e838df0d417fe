"""A server's data: a knowledge base, or the public view in an external store."""

import logging
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from starlette.exceptions import HTTPException

from api.http.service import Service
from api.operations.reading import reader_of
from kb.answers.browse.views import OpenView, open_for_browsing
from kb.answers.query.jobs import Answer, Job, Query
from kb.answers.query.pool import Pool
from kb.answers.query.replicating import Replicator
from kb.answers.reader import Snapshot
from kb.model.errors import RemoteError
from kb.model.messages import worded
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.replicas import is_installed
from kb.storage.search.criteria import Criteria
from kb.storage.settings import Settings
from kb.storage.tokens import Role, list_tokens

if TYPE_CHECKING:
    from kb.answers.external.client import Store

_log = logging.getLogger("vivavoce")


class EmbeddedService(Service):
    def __init__(self, path: Path, timeout: float | None, may_be_new: bool = False) -> None:
        self._may_be_new = may_be_new
        self.reader = reader_of(Directory(path))
        super().__init__(self.reader.directory, self.check(), timeout)
        self._views: dict[tuple[Path, View], OpenView] = {}
        self._replicator = Replicator()
        self._asked = {View.PUBLIC: None}
        """The views that get a replica. Most servers are never asked in SPARQL for another."""

    def stop(self) -> None:
        super().stop()
        self._replicator.stop()

    def _replicate(self, generation: Path) -> None:
        views = list(self._asked) if is_installed() and not self._stopping.is_set() else []
        least = self.settings.replica_from
        large = (view for view in views if self.open(view).index.count(Criteria()) >= least)
        self._replicator.keep_up(generation, large)

    def check(self) -> Settings:
        return (
            self.reader.directory.settings() if self._is_unmade else self.reader.snapshot().settings
        )

    @property
    def _is_unmade(self) -> bool:
        return self._may_be_new and not self.reader.directory.exists()

    def _check_made(self) -> None:
        if self._is_unmade:
            raise HTTPException(
                503,
                worded("This archive has not been set up. Open the link that the server printed."),
            )

    def _answer(self, pool: Pool, view: View, query: Query) -> Answer:
        self._check_made()
        self._asked[view] = None
        return self.reader.ask(pool, view, query, self._limits)

    def _follow(self, pool: Pool) -> None:
        """Ends embargoes and lets go of old generations, even when nobody is asking."""
        generation, complaint, stopping = None, "", self._stopping
        while not stopping.wait(1):
            if self._is_unmade:
                continue
            try:
                latest = self.reader.snapshot().generation
                if any(t.role is Role.READER and t.is_valid for t in list_tokens(self.directory)):
                    self.open(View.READERS)
                self._replicate(latest)
            except Exception as error:
                if complaint != (complaint := str(error)):
                    _log.error("The knowledge base cannot be read: %s", error)
                continue
            if generation not in (None, latest):
                pool.close_stores()
                self._forget_all_but(latest)
            generation, complaint = latest, ""

    def _forget_all_but(self, generation: Path) -> None:
        self._views = {key: view for key, view in list(self._views.items()) if key[0] == generation}

    def open(self, view: View) -> OpenView:
        def opened(snapshot: Snapshot) -> OpenView:
            found = self._views.get((snapshot.generation, view))
            if found is None:
                self._forget_all_but(snapshot.generation)
                found = open_for_browsing(snapshot, view, self.directory.schema())
                self._views[snapshot.generation, view] = found
            return found

        self._check_made()
        return self.reader.read(opened, view)


class ExternalService(Service):
    """`path` gives the limits and any profiles of its own. It need not exist."""

    def __init__(self, path: Path, timeout: float | None, store: "Store") -> None:
        from kb.answers.external.views import ExternalView

        self._local = Directory(path).settings()
        self._view = ExternalView(store, Directory(path).schema())
        self._view.open()
        # With no tokens, nobody is staff: the store has nothing for them.
        self._scratch = tempfile.TemporaryDirectory(prefix="vivavoce-")
        empty = Directory(Path(self._scratch.name))
        empty.tokens_file.write_text("[]")
        super().__init__(empty, self.check(), timeout)

    def check(self) -> Settings:
        _, base_iri, name, licence = self._view.state()
        return replace(self._local, base_iri=base_iri, archive_name=name, licence=licence)

    def open(self, view: View) -> OpenView:
        return self._view.open()

    def _answer(self, pool: Pool, view: View, query: Query) -> Answer:
        base_iri = self._view.open().base_iri
        return pool.run(Job(self._view.store.address, view, base_iri, query, self._limits))

    def _follow(self, pool: Pool) -> None:
        """Builds the next index before anyone has to wait for it."""
        stopping = self._stopping
        while not stopping.wait(2):
            with suppress(RemoteError, OSError):
                self._view.open()
