"""Makes a store's graph the same as the public view.

`publish` finds the difference by reading the store. So a run that was interrupted can be repeated, and
whatever else has got into the graph is taken out.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from hashlib import blake2b
from typing import NamedTuple
from urllib.parse import quote_plus

from pyoxigraph import NamedNode, Triple

from kb.answers.external.client import Store, StoreRefusalError
from kb.answers.external.state import INCOMPLETE, State, read_state, state_update
from kb.answers.reader import Reader
from kb.model.errors import RefusedError, RemoteError
from kb.model.progress import SILENT, Progress
from kb.model.views import View
from kb.storage.generations import Triple as Statement
from kb.storage.generations import quads
from kb.storage.leases import open_view

# Virtuoso compiles an update, and gives up on a long one. nginx takes 1 MB unless told otherwise.
_TRIPLES_AT_ONCE, _BYTES_AT_ONCE = 1000, 900_000


class Published(NamedTuple):
    added: int
    removed: int
    triples: int
    generation: str
    version: str
    """The sum of its triples' digests, so that a difference gives the next."""


def _digest(triple: Triple) -> int:
    return int.from_bytes(blake2b(str(triple).encode(), digest_size=12).digest())


def _batches(triples: Iterable[Triple]) -> Iterator[list[str]]:
    """The library writes each term, so no value can become syntax."""
    lines: list[str] = []
    size = 0
    for triple in triples:
        line = f"{triple} .\n"
        size += (encoded := len(quote_plus(line)))
        if lines and (len(lines) == _TRIPLES_AT_ONCE or size > _BYTES_AT_ONCE):
            yield lines
            lines, size = [], encoded
        lines.append(line)
    yield from [lines] if lines else []


def _send_lines(store: Store, verb: str, lines: list[str]) -> None:
    try:
        store.update(
            f"{verb} DATA {{ GRAPH {NamedNode(store.address.graph)} {{\n{''.join(lines)}}} }}"
        )
    except StoreRefusalError as refusal:
        if refusal.status != 413 or len(lines) == 1:
            raise
        for half in (lines[: len(lines) // 2], lines[len(lines) // 2 :]):
            _send_lines(store, verb, half)


def publish(
    reader: Reader, store: Store, replace: bool = False, progress: Progress = SILENT
) -> Published:
    with ExitStack() as leases:
        view, now = reader.read(
            lambda now: (leases.enter_context(open_view(now.generation, View.PUBLIC)), now)
        )
        settings = now.settings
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
            fresh = (quad.triple for quad in view if _digest(quad.triple) in lacking)
            _change(store, state, stale, fresh, len(lacking), progress)
            if (held := store.count()) != total:
                raise RemoteError(
                    f"The store holds {held:,} triples, and should hold {total:,}. Run publish again."
                )
        if stale or lacking or before != state:
            _send(store, state_update(store, state))
    return Published(len(lacking), len(stale), total, now.generation.name, version)


def send_difference(
    store: Store,
    version: str,
    gone: Iterable[Statement],
    come: Iterable[Statement],
    progress: Progress,
) -> str | None:
    """Gives the new version; or None, with nothing sent, if the store does not hold `version`."""
    state = read_state(store)
    if state is None or state.version != version:
        return None
    stale, fresh = ([quad.triple for quad in quads(some)] for some in (gone, come))
    _change(store, state, stale, fresh, len(fresh), progress)
    version = f"{int(version, 16) - sum(map(_digest, stale)) + sum(map(_digest, fresh)):x}"
    _send(store, state_update(store, state._replace(version=version)))
    return version


def _change(
    store: Store,
    state: State,
    stale: list[Triple],
    fresh: Iterable[Triple],
    added: int,
    progress: Progress,
) -> None:
    _send(store, state_update(store, state._replace(version=INCOMPLETE)))
    # Withdrawals first: if the run stops, too little is published rather than too much.
    for verb, triples, count in (("DELETE", stale, len(stale)), ("INSERT", fresh, added)):
        for done, lines in enumerate(_batches(triples)):
            progress.update(f"Sending {verb} requests", min(count, done * _TRIPLES_AT_ONCE), count)
            _send_lines(store, verb, lines)


def _send(store: Store, updates: list[str]) -> None:
    store.update(" ;\n".join(updates))
