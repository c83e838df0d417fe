"""Prints the figures for docs/performance.md."""

import argparse
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from statistics import median

from benchmarks import answering, changing, killing, linking, listening, loading
from benchmarks.catalogue import write_catalogue
from benchmarks.loading import Figure


def _loads(work: Path, scale: int) -> Iterator[Figure]:
    pairs = [(loading.load(work, 1), loading.bulk_load(work, 1)) for _ in range(3)]
    small, bare = (
        median(run.seconds for run, _ in pairs),
        median(peer["seconds"] for _, peer in pairs),
    )
    with (work / "staff1.nt").open("rb") as triples:
        yield "Triples in the staff view", f"{sum(1 for _ in triples):,}"
    yield "Whole `load` process", f"{small:.1f} s, {pairs[0][0].peak_mb:,} MiB"
    yield (
        "Bare `bulk_load` of the staff view",
        f"{bare:.1f} s (`load` takes {small / bare:.1f}× that)",
    )
    large = loading.load(work, scale)
    yield (
        f"`load` at {scale}×",
        f"{large.seconds:.0f} s ({large.seconds / small:.1f}× the time), {large.peak_mb:,} MiB",
    )


def _changes(work: Path, scale: int) -> Iterator[Figure]:
    usual, large = (changing.small_changes(_loaded(work, size), size) for size in (1, scale))
    for name, seconds in usual.items():
        yield name, f"{seconds:.2f} s; at {scale}× {large[name]:.2f} s"


def _kills(work: Path, _: int) -> Iterator[Figure]:
    left = killing.kill_writes(work / "killing", 1000)
    yield "Killed writes", f"{left['before']:,} left as before and {left['after']:,} as after"


def _queries(work: Path, scale: int) -> Iterator[Figure]:
    for size in (1, scale):
        yield from answering.whole_archive_queries(_loaded(work, size), size)


def _answers(work: Path, scale: int) -> Iterator[Figure]:
    yield from answering.latencies(_loaded(work, scale), scale)
    yield answering.under_load(_loaded(work, 1))


def _loaded(work: Path, scale: int) -> Path:
    if not (work / f"kb{scale}").exists():
        loading.load(work, scale)
    return work


PARTS: dict[str, Callable[[Path, int], Iterable[Figure]]] = {
    "validation": lambda work, _: loading.validation(work),
    "loads": _loads,
    "changes": _changes,
    "many-changes": lambda work, _: changing.many_changes(_loaded(work, 1)),
    "kills": _kills,
    "queries": _queries,
    "answers": _answers,
    "listening": lambda work, _: listening.figures(work),
    "linking": lambda *_: linking.figures(),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="A part to run.")
    parser.add_argument(
        "--scale", type=int, default=10, choices=range(2, 15), help="The larger size."
    )
    parser.add_argument("--work", type=Path, help="A folder that keeps the data for another run.")
    chosen = parser.parse_args()
    print("| Work | Measured |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = chosen.work or Path(scratch)
        for size in (1, chosen.scale):
            if not (folder / f"tables{size}").exists():
                write_catalogue(folder / f"tables{size}", size)
        for part in chosen.only or PARTS:
            for work_done, measured in PARTS[part](folder, chosen.scale):
                print(f"| {work_done} | {measured} |", flush=True)
