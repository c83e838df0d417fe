"""The audiences, each of which has a graph and an index of its own."""

from enum import StrEnum


class View(StrEnum):
    PUBLIC = "public"
    STAFF = "staff"
    READERS = "readers"


KEPT = (View.PUBLIC, View.STAFF)
"""Those that every write brings up to date. The readers' is derived when it is wanted."""
