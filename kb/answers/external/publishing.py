"""Makes a store's graph the same as the public view.

The difference is found by reading the store, and nothing is remembered between runs. So a run that
was interrupted can be repeated, and whatever else has got into the graph is taken out.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from hashlib import blake2b
from itertools import chain
from typing import NamedTuple

from pyoxigraph import NamedNode, Triple

from kb.answers.external.client import Store
from kb.answers.external.state import INCOMPLETE, State, read_state, state_update
from kb.answers.reader import Reader
from kb.model.errors import RefusedError, RemoteError
from kb.model.progress import SILENT, Progress
from kb.storage.leases import View, open_view

# Virtuoso compiles an update, and gives up on a long one.
_TRIPLES_AT_ONCE, _CHARACTERS_AT_ONCE = 1000, 500_000


class Published(NamedTuple):
    added: int
    removed: int
    triples: int


def _digest(triple: Triple) -> int:
    return int.from_bytes(blake2b(str(triple).encode(), digest_size=12).digest())


def _updates(verb: str, triples: Iterable[Triple], graph: str) -> Iterator[str]:
    """The library writes each term, so no value can become syntax."""
    lines: list[str] = []
    size = 0
    for triple in chain(triples, [None]):
        if lines and (
            triple is None or len(lines) == _TRIPLES_AT_ONCE or size > _CHARACTERS_AT_ONCE
        ):
            yield f"{verb} DATA {{ GRAPH {NamedNode(graph)} {{\n{''.join(lines)}}} }}"
            lines, size = [], 0
        if triple:
            lines.append(f"{triple} .\n")
            size += len(lines[-1])


def publish(
    reader: Reader, store: Store, replace: bool = False, progress: Progress = SILENT
) -> Published:
    with ExitStack() as leases:
        view, settings = reader.read(
            lambda now: (leases.enter_context(open_view(now.generation, View.PUBLIC)), now.settings)
        )
        progress.update("Comparing the store with the public view")
        before, graph = read_state(store), store.address.graph
        if not replace and (before.base_iri != settings.base_iri if before else store.count()):
            raise RefusedError(
                f"The graph <{graph}> holds other data{f', from {before.base_iri}' if before else ''}. "
                "Name another with --graph, or add --replace to delete what it holds."
            )
        lacking = {_digest(quad.triple) for quad in view}
        total, version = len(lacking), f"{sum(lacking):x}"
        state = State(version, settings.base_iri, settings.archive_name, settings.licence)
        stale = []
        for triple in store.triples():
            if (digest := _digest(triple)) in lacking:
                lacking.remove(digest)
            else:
                stale.append(triple)
        if stale or lacking:
            _send(store, state_update(store, state._replace(version=INCOMPLETE)))
            # Withdrawals first: if the run stops, too little is published rather than too much.
            fresh = (quad.triple for quad in view if _digest(quad.triple) in lacking)
            for verb, triples, count in (
                ("DELETE", stale, len(stale)),
                ("INSERT", fresh, len(lacking)),
            ):
                for done, update in enumerate(_updates(verb, triples, graph)):
                    progress.update(
                        f"Sending {verb} requests", min(count, done * _TRIPLES_AT_ONCE), count
                    )
                    store.update(update)
            if (held := store.count()) != total:
                raise RemoteError(
                    f"The store holds {held:,} triples, and should hold {total:,}. Run publish again."
                )
        if stale or lacking or before != state:
            _send(store, state_update(store, state))
    return Published(len(lacking), len(stale), total)


def _send(store: Store, updates: list[str]) -> None:
    store.update(" ;\n".join(updates))
