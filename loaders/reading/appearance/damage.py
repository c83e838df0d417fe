"""A part that cannot be read costs only what that part would have told."""

from collections.abc import Iterator
from contextlib import contextmanager

from loaders.reading.sheets import Appearance


@contextmanager
def noting_damage(appearance: Appearance) -> Iterator[None]:
    try:
        yield
    except Exception:
        # On a damaged file xlrd raises anything, from AssertionError to struct.error.
        appearance.unread = True
