"""The audiences, each of which has a graph and an index of its own."""

from enum import StrEnum


class View(StrEnum):
    PUBLIC = "public"
    STAFF = "staff"
