"""A knowledge base's records at one change, from which only those that matter are read."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from kb.derivation.access.policy import FieldPolicy
from kb.derivation.catalogue import Catalogue, Rules, describe_stored, entry_name
from kb.derivation.neighbourhood import Neighbourhood, OutOfStepError, TooFarError
from kb.derivation.revision import Edit, Revision
from kb.derivation.ties import FILED, Tally, Topic, topic_number
from kb.model.description import Description, Key
from kb.model.memory import without_cycle_collection
from kb.model.progress import SILENT, Progress
from kb.model.rdf import OWL
from kb.model.records import Form, Record
from kb.model.schema.schema import load_schema
from kb.model.views import KEPT, View
from kb.storage.directory import Directory, Pointer
from kb.storage.leases import open_view
from kb.storage.ledger import Ledger, empty_ledger
from kb.storage.settings import Settings
from kb.storage.store_graph import StoreGraph
from kb.storage.workings import Workings, open_workings

OUT_OF_STEP = "The workings do not fit the records (%s), so every record is derived again."
_ALWAYS_FEW, _SHARE = 250, 6
"""A record costs about six times as much to amend as to write in bulk."""


def rules_of(
    directory: Directory | None, today: date | None = None, settings: Settings | None = None
) -> Rules:
    settings = settings or (directory.settings() if directory else Settings())
    schema = directory.schema() if directory else load_schema(())
    policy = FieldPolicy(schema, settings.staff_only_fields, settings.public_fields)
    return Rules(schema, policy, settings.base_iri, today or date.today())


def described(records: Mapping[str, Record], rules: Rules) -> dict[str, Description]:
    return {name: describe_stored(name, record, rules.schema) for name, record in records.items()}


class Derived(NamedTuple):
    """What was derived from the records, where it is up to date."""

    generation: Path
    workings: Workings
    graphs: dict[View, StoreGraph]


class Stored:
    """Without `derived`, whatever is asked for takes every record."""

    def __init__(
        self,
        ledger: Ledger,
        rules: Rules,
        derived: Derived | None = None,
        progress: Progress = SILENT,
        fingerprint: str = "",
    ) -> None:
        self.ledger, self.rules, self.derived, self.progress = ledger, rules, derived, progress
        self.stamp = (ledger.head, fingerprint, derived and derived.generation.name)
        """A plan holds only for as long as this is the same."""
        self.few = max(_ALWAYS_FEW, derived.workings.size // _SHARE) if derived else 0
        self.holds_the_lock = False
        self._read: dict[str, Description] = {}
        self._asked: set[Key] | None = set()

    def everything(self) -> Mapping[str, Description]:
        if self.derived and not self.holds_the_lock:
            # Long work must not keep a writer from the workings.
            self.derived.workings.release()
            self.derived = None
        if self._asked is not None:
            records, schema = self.ledger.records(), self.rules.schema
            self._read = {
                name: self._read.get(name) or describe_stored(name, record, schema)
                for name, record in self.progress.track(records.items(), "Reading stored records")
            }
            self._asked = None
        return self._read

    def entries(self, keys: Iterable[Key]) -> dict[str, Description]:
        keys = set(keys)
        if self._asked is not None and (fresh := keys - self._asked):
            self._read |= described(self.ledger.some_records(_names(fresh)), self.rules)
            self._asked |= fresh
        return {name: self._read[name] for name in _names(keys) if name in self._read}

    def record(self, key: Key) -> Description | None:
        return self.entries([key]).get(entry_name(Form.WHOLE, key))

    def near(self, topics: Iterable[Topic]) -> Mapping[str, Description]:
        """At least those that are filed under these topics."""
        keys = self.filed(topics)
        return self.everything() if keys is None else self.entries(keys)

    def filed(self, topics: Iterable[Topic]) -> set[Key] | None:
        """None where they are not known, or many."""
        found: set[Key] = set()
        try:
            for topic in topics if self.derived else ():
                found |= self.tied([topic_number(topic)], FILED)
                if len(found) > self.few:
                    return None
        except OSError as fault:
            self.distrust(fault)
        return found if self.derived else None

    def tied(self, topics: Iterable[int], role: int) -> set[Key]:
        return self.derived.workings.tied(topics, role, self.few) if self.derived else set()

    def tally(self, topic: Topic) -> Tally:
        return self.derived.workings.tally(topic) if self.derived else {}

    def referrers(self, nodes: Iterable[str]) -> set[str]:
        graphs = self.derived.graphs.values() if self.derived else ()
        found = (pair for node in nodes for graph in graphs for pair in graph.referrers(node))
        return {other for other, by in found if by != OWL.sameAs}

    def revise(
        self,
        edit: Edit,
        around: Iterable[Key] | None = (),
        with_parts: Iterable[Key] = (),
        day: date | None = None,
    ) -> Revision:
        """It has the records `around` too, or all for None, and whatever is below `with_parts`."""
        rules = replace(self.rules, today=day or self.rules.today)
        if self.derived and around is not None:
            try:
                near = Neighbourhood(self, edit, rules, self.few)
                near.gather(around, with_parts)
                return near
            except (OutOfStepError, OSError) as fault:
                self.distrust(fault)
            except TooFarError:
                pass
        return Revision(self, edit, rules, self.progress)

    def distrust(self, fault: Exception) -> None:
        logging.getLogger("vivavoce").warning(OUT_OF_STEP, fault)
        self.derived = None

    def catalogue(
        self, around: Iterable[Key] | None = None, with_parts: Iterable[Key] = ()
    ) -> Catalogue:
        return self.revise(Edit(), around, with_parts).before


def _names(keys: Iterable[Key]) -> list[str]:
    return [entry_name(form, key) for key in sorted(keys) for form in Form]


def nothing_stored(
    directory: Directory | None, today: date | None = None, progress: Progress = SILENT
) -> Stored:
    """For a knowledge base that does not exist yet."""
    fingerprint = directory.fingerprint() if directory else ""
    return Stored(empty_ledger(), rules_of(directory, today), None, progress, fingerprint)


@contextmanager
def _open_graph(generation: Path, view: View, rules: Rules) -> Iterator[StoreGraph]:
    with (
        open_view(generation, view) as store,
        closing(StoreGraph(store, rules.schema.ontology.graph)) as graph,
    ):
        yield graph


@contextmanager
def open_stored(
    directory: Directory,
    pointer: Pointer,
    today: date | None = None,
    progress: Progress = SILENT,
    settings: Settings | None = None,
) -> Iterator[Stored]:
    # Taken first: should a file change in between, the views count as outdated.
    fingerprint = directory.fingerprint(settings)
    rules = rules_of(directory, today, settings)
    with directory.ledger(pointer) as ledger, without_cycle_collection(), ExitStack() as opened:
        derived, generation = None, directory.generations / pointer.generation
        if directory.is_fresh(pointer, rules.today, settings):
            # Whatever cannot be opened is built again by the next write.
            with suppress(OSError):
                graphs = {v: opened.enter_context(_open_graph(generation, v, rules)) for v in KEPT}
                workings = opened.enter_context(
                    open_workings(directory.workings(pointer), generation)
                )
                derived = Derived(generation, workings, graphs)
        yield Stored(ledger, rules, derived, progress, fingerprint)


@contextmanager
def reading(directory: Directory | None, progress: Progress = SILENT) -> Iterator[Stored]:
    """Without the lock. A knowledge base that does not exist is an error, and None is an empty one."""
    if directory is None:
        yield nothing_stored(None, progress=progress)
        return
    while True:
        with open_stored(directory, pointer := directory.pointer(), progress=progress) as stored:
            # Unless a write has just overtaken this pointer.
            if stored.derived or pointer == directory.pointer():
                yield stored
                return


def stored_catalogue(directory: Directory, progress: Progress = SILENT) -> Catalogue:
    """With every record. Read without the lock."""
    with directory.ledger(directory.pointer()) as ledger, without_cycle_collection():
        return Stored(ledger, rules_of(directory), progress=progress).catalogue()
