"""Makes Oxigraph join large patterns by reading each of them once.

It keeps no statistics, so it looks up the next pattern once for every row so far. That is right for a
question about one person, and several times too slow for one about a whole archive. A subquery is
read once and joined by hashing, so we count the patterns and make each a subquery.
"""

from typing import Any

from pyoxigraph import NamedNode, Store

from kb.answers.query.patterns import NotPlainError, Pattern, Patterns, Statement
from kb.model.rdf import PREFIXES

LARGE = 1000
"""A query with a pattern of fewer rows is best begun there, as Oxigraph does."""
_ROWS_PER_LOOKUP, _MOST_ROWS, _MOST_PATTERNS = 8, 2_000_000, 16
_WALKS = frozenset("*+?/")

_SIZES_KEPT = 2000


class Sizes:
    """How many rows a SELECT gives in one store, counted no further than is needed."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[tuple[str, str], tuple[int, int]] = {}

    def of(self, prologue: str, select: str, most: int) -> int:
        """Past `most`, any larger number."""
        rows, limit = self._known.get((prologue, select), (0, 0))
        if rows == limit <= most:
            query = f"{prologue} SELECT (COUNT(*) AS ?rows) {{ {select} LIMIT {most + 1:d} }}"
            found: Any = self._store.query(query, prefixes=PREFIXES)
            if len(self._known) > _SIZES_KEPT:
                self._known.clear()
            rows = int(next(found)[0].value)
            self._known[prologue, select] = (rows, most + 1)
        return rows


def _subquery(variables: list[str], where: str) -> str:
    return f"{{ SELECT {' '.join(variables)} {{ {where} }} }}"


class _Plan:
    def __init__(self, prologue: str, sizes: Sizes) -> None:
        self._prologue, self._sizes = prologue, sizes
        self._parts: dict[Pattern, str] = {}
        self._lookups = _MOST_ROWS // _ROWS_PER_LOOKUP
        """How many Oxigraph would make for each further pattern: the rows of the smallest."""

    def _size(self, select: str, where: str, most: int) -> int:
        return self._sizes.of(self._prologue, f"SELECT {select} {{ {where} }}", most)

    def _rows(self, pattern: Pattern, most: int) -> int:
        """Under the same names whatever the query's, so that a count is made once."""
        value = "?o" if pattern.value[0] == "?" else pattern.value
        return self._size("*", str(pattern._replace(subject="?s", value=value)), most)

    def read(self, pattern: Pattern) -> bool:
        """Whole, unless look-ups are cheaper."""
        most = self._lookups * _ROWS_PER_LOOKUP
        if _WALKS.isdisjoint(pattern.path) and self._rows(pattern, most) <= most:
            self._parts[pattern] = _subquery(pattern.variables, str(pattern))
        return pattern in self._parts

    def _look_up(self, pattern: Pattern, known: list[Pattern]) -> bool:
        """Once for each value that a pattern joined to it has, and not once for each row."""
        for source in known:
            for shared in sorted({*source.variables} & {*pattern.variables}):
                select, where = f"DISTINCT {shared}", self._parts[source]
                if self._size(select, where, self._lookups) <= self._lookups:
                    each = f"{{ SELECT {select} {where} }} LATERAL {{ {pattern} }}"
                    self._parts[pattern] = _subquery(pattern.variables, each)
                    return True
        return False

    def join(self, patterns: list[Pattern], large: int) -> bool:
        """Whether every one of them gains by it."""
        simple = [pattern for pattern in patterns if _WALKS.isdisjoint(pattern.path)]
        is_anchored = any(p.value[0] != "?" for p in patterns if p not in simple)
        if is_anchored or not simple or any(self._rows(p, large) < large for p in simple):
            return False
        for pattern in sorted(simple, key=lambda pattern: len(pattern.variables)):
            self._lookups = min(
                self._lookups, self._rows(pattern, self._lookups * _ROWS_PER_LOOKUP)
            )
        known = list(filter(self.read, patterns))
        while rest := [pattern for pattern in patterns if pattern not in known]:
            if not (found := next((p for p in rest if self._look_up(p, known)), None)):
                return False
            known.append(found)
        return True

    def written(self, statement: Statement) -> str:
        return _subquery(
            statement.variables, " ".join(map(self._parts.__getitem__, statement.patterns))
        )


def with_joins_planned(query: str, base_iri: str, sizes: Sizes, large: int = LARGE) -> str:
    """Of a valid query: one with the same solutions. It is the same, unless all its patterns are large."""
    try:
        read = Patterns(query)
    except NotPlainError:
        return query
    every = [pattern for statement in read.statements for pattern in statement.patterns]
    needed = [p for s in read.statements if not s.is_optional for p in s.patterns]
    plan = _Plan(f"BASE {NamedNode(base_iri)} {read.prologue}", sizes)
    is_plain = 1 < len(every) <= _MOST_PATTERNS and all(p.subject != p.value for p in every)
    if not (is_plain and plan.join(needed, large)):
        return query
    for statement in reversed(read.statements):
        if not statement.is_optional or all(map(plan.read, statement.patterns)):
            query = f"{query[: statement.start]}{plan.written(statement)}{query[statement.end :]}"
    return query
