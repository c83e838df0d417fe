"""Runs the real command in a process of its own, forked from one that has done the importing."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from multiprocessing.process import BaseProcess
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["benchmarks.preloaded"])


def _run(
    arguments: list[str],
    environment: dict[str, str],
    output: Path,
    errors: Path,
    prepare: Callable[[], None] | None,
) -> None:
    from api.cli.main import main

    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in ((1, output), (2, errors)):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)
    sys.argv = ["vivavoce", *arguments]
    if prepare:
        prepare()
    main()


def launch(
    arguments: Sequence[object],
    output: Path,
    errors: Path,
    environment: Mapping[str, str] = os.environ,
    prepare: Callable[[], None] | None = None,
) -> BaseProcess:
    given = (list(map(str, arguments)), dict(environment), output, errors, prepare)
    process = _FORKS.Process(target=_run, args=given)
    process.start()
    return process
