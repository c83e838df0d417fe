"""One request's view, and the loaders that gather its reads into batches."""

from functools import partial

from strawberry.dataloader import DataLoader

from kb.answers.browse.fields import described, linked_nodes
from kb.answers.browse.files import File, shown_files
from kb.answers.browse.recordings import has_canvas
from kb.answers.browse.views import Named, OpenView
from kb.model.errors import LimitError
from kb.model.rdf import Graph

MOST_OBJECTS = 20_000


class Context:
    def __init__(self, view: OpenView, address: str) -> None:
        self.view, self.address = view, address
        self.files = DataLoader(partial(_files, view))
        self.has_canvas = DataLoader(partial(_has_canvas, view))
        self._objects = 0
        self.values = DataLoader(partial(_values, view))
        self.named = DataLoader(partial(_named, view))
        self.described = DataLoader(partial(_described, view))
        self.owners = DataLoader(partial(_owners, view))

    def spend(self, objects: int) -> None:
        """The cost check must guess the length of plain lists; this counts what they really hold."""
        self._objects += objects
        if self._objects > MOST_OBJECTS:
            raise LimitError(f"The answer holds more than {MOST_OBJECTS:,} objects. Ask for less.")


async def _values(view: OpenView, pairs: list[tuple[str, str]]) -> list[list[str]]:
    graph = view.statements.values(pairs)
    return [graph.objects(*pair) for pair in pairs]


async def _named(view: OpenView, iris: list[str]) -> list[Named]:
    named = view.named(iris)
    return [named[iri] for iri in iris]


async def _owners(view: OpenView, iris: list[str]) -> list[list[tuple[str, str]]]:
    pointing = view.statements.pointing_to(iris)
    return [pointing.get(iri, []) for iri in iris]


async def _described(view: OpenView, iris: list[str]) -> list[tuple[Graph, dict[str, Named]]]:
    graph = described(view.statements, iris)
    names = view.named(node for iri in iris for node in linked_nodes(graph, iri))
    return [(graph, names)] * len(iris)


async def _files(view: OpenView, items: list[str]) -> list[list[File]]:
    found: dict[str, list[File]] = {item: [] for item in items}
    for file in shown_files(view, items):
        found[file.item].append(file)
    return [found[item] for item in items]


async def _has_canvas(view: OpenView, items: list[str]) -> list[bool]:
    shown = has_canvas(view, items)
    return [item in shown for item in items]
