"""Copying the public view to an external store."""

from contextlib import closing

from api.operations.reading import reader_of
from kb.answers.external import publishing
from kb.answers.external.client import connect
from kb.changes.following import publish_whole
from kb.model.errors import RefusedError
from kb.model.progress import Progress
from kb.storage.directory import Directory


def publish(
    directory: Directory,
    url: str | None,
    update: str | None,
    graph: str | None,
    replace: bool,
    progress: Progress,
) -> tuple[publishing.Published, str, bool]:
    """Also gives the store's graph, and whether it is the one that follows each write."""
    reader = reader_of(directory, progress)
    settings = reader.snapshot().settings
    if not (url := url or settings.external_store):
        raise RefusedError("Name a store, or set one with: vivavoce config external_store URL")
    follows = url == settings.external_store and graph in (None, settings.external_graph)
    with closing(connect(url, update, settings.external_graph if follows else graph)) as store:
        if not follows:
            return publishing.publish(reader, store, replace, progress), store.address.graph, False
        with directory.locked(on_wait=progress.update, name="external.lock"):
            return publish_whole(directory, store, replace, progress), store.address.graph, True
