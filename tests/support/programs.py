"""The real command and the real server, as processes."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

import api
from benchmarks.launching import launch
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.replicas import replica_folder
from kb.storage.stored import OUT_OF_STEP
from kb.storage.workings import open_workings

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "api"]
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith("VIVAVOCE_")}
ENVIRONMENT["PYTHONPATH"] = str(ROOT)
ENVIRONMENT.pop("PYTHONDONTWRITEBYTECODE", None)


def unavailable(reason):
    """Skips, except in CI, which must run everything."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def _launched(arguments):
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "output"), Path(folder, "errors")
        process = launch(arguments, *files, ENVIRONMENT)
        process.join(300)
        process.kill()
        said = (file.read_text("utf-8") for file in files)
        return subprocess.CompletedProcess(arguments, process.exitcode, *said)


def _started_afresh(arguments, options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        **{"env": ENVIRONMENT, "stdin": subprocess.DEVNULL} | options,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


def run(*arguments, status=0, **options):
    """The options are those of `subprocess.run`."""
    done = _started_afresh(arguments, options) if options else _launched(arguments)
    assert "Traceback" not in done.stderr, done.stderr
    assert OUT_OF_STEP[:20] not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def run_json(*arguments, status=0):
    return json.loads(run(*arguments, "--json", status=status).stdout)


def values(kb, pattern, view="staff", select="?x"):
    bindings = api.query(f"SELECT {select} {{ {pattern} }}", kb=kb, view=view)["results"][
        "bindings"
    ]
    return sorted(found["x"]["value"] for found in bindings)


def titles(kb, view="staff"):
    return values(kb, "?item a vv:Item ; rdfs:label ?x", view)


def dump(kb, view="staff"):
    target = Path(kb).parent / f"{Path(kb).name}-{view}.nt"
    api.export(target, kb=kb, format="ntriples", view=view)
    return sorted(target.read_text("utf-8").splitlines())


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)


class Server(httpx.Client):
    def __init__(self, process, address, log):
        super().__init__(base_url=address, timeout=60, trust_env=False)
        self.process, self.address, self.log = process, address, log

    def sparql(self, query, token=None, **parameters):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return self.post("/sparql", data={"query": query} | parameters, headers=headers)

    def titles(self, token=None):
        reply = self.sparql("SELECT ?x { ?item a vv:Item ; rdfs:label ?x }", token)
        return sorted(
            b["x"]["value"] for b in reply.raise_for_status().json()["results"]["bindings"]
        )


@contextmanager
def serving(kb, *arguments, env=ENVIRONMENT, prepare=None):
    log = Path(kb).parent / f"server-{time.monotonic_ns()}.log"
    log.touch()
    process = launch(["serve", "--kb", kb, "--port", "0", *arguments], log, log, env, prepare)
    try:
        eventually(lambda: "Serving" in log.read_text() or not process.is_alive(), 120)
        assert process.is_alive(), log.read_text()
        with Server(process, re.search(r"http://\S+(?=/ )", log.read_text())[0], log) as server:
            server.get("/healthz").raise_for_status()
            yield server
    finally:
        process.terminate()
        process.join(30)
    assert "Traceback" not in log.read_text(), log.read_text()


def amendments(kb):
    """How many writes have amended the views since they were last written from nothing."""
    directory = Directory(Path(kb))
    pointer = directory.pointer()
    generation = directory.generations / pointer.generation
    with open_workings(directory.workings(pointer), generation) as workings:
        return workings.offers()[0]


def replica_of(kb):
    directory = Directory(Path(kb))
    return replica_folder(directory.generations / directory.pointer().generation, View.PUBLIC)
