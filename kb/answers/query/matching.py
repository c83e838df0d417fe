"""`?x vv:matches "words"` in a query, replaced by what a search for the words finds."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from pyoxigraph import NamedNode, QuerySolutions, Store

from kb.answers.query.tokens import our_terms, tokens_of
from kb.model.errors import QueryError

MOST_MATCHES, _MOST_SEARCHES = 50_000, 8
_AFTER_A_PATTERN = (*".{}", "FILTER", "OPTIONAL", "MINUS", "BIND", "VALUES", "GRAPH", "LATERAL")
_USAGE = 'vv:matches takes a variable and one plain string: ?item vv:matches "ferry" .'


class _Use(NamedTuple):
    subject: int
    predicate: int


def _uses(tokens: list[str]) -> Iterator[_Use]:
    for at, name in our_terms(tokens[:-2]):
        # Only as a predicate, so that a query can still ask the ontology about the term.
        if name == "matches" and (
            tokens[at + 1][0] in "\"'" or tokens[at - 1] == ";" or _starts(tokens, at - 1)
        ):
            if tokens[at + 1][0] not in "\"'" or tokens[at + 2] in (",", "@", "^"):
                raise QueryError(_USAGE)
            yield _Use(_subject(tokens, at), at)


def _starts(tokens: list[str], at: int) -> bool:
    """Whether this is a variable with which a triple pattern begins."""
    return tokens[at][0] in "?$" and tokens[at - 1] in ".{})" and tokens[at + 1] not in ";,.]"


def _subject(tokens: list[str], predicate: int) -> int:
    depth = 0
    for at in range(predicate - 1, 0, -1):
        depth += (tokens[at] == "]") - (tokens[at] == "[")
        if depth < 0 or tokens[at] in ".{}":
            break
        if (
            not depth
            and _starts(tokens, at)
            and (at + 1 == predicate or tokens[predicate - 1] == ";")
        ):
            return at
    raise QueryError(_USAGE)


def _words(string: str) -> str:
    """Oxigraph's own parser undoes the escapes."""
    found = Store().query(f"SELECT ({string} AS ?words) {{}}")
    return str(next(found)[0].value) if isinstance(found, QuerySolutions) else ""


def with_matches(query: str, search: Callable[[str], list[str]]) -> str:
    """`search` gives the IRIs that some words find. Every line keeps its number."""
    if "matches" not in query:
        return query
    found = tokens_of(query)
    tokens = [token[0] for token in found]
    uses = list(_uses(tokens))
    if len(uses) > _MOST_SEARCHES:
        raise QueryError(f"A query takes vv:matches at most {_MOST_SEARCHES} times.")
    written, values = list(tokens), dict[int, str]()
    for subject, at in uses:
        iris = " ".join(str(NamedNode(iri)) for iri in search(_words(tokens[at + 1])))
        values[subject] = f"{values.get(subject, '')} VALUES {tokens[subject]} {{ {iris} }} "
        first = at - (tokens[at - 1] == ";")
        written[first : at + 2] = [""] * (at + 2 - first)
    for subject, before in values.items():
        rest = next(
            (at for at in range(subject + 1, len(tokens)) if written[at] not in ("", ";")),
            len(tokens) - 1,
        )
        written[subject + 1 : rest] = [""] * (rest - subject - 1)
        goes_on = tokens[rest].upper() not in _AFTER_A_PATTERN
        # The subject goes too, unless something else is said of it.
        written[subject] = before + tokens[subject] * goes_on
    pieces, position = [], 0
    for token, text in zip(found, written, strict=True):
        pieces += [query[position : token.start()], text]
        position = token.end()
    return "".join(pieces) + query[position:]
