"""Runs everything, and prints the figures for docs/performance.md."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks import answering, linking, loading
from benchmarks.catalogue import write_catalogue
from benchmarks.loading import Figure


def figures(work: Path, scale: int) -> Iterator[Figure]:
    for size in (1, scale):
        write_catalogue(work / f"tables{size}", size)
    checking, usual_route = loading.validation(work)
    yield from checking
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
    yield "rdflib parsing plus pySHACL", f"{usual_route:.0f} s ({usual_route / small:.1f}× `load`)"
    large, peer = loading.load(work, scale), loading.bulk_load(work, scale)
    yield (
        f"`load` at {scale}×",
        f"{large.seconds:.0f} s ({large.seconds / small:.1f}× the time), {large.peak_mb:,} MiB",
    )
    yield f"Bare `bulk_load` at {scale}×", f"{peer['seconds']:.0f} s, {peer['peak_mb']:,} MiB"
    one, many = loading.correct_one(work, 1), loading.correct_one(work, scale)
    yield "Correcting one item", f"{one:.2f} s; at {scale}× {many:.2f} s ({many / one:.1f}×)"
    yield "Closing one item, which rebuilds the views", f"{loading.close_one(work):.1f} s"
    yield from answering.example_queries(work)
    yield from answering.latencies(work, scale)
    yield answering.under_load(work)
    yield from linking.figures()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--scale", type=int, default=10, choices=range(2, 15), help="The larger size."
    )
    chosen = parser.parse_args().scale
    print("| Work | Measured |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for work_done, measured in figures(Path(scratch), chosen):
            print(f"| {work_done} | {measured} |", flush=True)
