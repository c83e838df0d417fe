"""Queries, pages and searches through a running server."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from random import Random
from statistics import geometric_mean, median, quantiles

import httpx
from pyoxigraph import Store

from api.site.console import examples
from benchmarks import stores
from benchmarks.catalogue import read_table, write_table
from benchmarks.loading import Figure, peer
from benchmarks.processes import VIVAVOCE, free_port, listening, timed
from kb.answers.query.jobs import SPARQL_JSON
from kb.model.rdf import PREFIXES
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.replicas import replica_folder
from kb.storage.settings import write_settings

_PROLOGUE = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in PREFIXES.items())
_PAGE = """query($person: ID, $event: ID) { items(first: 20, filter: {person: $person, event: $event}) {
    totalCount nodes { id label narrators { label } interviewers { label } places { label } } } }"""
CLIENTS, SECONDS, SAMPLES = 16, 60, 300


def client_of(address: str) -> httpx.Client:
    return httpx.Client(base_url=address, timeout=120, trust_env=False)


@contextmanager
def serving(kb: Path) -> Iterator[str]:
    port = free_port()
    if not Directory(kb).settings_file.exists():
        # As in the default install, which has no replica.
        write_settings(Directory(kb).settings_file, {"replica_from": 10**8})
    with listening([*VIVAVOCE, "serve", "--kb", kb, "--port", str(port)], port) as address:
        yield address


def _milliseconds(request: Callable[[], httpx.Response]) -> float:
    start = time.perf_counter()
    request().raise_for_status()
    return 1000 * (time.perf_counter() - start)


def _rows(reply: httpx.Response) -> Counter[str]:
    bindings = reply.raise_for_status().json()["results"]["bindings"]
    # Stores differ in how they write a whole number, and in the order within GROUP_CONCAT.
    return Counter(
        repr(
            sorted(
                (name, sorted(re.sub(r"\.0+$", "", term["value"]))) for name, term in row.items()
            )
        )
        for row in bindings
    )


@contextmanager
def _with_replica(kb: Path) -> Iterator[str]:
    """A second server, on a copy. Its files are links, and none is written to."""
    copy = Directory(kb.with_name("replicated"))
    shutil.rmtree(copy.path, ignore_errors=True)
    shutil.copytree(kb, copy.path, copy_function=os.link)
    write_settings(copy.settings_file, {})
    folder = replica_folder(copy.generations / copy.pointer().generation, View.PUBLIC)
    with serving(copy.path) as address:
        start = time.monotonic()
        while not folder.is_dir():
            if time.monotonic() - start > 900:
                sys.exit("The replica was not built. Is sparq-rdf installed?")
            time.sleep(0.2)
        print(f"| Building the replica | {time.monotonic() - start:.0f} s |")
        yield address
    shutil.rmtree(copy.path)


def whole_archive_queries(work: Path, scale: int) -> Iterator[Figure]:
    """The console's examples that read all of any archive."""
    kb, triples = work / f"kb{scale}", work / "public.nt"
    for folder in ("oxigraph-examples", "virtuoso"):
        shutil.rmtree(work / folder, ignore_errors=True)
    timed([*VIVAVOCE, "export", "--format", "ntriples", "-o", triples, "--kb", kb])
    peer("bulk_load", triples, work / "oxigraph-examples")
    Store(work / "oxigraph-examples").optimize()
    setup = f"ld_add('{triples}', '{stores.VIRTUOSO_GRAPH}');\nrdf_loader_run();\ncheckpoint;\n"
    with (
        _with_replica(kb) as fast,
        serving(kb) as ours,
        stores.oxigraph(work / "oxigraph-examples") as oxigraph,
        stores.virtuoso(work / "virtuoso", setup, 1_000_000) as virtuoso,
    ):
        endpoints = {
            "ours": (client_of(ours), "/sparql"),
            "replica": (client_of(fast), "/sparql"),
            "oxigraph": (client_of(oxigraph), "/query"),
            "virtuoso": (client_of(virtuoso), f"/sparql?default-graph-uri={stores.VIRTUOSO_GRAPH}"),
        }
        times: dict[str, dict[str, float]] = {name: {} for name in endpoints}
        for example in (e for e in examples("sparql") if e.name.startswith("0-")):

            def ask(name: str, query: str = _PROLOGUE + example.text) -> httpx.Response:
                client, path = endpoints[name]
                return client.post(path, data={"query": query}, headers={"Accept": SPARQL_JSON})

            expected = _rows(ask("ours"))
            for name in ("oxigraph", "replica"):
                if not expected or _rows(ask(name)) != expected:
                    sys.exit(f"{name} disagrees on {example.name}.")
            third = ask("virtuoso")
            agreeing = ["ours", "replica", "oxigraph"] + ["virtuoso"] * (
                third.is_success and _rows(third) == expected
            )
            runs = [[_milliseconds(partial(ask, name)) for name in agreeing] for _ in range(3)]
            for name, own in zip(agreeing, zip(*runs, strict=True), strict=True):
                times[name][example.name] = median(own)
    for name, label in (
        ("oxigraph", "`oxigraph serve`"),
        ("virtuoso", "Virtuoso"),
        ("replica", "the replica"),
    ):
        own_mean, theirs = (
            geometric_mean(times[n][q] for q in times[name]) for n in ("ours", name)
        )
        yield (
            f"At {scale}× beside {label}, geometric mean of the {len(times[name])} that agree",
            f"{own_mean:.1f} ms against {theirs:.1f} ms ({own_mean / theirs:.2f}×)",
        )
    for question in times["ours"]:
        taken = (
            f"{name} {found[question]:,.0f} ms"
            for name, found in times.items()
            if question in found
        )
        yield f"{question}, at {scale}×", ", ".join(taken)


