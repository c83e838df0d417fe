"""A query as tokens, for checks that need less than a parser."""

import re
from collections.abc import Iterator

from kb.answers.query.guard import OPAQUE
from kb.model.rdf import PREFIXES, VV

_TOKEN = re.compile(rf"{OPAQUE}|[?$]\w+|[\w:-]+(?:\.[\w:-]+)*|[!<>]=|\S", re.S)


def tokens_of(query: str) -> list[re.Match[str]]:
    """Without the comments."""
    return [token for token in _TOKEN.finditer(query) if token[0][0] != "#"]


def our_terms(tokens: list[str]) -> Iterator[tuple[int, str]]:
    """Where each term of vv: stands, under whatever prefix, and its name."""
    ours = f"<{VV.iri}"
    prefixes = {prefix: f"<{iri}>" for prefix, iri in PREFIXES.items()}
    for at, token in enumerate(tokens):
        prefix, _, name = token.partition(":")
        if at > 1 and tokens[at - 2].upper() == "PREFIX":
            prefixes[tokens[at - 1].removesuffix(":")] = token
        elif token.startswith(ours) and token != f"{ours}>":
            yield at, token[len(ours) : -1]
        elif name and prefixes.get(prefix) == f"{ours}>":
            yield at, name
