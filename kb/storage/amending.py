"""Writes a generation as the last one with a few records' statements and entries replaced."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from kb.derivation.dublin_core import offers
from kb.derivation.neighbourhood import Neighbourhood, OutOfStepError, recounted
from kb.derivation.ties import Tally, Topic
from kb.model.kinds import Kind, short_id
from kb.model.rdf import DCTERMS, RDF, VV
from kb.model.values.centres import PLACING
from kb.model.views import KEPT, View
from kb.storage.generations import (
    Triple,
    compact,
    copy_views,
    keep_replica,
    loan_topic,
    quads,
    writable_store,
)
from kb.storage.leases import index_folder
from kb.storage.search.building import IndexWriter, as_document
from kb.storage.search.entries import NAMES, Entries
from kb.storage.store_graph import AmendedGraph, StoreGraph
from kb.storage.workings import Offer, Update, listings, name_of

_UPWARDS = {DCTERMS.isPartOf, VV.within}
_PLACING = {*_UPWARDS, *PLACING}
_UNNAMED = {DCTERMS.hasPart, DCTERMS.isPartOf, VV.collection, VV.project}
"""Neither an entry nor an offer has the name of what these lead to."""


class Difference(NamedTuple):
    gone: list[Triple]
    come: list[Triple]


def _amend_store(folder: Path, difference: Difference) -> None:
    with writable_store(folder) as held:
        gone, come = (list(quads(triples)) for triples in difference)
        if not all(quad in held[0] for quad in gone) or any(quad in held[0] for quad in come):
            raise OutOfStepError("a store has other statements")
        for quad in gone:
            held[0].remove(quad)
        held[0].extend(come)


class _Reindexing:
    """The entries of one view that a difference reaches."""

    def __init__(
        self, old: StoreGraph, difference: Difference, public: "_Reindexing | None"
    ) -> None:
        self._old, self.graph = old, AmendedGraph(old, *difference)
        self._before, self._after = Entries(old), Entries(self.graph, public)
        self._changed: dict[str, set[str]] = defaultdict(set)
        for subject, predicate, _ in (*difference.gone, *difference.come):
            if predicate != DCTERMS.hasPart:
                self._changed[subject].add(predicate)
        reached = {*self._changed, *self._reached(), *(public.come_or_gone() if public else ())}
        self._things = {n for n in reached if self._before.kind(n) or self._after.kind(n)}

    def __contains__(self, node: object) -> bool:
        return bool(self.graph.about(str(node)))

    def come_or_gone(self) -> list[str]:
        return [node for node in self._changed if bool(self._old.about(node)) != (node in self)]

    def _reached(self) -> Iterator[str]:
        old, moved = self._old, set()
        for node, predicates in self._changed.items():
            if predicates & _PLACING or self._before.kind(node) != self._after.kind(node):
                moved.add(node)
            elif VV.Segment in old.objects(node, RDF.type) or not predicates.isdisjoint(NAMES):
                yield from (other for other, by in old.referrers(node) if by not in _UNNAMED)
        waiting = list(moved)
        while waiting:
            for other, by in old.referrers(waiting.pop()):
                if by != DCTERMS.hasPart:
                    yield other
                if by in _UPWARDS and other not in moved:
                    moved.add(other)
                    waiting.append(other)

    def write(self, folder: Path, view: View, revision: Neighbourhood) -> dict[Topic, Tally]:
        """Gives the loans that change."""
        for entries in (self._before, self._after):
            for node in filter(entries.kind, self._things):
                entries.lend(node)
        loans: dict[Topic, Tally] = {}
        things, before, after = set(self._things), self._before.loans, self._after.loans
        for node in before.keys() | after.keys():
            stored = revision.source.tally(loan_topic(view, node))
            if (lent := recounted(stored, before[node], after[node])) != stored:
                loans[loan_topic(view, node)] = lent
                things |= {node} if lent.keys() != stored.keys() else set()
        if things:
            index = IndexWriter(index_folder(folder, view))
            for node in things:
                index.delete(short_id(node))
                if self._after.kind(node):
                    topic = loan_topic(view, node)
                    lent = loans[topic] if topic in loans else revision.source.tally(topic)
                    index.add(as_document(self._after.entry(node, lent)))
            index.finish()
        return loans

    def offers(self) -> list[Offer]:
        was, now = (
            {node for node in self._things if entries.kind(node) is Kind.ITEM}
            for entries in (self._before, self._after)
        )
        return [*offers(self.graph, now), *((short_id(node), None, "") for node in was - now)]


def write_amended(
    previous: Path, folder: Path, graphs: Mapping[View, StoreGraph], revision: Neighbourhood
) -> Difference:
    """`graphs` are those of `previous`. Gives the public view's difference; may raise OutOfStepError."""
    copy_views(previous, folder)
    differences = {
        view: Difference(list(old.without(new)), list(new.without(old)))
        for view, (old, new) in revision.views.items()
    }
    for view, difference in differences.items():
        if any(difference):
            _amend_store(folder / view, difference)
        else:
            keep_replica(previous, folder, view)
    public = _Reindexing(graphs[View.PUBLIC], differences[View.PUBLIC], None)
    staff = _Reindexing(graphs[View.STAFF], differences[View.STAFF], public)
    loans = public.write(folder, View.PUBLIC, revision) | staff.write(folder, View.STAFF, revision)
    before, after = set(revision.before.ties), set(revision.after.ties)
    gone = revision.before.ties.numbers.keys() - revision.after.ties.numbers.keys()
    Update(
        base=previous.name,
        listings=list(listings(revision.after)),
        gone=list(map(name_of, gone)),
        ties=[(topic, role, name_of(key)) for topic, role, key in after],
        undone_ties=[(topic, role, name_of(key)) for topic, role, key in before - after],
        tallies=revision.tallies | loans,
        offers=public.offers(),
    ).write(folder)
    return differences[View.PUBLIC]


def write_public_amended(
    previous: Path, folder: Path, graph: StoreGraph, revision: Neighbourhood
) -> None:
    """The public view alone, and no workings: nothing will be derived from it in turn."""
    copy_views(previous, folder, [View.PUBLIC])
    old, new = revision.views[View.PUBLIC]
    difference = Difference(list(old.without(new)), list(new.without(old)))
    _amend_store(folder / View.PUBLIC, difference)
    _Reindexing(graph, difference, None).write(folder, View.PUBLIC, revision)


def write_compacted(previous: Path, folder: Path, views: Iterable[View]) -> None:
    copy_views(previous, folder)
    for view in views:
        compact(folder / view)
    for view in KEPT:
        keep_replica(previous, folder, view)
    Update(previous.name, [], [], [], [], {}, []).write(folder)