def _requests(client: httpx.Client, tables: Path) -> dict[str, Callable[[Random], httpx.Response]]:
    words = [w for row in read_table(tables / "audio.csv")[:2000] for w in row["표제"].split()]

    def ids(kind: str) -> list[str]:
        found = client.get("/search", params={"kind": kind, "limit": 100, "format": "json"})
        return [hit["id"].rpartition("/")[2] for hit in found.json()["hits"]]

    filters = [{kind: own_id} for kind in ("person", "event") for own_id in ids(kind)] + [{}] * 20
    things = [i for kind in ("item", "interview", "person", "event", "place") for i in ids(kind)]

    def graphql(random: Random) -> httpx.Response:
        reply = client.post("/graphql", json={"query": _PAGE, "variables": random.choice(filters)})
        if reply.is_success and "errors" in reply.json():
            sys.exit(reply.text)
        return reply

    return {
        "A GraphQL page of 20 with people and places": graphql,
        "A search page, with facets": lambda r: client.get(
            "/search", params={"q": r.choice(words)}
        ),
        "An entity page": lambda r: client.get(f"/id/{r.choice(things)}"),
    }


def latencies(work: Path, scale: int) -> Iterator[Figure]:
    with serving(work / f"kb{scale}") as address, client_of(address) as client:
        for name, request in _requests(client, work / f"tables{scale}").items():
            random = Random(1)
            taken = [_milliseconds(partial(request, random)) for _ in range(SAMPLES + 20)][20:]
            slow = quantiles(taken, n=20)[-1]
            yield (
                f"{name}, at {scale}×",
                f"median {median(taken):.0f} ms, 95th percentile {slow:.0f} ms",
            )


def under_load(work: Path) -> Figure:
    """Each load closes one more item, so that the server must follow."""
    rows = [row for row in read_table(work / "tables1/image.csv") if row["공개여부"] == "공개"]
    with serving(work / "kb1") as address, client_of(address) as client:
        query = {"query": "SELECT ?s ?label { ?s a vv:Collection ; rdfs:label ?label }"}
        requests = list(_requests(client, work / "tables1").values())
        requests.append(lambda _: client.get("/sparql", params=query))
        end = time.monotonic() + SECONDS

        def visit(seed: int) -> Counter[int]:
            random, statuses = Random(seed), Counter[int]()
            while time.monotonic() < end:
                statuses[random.choice(requests)(random).status_code] += 1
            return statuses

        with ThreadPoolExecutor(CLIENTS) as clients:
            visits, loads = [clients.submit(visit, seed) for seed in range(CLIENTS)], 0
            while time.monotonic() < end:
                closed = rows[-1 - loads] | {"공개여부": "비공개", "비공개/제한적 공개사유": "요청"}
                file = write_table(work / "one.csv", [closed])
                command = [*VIVAVOCE, "load", str(file), "--open", "--kb", str(work / "kb1")]
                subprocess.run(command, check=True, capture_output=True)
                loads += 1
            statuses = sum((visit.result() for visit in visits), Counter())
    return (
        f"{CLIENTS} clients for {SECONDS} s, with writes running throughout",
        f"{statuses.total() / SECONDS:.0f} requests a second, {statuses.total() - statuses[200]} errors",
    )
