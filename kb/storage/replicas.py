"""A view's read replica: a folder in its generation, so that it is never stale and goes with it."""

import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from pyoxigraph import DefaultGraph, RdfFormat

from kb.model.views import View
from kb.storage.durable import seal_tree
from kb.storage.leases import clear_if_pruned, open_view


def is_installed() -> bool:
    return find_spec("sparq") is not None


def replica_folder(generation: Path, view: View) -> Path:
    return generation / f"{view}-replica"


def discard_draft(generation: Path, view: View, process: int) -> None:
    shutil.rmtree(generation / f".{view}-replica-{process}", ignore_errors=True)
    clear_if_pruned(generation)


def build_replica(generation: Path, view: View) -> None:
    import sparq

    draft = generation / f".{view}-replica-{os.getpid()}"
    try:
        with open_view(generation, view) as store:
            draft.mkdir(mode=0o700)
            store.dump(draft / "view.nt", RdfFormat.N_TRIPLES, from_graph=DefaultGraph())
            sparq.Graph.load(draft / "view.nt").save(str(draft / "index"))
            # The first opening makes its empty logs.
            sparq.Graph.open(str(draft / "index"))
            seal_tree(draft / "index")
            (draft / "index").rename(replica_folder(generation, view))
    finally:
        discard_draft(generation, view, os.getpid())


def main() -> None:
    if sys.platform != "win32":
        os.nice(15)
    build_replica(Path(sys.argv[2]), View(sys.argv[3]))
