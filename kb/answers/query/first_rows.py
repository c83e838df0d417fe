"""Spares Oxigraph sorting a whole archive's text for the first few rows.

It reads both texts from disk again at each comparison. A sample of the solutions gives a text
that is already past the last row wanted, and so whatever comes after that need not be sorted.
"""

import re
from itertools import islice
from typing import Any

from pyoxigraph import Literal, Store

from kb.answers.query.tokens import tokens_of
from kb.model.rdf import PREFIXES

SAMPLE = 2000
_SORTED = re.compile(r"ORDER BY (?:(ASC|DESC) \( )?([?$]\w+) (?(1)\) )(?:.* )?LIMIT ", re.I)
_ROWS = re.compile(r"(?:LIMIT|OFFSET) ?([0-9]+)", re.I)
# With these a sample may cost as much as the answer, or have values that the answer does not.
_UNFIT = {"FILTER", "MINUS", "BIND", "AS", "EXISTS"}


def with_sorting_narrowed(query: str, base_iri: str, store: Store, sample: int = SAMPLE) -> str:
    """Of a query whose joins were planned: one with the same rows."""
    found = tokens_of(query)
    tokens = [token[0] for token in found]
    words = [token.upper() for token in tokens]
    select, opens = words.index("SELECT"), words.index("{")
    closes = len(words) - 1 - words[::-1].index("}")
    modifiers = " ".join(tokens[closes + 1 :])
    if not (order := _SORTED.match(modifiers)) or _UNFIT.intersection(words):
        return query
    key, is_descending = order[2], (order[1] or "").upper() == "DESC"
    if words[select + 1] in ("DISTINCT", "REDUCED") and not {key, "*"} & {*tokens[select:opens]}:
        return query
    where = query[found[opens].start() : found[closes].end()]
    sampling = f"{query[: found[select].start()]} SELECT {key} {where}"
    rows: Any = store.query(sampling, base_iri=base_iri, prefixes=PREFIXES)
    values = [row[0] for row in islice(rows, sample)]
    texts = {v.value for v in values if isinstance(v, Literal) and v == Literal(v.value)}
    wanted = sum(int(number.lstrip("0")[:9] or 0) for number in _ROWS.findall(modifiers))
    if len(values) < sample or len(texts) <= wanted:
        return query
    bound = Literal(sorted(texts, reverse=is_descending)[wanted])
    # What cannot be compared with a text stays in.
    kept = f" FILTER (COALESCE({key} {'>=' if is_descending else '<='} {bound}, true)) "
    return query[: found[closes].start()] + kept + query[found[closes].start() :]
