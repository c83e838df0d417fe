"""Loading and checking, beside the peers."""

import json
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.catalogue import ITEMS, read_table, write_table
from benchmarks.processes import VIVAVOCE, Run, timed
from kb.changes.intake import take_in
from kb.changes.verdict import judge
from kb.model.schema.schema import load_schema
from kb.storage.stored import nothing_stored, rules_of
from loaders.mapping.batches import BatchReader, ReadOptions

Figure = tuple[str, str]
_CHECKERS = ("compiled", "pyshacl", "pyshifty")


def peer(name: str, data: Path, other: Path) -> dict[str, Any]:
    run = timed([sys.executable, "-m", "benchmarks.peers", name, data, other])
    return dict(json.loads(run.output), peak_mb=run.peak_mb)


def load(work: Path, scale: int) -> Run:
    shutil.rmtree(work / f"kb{scale}", ignore_errors=True)
    return timed(
        [*VIVAVOCE, "load", work / f"tables{scale}", "--open", "--kb", work / f"kb{scale}"]
    )


def bulk_load(work: Path, scale: int) -> dict[str, Any]:
    """Of the staff view. The peer's store stays, for `oxigraph serve`."""
    triples, store = work / f"staff{scale}.nt", work / f"oxigraph{scale}"
    options = ["--view", "staff", "--format", "ntriples", "--kb", str(work / f"kb{scale}")]
    if not triples.exists():
        timed([*VIVAVOCE, "export", "-o", work / "export.nt", *options])
        # The export has the records as typed too, which the view does not.
        with (work / "export.nt").open("rb") as exported, triples.open("wb") as view:
            view.writelines(line for line in exported if b"/ledger/" not in line[:60])
    shutil.rmtree(store, ignore_errors=True)
    return peer("bulk_load", triples, store)


def _with_faults(work: Path, name: str, every: int) -> Path:
    """The usual catalogue, in which every nth item lacks a required value or has a wrong one."""
    folder = work / name
    shutil.copytree(work / "tables1", folder)
    for kind in ITEMS:
        rows = read_table(folder / f"{kind}.csv")
        for number, row in enumerate(rows[::every]):
            row |= {"키워드": ""} if number % 2 else {"원본여부": "사본"}
        write_table(folder / f"{kind}.csv", rows)
    return folder


def validation(work: Path) -> Iterator[Figure]:
    schema, data, shapes = load_schema(()), work / "faulty.nt", work / "shapes.nt"
    batch = BatchReader(rules_of(None), ReadOptions()).read_paths(
        [_with_faults(work, "some-faulty", 50)]
    )
    graph = judge(take_in(batch, nothing_stored(None))).revision.after.staff_graph
    for path, content in ((data, graph), (shapes, schema.shapes)):
        path.write_text("".join(content.ntriples()), "utf-8")
    ours, reference, shifty = (peer(name, data, shapes) for name in _CHECKERS)
    if not ours["results"] or ours["results"] != reference["results"]:
        sys.exit("The compiled validator and pySHACL disagree.")
    agreement = (
        "the same"
        if shifty["results"] == ours["results"]
        else f"{len(shifty['results'])}, not the same"
    )

    slower = reference["seconds"] / ours["seconds"]

    yield (
        "Results on a catalogue with 2% faulty items",
        f"{len(ours['results'])}; pySHACL the same; pyshifty {agreement}",
    )
    yield (
        "Compiled validator, on the parsed graph",
        f"{ours['seconds']:.2f} s (parsing {ours['parse']:.1f} s)",
    )
    yield (
        "pySHACL, on the parsed graph",
        f"{reference['seconds']:.1f} s ({slower:.0f}× ours; parsing {reference['parse']:.1f} s)",
    )
    yield "pyshifty, parsing included", f"{shifty['seconds']:.1f} s"
    for name, folder, status in (
        ("clean", work / "tables1", 0),
        ("every item faulty", _with_faults(work, "faulty", 1), 1),
    ):
        runs = [
            timed([*VIVAVOCE, "validate", folder, "--kb", work / "none"], status) for _ in range(3)
        ]
        yield (
            f"Whole `validate` process, {name}",
            f"{median(run.seconds for run in runs):.1f} s",
        )
