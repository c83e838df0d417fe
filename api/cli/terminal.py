"""Printing. Catalogue text is never markup here, and never an escape sequence."""

import json
import re
import sys
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from kb.model.progress import Progress

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_QUIET_SECONDS, _SECONDS_BETWEEN_LINES = 1.0, 2.0


def _harmless(text: str) -> str:
    return _CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)


def show(text: str = "") -> None:
    """A result."""
    print(_harmless(text))


def say(text: str) -> None:
    """A message about the work."""
    print(_harmless(text), file=sys.stderr, flush=True)


def show_json(value: Any) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=2, default=str))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(c) in "WF" for c in text)


def show_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Aligned columns. Nothing is cut or wrapped, so the output can be searched."""
    lines = [[_harmless(cell).replace("\n", "\\n") for cell in row] for row in (headers, *rows)]
    widths = [min(80, max(map(_width, column))) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        padded = (cell + " " * (w - _width(cell)) for cell, w in zip(line, widths, strict=True))
        print("  ".join(padded).rstrip())


class _Lines(Progress):
    """For a log: a line now and then, and nothing for short work."""

    def __init__(self) -> None:
        self._next = time.monotonic() + _QUIET_SECONDS

    def update(self, stage: str, done: int = 0, total: int | None = None) -> None:
        if time.monotonic() >= self._next or stage.startswith("Waiting"):
            self._next = time.monotonic() + _SECONDS_BETWEEN_LINES
            say(f"{stage}: {done:,} of {total:,}" if total else f"{stage}…")


class _Bar(Progress):
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self.bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self.bar.add_task("", total=None)

    def update(self, stage: str, done: int = 0, total: int | None = None) -> None:
        self.bar.start()
        self.bar.tasks[0].total = total
        self.bar.update(self._task, description=_harmless(stage), completed=done)

    def pause(self) -> None:
        self.bar.stop()


@contextmanager
def showing_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    shown = _Bar()
    try:
        yield shown
    finally:
        shown.bar.stop()
