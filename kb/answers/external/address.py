"""Where an external store is, and which of its graphs is ours."""

from dataclasses import dataclass, field

DEFAULT_GRAPH = "https://w3id.org/vivavoce/graph/public"


@dataclass(frozen=True)
class Address:
    query: str
    update: str
    graph: str = DEFAULT_GRAPH
    login: tuple[str, str] | None = field(default=None, repr=False)
    most_rows: int | None = None
    """Where the store has been seen to cut its answers off."""
    token: str | None = field(default=None, repr=False)

    @property
    def state_graph(self) -> str:
        """Says which version the graph holds, without being part of it."""
        return f"{self.graph}/state"
