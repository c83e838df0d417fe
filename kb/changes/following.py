"""Sends the store named in the settings what each write has changed."""

import logging
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from kb.answers.external.sent import Sent, lag, last_sent
from kb.answers.reader import Reader
from kb.model.errors import KnowledgeBaseError, VivavoceError
from kb.model.progress import Progress
from kb.storage.amending import Difference
from kb.storage.directory import Directory, Pointer

if TYPE_CHECKING:
    from kb.answers.external.client import Store
    from kb.answers.external.publishing import Published

_PATIENCE = 60


class Step(NamedTuple):
    """From one generation to the next."""

    before: str
    after: str
    difference: Difference | None
    """In the public view; None where it is not known."""


def follow(directory: Directory, steps: Sequence[Step], progress: Progress) -> None:
    """Never fails, since the write is made. It warns, and leaves the store marked as behind."""
    with suppress(VivavoceError, OSError):
        if lag(directory) is None:
            return
        # Its own lock, so that a slow store holds up no other writer's change.
        with directory.locked(on_wait=progress.update, name="external.lock"):
            _send(directory, steps, progress)
    with suppress(VivavoceError):
        if behind := lag(directory):
            progress.pause()
            logging.getLogger("vivavoce").warning("WARNING: %s %s", behind.message, behind.remedy)


def _send(directory: Directory, steps: Sequence[Step], progress: Progress) -> None:
    from kb.answers.external.client import connect
    from kb.answers.external.publishing import send_difference

    sent = last_sent(directory)
    if sent.restored:
        return
    try:
        for step in steps:
            if step.before != sent.generation or step.difference is None:
                continue
            version: str | None = sent.version
            if any(step.difference):
                with closing(connect(sent.store, None, sent.graph, _PATIENCE)) as store:
                    version = send_difference(store, sent.version, *step.difference, progress)
            if version is not None:
                (sent := replace(sent, generation=step.after, version=version, failure="")).keep(
                    directory
                )
        if lag(directory):
            with closing(connect(sent.store, None, sent.graph, _PATIENCE)) as store:
                publish_whole(directory, store, False, progress)
    except VivavoceError as failure:
        replace(sent, generation="", failure=str(failure)).keep(directory)


def publish_whole(
    directory: Directory, store: "Store", replacing: bool, progress: Progress
) -> "Published":
    """To the store named in the settings. The caller holds its lock."""
    from kb.answers.external.publishing import publish

    def as_it_is(today: date) -> Pointer:
        if directory.is_outdated(pointer := directory.pointer(), today):
            raise KnowledgeBaseError("The views are being built again.")
        return pointer

    sent = last_sent(directory)
    done = publish(Reader(directory, as_it_is), store, replacing, progress)
    Sent(sent.store, sent.graph, done.generation, done.version).keep(directory)
    return done
