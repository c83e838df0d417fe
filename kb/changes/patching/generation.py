"""A new generation that shares the files of the last, but for some corrections."""

import shutil
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pyoxigraph import Store

from kb.answers.browse.statements import Statements
from kb.answers.harvesting import with_surroundings
from kb.changes.intake import Intake
from kb.changes.patching.indexes import replace_entries
from kb.changes.patching.stores import replace_statements
from kb.changes.transaction import Transaction
from kb.derivation.catalogue import Catalogue, entry_key
from kb.derivation.dublin_core import offers
from kb.model.rdf import DCTERMS, VV, Graph
from kb.model.records import Record
from kb.storage import generations, roster
from kb.storage.leases import View, index_folder, open_view


def _copy(previous: Path, folder: Path) -> dict[View, Store]:
    shutil.copy(previous / roster.ROSTER, folder)
    if (previous / generations.PATCHED).exists():
        (folder / generations.PATCHED).touch()
    for view in View:
        generations.copy_index(index_folder(previous, view), index_folder(folder, view))
        with open_view(previous, view) as store:
            store.backup(folder / view)
    return {view: Store(folder / view) for view in View}


def _indexed_things(store: Store, item: str, before: Graph, after: Graph) -> set[str]:
    """The item, its interview, and the subjects that it gained or lost."""
    subjects = [set(graph.objects(item, DCTERMS.subject)) for graph in (before, after)]
    interviews = Statements(store.query).some([item], VV.interview).objects(item, VV.interview)
    return {item, *interviews, *(subjects[0] ^ subjects[1])}


def _correct(folder: Path, stores: dict[View, Store], intake: Intake, names: list[str]) -> None:
    new, rules = intake.catalogue, intake.catalogue.rules
    old = Catalogue(intake.stored.values(), rules)
    things: dict[View, set[str]] = {view: set() for view in View}
    for key in map(entry_key, names):
        for view, before, after in zip(View, old.said_by(key), new.said_by(key), strict=True):
            if replace_statements(stores[view], before, after):
                things[view] |= _indexed_things(stores[view], new.staff.nodes[key], before, after)
    ontology = rules.schema.ontology.graph
    if things[View.PUBLIC]:
        (folder / generations.PATCHED).touch()
        items = things[View.PUBLIC] & {new.staff.nodes[entry_key(name)] for name in names}
        graph = with_surroundings(Statements(stores[View.PUBLIC].query), items, rules.schema)
        roster.offer(folder, offers(graph, items))
        index = index_folder(folder, View.PUBLIC)
        replace_entries(index, stores[View.PUBLIC], things[View.PUBLIC], ontology, None)
    for_staff = things[View.STAFF] | things[View.PUBLIC]
    public = Statements(stores[View.PUBLIC].query).about(for_staff).nodes
    replace_entries(
        index_folder(folder, View.STAFF), stores[View.STAFF], for_staff, ontology, public
    )


def commit_corrections(
    write: Transaction, intake: Intake, written: Mapping[str, Record], files: list[str]
) -> None:
    """NeedsRebuildError, with nothing changed, where that is the only safe way."""
    folder = write.next_generation()
    with generations.new_generation(folder):
        stores = _copy(write.generation, folder)
        try:
            _correct(folder, stores, intake, list(written))
            for view in View:
                stores[view].flush()
        finally:
            stores.clear()
        roster.refile(folder, {name: record.file for name, record in written.items()})
    change = write.next_change("load", files)
    write.ledger.append(change, written, ())
    write.directory.switch(replace(write.pointer, generation=folder.name, change=change.number))
