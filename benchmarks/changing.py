"""Small changes and questions about one record, as whole commands, with a server running."""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import httpx
from lxml import html

from benchmarks.answering import client_of, serving
from benchmarks.catalogue import Row, read_table, write_table
from benchmarks.launching import launch
from benchmarks.loading import Figure
from benchmarks.processes import VIVAVOCE, timed
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.leases import open_view
from kb.storage.tokens import create_token

SEEN = "From the start of closing an item until it answers 404"
SAVED = "Save a form, until the record's page has come"
_RUNS = 3
_NUMBER = "음성(녹음) 관리번호"
_CLOSED = {"공개여부": "비공개", "비공개/제한적 공개사유": "요청"}
_QUESTION = """PREFIX vv: <https://w3id.org/vivavoce/ontology#>
SELECT ?who (COUNT(*) AS ?n) { ?item a vv:Item ; vv:interview ?i . ?i vv:narrator ?who } GROUP BY ?who"""


def _open_audio(tables: Path) -> list[Row]:
    return [row for row in read_table(tables / "audio.csv") if row["공개여부"] == "공개"]


def _until_gone(client: httpx.Client, path: str) -> float:
    start = time.perf_counter()
    while client.get(path).status_code != 404:
        time.sleep(0.05)
    return time.perf_counter() - start


def _form_seconds(client: httpx.Client, token: str, page: str, number: int) -> float:
    path, staff = page.replace("/id/", "/staff/edit/"), {"Authorization": f"Bearer {token}"}
    (form,) = html.fromstring(client.get(path, headers=staff).text).forms[1:]
    typed = dict(form.form_values()) | {"field:표제": f"고친 표제 {number}"}
    start = time.perf_counter()
    reply = client.post(path, data=typed, headers=staff, follow_redirects=True)
    # A slow save shows its progress first.
    while "refresh" in reply.headers:
        time.sleep(0.05)
        reply = client.get(reply.url, headers=staff, follow_redirects=True)
    if "Saved." not in reply.text:
        sys.exit(f"The form was not saved: {reply.url}")
    return time.perf_counter() - start


def small_changes(work: Path, scale: int) -> dict[str, float]:
    """The median seconds of each. Every command must say that it did what was asked."""
    kb, tables = work / f"kb{scale}", work / f"tables{scale}"
    interviews, narrators = (
        read_table(tables / f"{name}.csv") for name in ("interview", "narrator")
    )
    items, found = _open_audio(tables), defaultdict(list)
    token = create_token(Directory(kb), f"benchmark {time.time()}")

    def run(name: str, expected: str, *arguments: str | Path) -> str:
        done = timed([*VIVAVOCE, *arguments, "--kb", kb])
        if expected not in done.output:
            sys.exit(f"{name}: {done.output}")
        found[name].append(done.seconds)
        return done.output

    def load(name: str, expected: str, row: Row) -> None:
        run(name, expected, "load", write_table(work / "one.csv", [row]), "--open")

    with serving(kb) as address, client_of(address) as client, ThreadPoolExecutor(1) as reader:
        for number in range(_RUNS):
            item, other = items[100 + 20 * number], items[110 + 20 * number]
            (explained,) = json.loads(
                run("`explain`", "public", "explain", item[_NUMBER], "--json")
            )
            page = httpx.URL(explained["id"]).path
            client.get(page).raise_for_status()
            load(
                "Add an item", "Added 1,", item | {_NUMBER: f"{item[_NUMBER]}0", "표제": "새 표제"}
            )
            gone = reader.submit(_until_gone, client, page)
            load("Close an item", "1 withdrawn", item | _CLOSED)
            found[SEEN].append(gone.result())
            run("Remove an item", "Removed 1", "remove", other[_NUMBER])
            load("Edit a narrator", "changed 1", narrators[number] | {"직업": "목수"})
            load("Close an interview", "changed 1", interviews[number] | {"공개서비스": "비공개"})
            run("`undo` of that", "Restored 1", "undo")
            found[SAVED].append(
                _form_seconds(client, token, httpx.URL(explained["id"]).path, number)
            )
            run("`undo` of an edit", "Restored 1", "undo")
            run("`history`", "undo", "history")
            run("`history ID`", "changed", "history", item[_NUMBER])
    return {name: median(seconds) for name, seconds in found.items()}


def _question_seconds(kb: Path) -> tuple[float, int]:
    """And how many tables the public store has."""
    generation = Directory(kb).generations / Directory(kb).pointer().generation
    runs = []
    with open_view(generation, View.PUBLIC) as store:
        for _ in range(5):
            start = time.perf_counter()
            list(store.query(_QUESTION))  # type: ignore[arg-type]
            runs.append(time.perf_counter() - start)
    return min(runs), len(list((generation / View.PUBLIC).glob("*.sst")))


def many_changes(work: Path, count: int = 1000) -> Iterator[Figure]:
    """Closes items and corrects their neighbours in turn."""
    kb, log = work / "kb1", work / "changes.log"
    before, runs = _question_seconds(kb), []
    for number, item in enumerate(_open_audio(work / "tables1")[200 : 200 + count]):
        change = (
            _CLOSED if number % 2 else {"표제": f"고친 표제 {number}", "키워드": f"새말{number}"}
        )
        start, file = time.perf_counter(), write_table(work / "one.csv", [item | change])
        (process := launch(["load", file, "--open", "--kb", kb], log, log)).join()
        if process.exitcode:
            sys.exit(log.read_text()[-2000:])
        runs.append(time.perf_counter() - start)
    after = _question_seconds(kb)
    timed([*VIVAVOCE, "check", "--kb", kb])
    yield (
        f"{len(runs):,} changes in a row, without start-up",
        f"first hundred {median(runs[:100]):.2f} s, last {median(runs[-100:]):.2f} s, slowest {max(runs):.1f} s",
    )
    yield (
        "A join over the whole archive, before and after them",
        f"{before[0]:.2f} s with {before[1]} tables; {after[0]:.2f} s with {after[1]}",
    )
