"""A very large file, and a long transcript on a slow phone."""

import os
import shutil
import sys
import time
import wave
from collections.abc import Iterator
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

import api
from benchmarks.answering import client_of, serving
from benchmarks.loading import Figure
from benchmarks.processes import VIVAVOCE, timed
from kb.model.values.measures import clock
from kb.storage.directory import Directory
from kb.storage.tokens import create_token

_BYTES, _SECONDS, _CUE, _SLOWER = 10 << 30, 7200, 3, 4
_FRAME = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def _archive(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "t.csv").write_text("identifier,title,access\nA,Two hours,open\n")
    api.load(folder / "t.csv", kb=(kb := folder / "kb"))
    with wave.open(str(folder / "A.wav"), "wb") as sound:
        sound.setparams((1, 1, 4000, 0, "NONE", ""))
        sound.writeframes(b"\x80" * 4000 * _SECONDS)
    cues = (
        f"{clock(at)}.000 --> {clock(at + _CUE)}.000\nWe crossed the river at dawn, on trip{at} of that year."
        for at in range(0, _SECONDS, _CUE)
    )
    (folder / "A.vtt").write_text("\n\n".join(("WEBVTT", *cues)))
    (large := folder / "A.bin").touch()
    os.truncate(large, _BYTES)
    timed([*VIVAVOCE, "attach", *folder.glob("A.*"), "--publish", "--kb", kb])
    return kb


def _own_id(kb: Path, pattern: str) -> str:
    (found,) = api.query(f"SELECT ?x {{ {pattern} }}", kb=kb, view="staff")["results"]["bindings"]
    return str(found["x"]["value"][-20:])


def figures(work: Path) -> Iterator[Figure]:
    kb = _archive(work / "listening")
    staff = {"Authorization": f"Bearer {create_token(Directory(kb), 'benchmark')}"}
    path = "/media/{}/master".format(_own_id(kb, '?x vv:fileName "A.bin"'))
    with serving(kb) as address, client_of(address) as client, sync_playwright() as playwright:
        server = next(p for p in psutil.Process().children(recursive=True) if p.net_connections())
        # The first request waits for the checksum.
        while client.head(path, headers=staff).status_code == 503:
            pass
        before, start = server.memory_info().rss, time.perf_counter()
        if len(client.get(path, headers=staff | {"Range": "bytes=-1048576"}).content) != 1 << 20:
            sys.exit("The range was not sent.")
        yield "The last MiB of a 10 GiB file", f"{1000 * (time.perf_counter() - start):.0f} ms"
        with client.stream("GET", path, headers=staff) as reply:
            peak = max(server.memory_info().rss for _ in reply.iter_raw(64 << 20))
        yield "The server's growth while it sends all of it", f"{(peak - before) >> 20} MiB"

        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--no-proxy-server"]
        )
        page = browser.new_page(viewport={"width": 390, "height": 800})
        page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": _SLOWER})
        start = time.perf_counter()
        page.goto(f"{address}/id/{_own_id(kb, '?x a vv:Item')}?q=trip6000")
        page.wait_for_selector(".lines [aria-current] mark")
        page.evaluate(_FRAME)
        yield "A hit in 2,400 lines, until it is shown", f"{time.perf_counter() - start:.1f} s"
        start = time.perf_counter()
        for _ in range(20):
            page.keyboard.press("]")
            page.evaluate(_FRAME)
        yield "A step to the next line", f"{1000 * (time.perf_counter() - start) / 20:.0f} ms"
