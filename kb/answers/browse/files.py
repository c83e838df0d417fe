"""The attached files that a view gives out."""

from collections.abc import Collection
from typing import NamedTuple

from kb.answers.browse.views import OpenView
from kb.model.kinds import short_id
from kb.model.rdf import VV
from kb.storage.media import FIELDS, Master


class File(NamedTuple):
    id: str
    item: str
    master: Master
    """Its name and path are for staff."""
    part: int
    is_service_copy: bool
    is_published: bool
    """Of a transcript: whether its words go with its item."""
    has_words: bool

    @property
    def has_thumbnail(self) -> bool:
        return self.master.medium != "audio"


def _files(view: OpenView, items: dict[str, str]) -> list[File]:
    """`items` has the item of each file."""
    if view.staff is None or not items:
        return []
    graph = view.staff().some(
        items, *FIELDS, VV.position, VV.copyRole, VV.published, VV.timedText, VV.heldText
    )
    found = [
        File(
            short_id(file),
            item,
            Master.in_graph(graph, file),
            int(graph.text(file, VV.position) or 0),
            graph.text(file, VV.copyRole) == "service",
            bool(graph.value(file, VV.published) or graph.value(file, VV.timedText)),
            bool(graph.value(file, VV.timedText) or graph.value(file, VV.heldText)),
        )
        for file, item in items.items()
        if graph.value(file, VV.filePath)
    ]
    return sorted(found, key=lambda file: (file.part, file.id))


def files_of(view: OpenView, items: Collection[str], by: str = VV.servedFile) -> list[File]:
    return _files(view, {file: item for item, _, file in view.statements.some(items, by)})


def shown_files(view: OpenView, items: Collection[str]) -> list[File]:
    """A service copy stands in for the master of the same part."""
    files = files_of(view, items)
    served = {(f.item, f.master.medium, f.part) for f in files if f.is_service_copy}
    return [
        f for f in files if f.is_service_copy or (f.item, f.master.medium, f.part) not in served
    ]


def thumbnails_of(view: OpenView, items: Collection[str]) -> dict[str, str]:
    """For each item that has a picture or a film, the id of its first."""
    return {f.item: f.id for f in reversed(shown_files(view, items)) if f.has_thumbnail}


def file_called(view: OpenView, own_id: str, by: str = VV.servedFile) -> File | None:
    if not (iri := view.own_iri(own_id)):
        return None
    items = [s for s, p in view.statements.pointing_to([iri], 100).get(iri, ()) if p == by]
    return next(iter(_files(view, {iri: items[0]} if items else {})), None)
