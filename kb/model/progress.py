"""How long work says where it is."""

from collections.abc import Collection, Iterator
from typing import TypeVar

T = TypeVar("T")


class Progress:
    """Shows nothing; the command line has a subclass that does."""

    def update(self, stage: str, done: int = 0, total: int | None = None) -> None:
        pass

    def pause(self) -> None:
        """Leaves the screen to a question, until the next update."""

    def track(self, things: Collection[T], stage: str) -> Iterator[T]:
        for done, thing in enumerate(things):
            if done % 250 == 0:
                self.update(stage, done, len(things))
            yield thing


SILENT = Progress()
