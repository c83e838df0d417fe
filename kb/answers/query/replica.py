"""Which queries the read replica is asked.

It is a younger engine than Oxigraph, so it gets only the syntax on which the tests find that the
two agree. All else goes to Oxigraph.
"""

import re
from itertools import pairwise

from kb.answers.query.tokens import tokens_of

_TESTS = {"BOUND", "CONTAINS", "ISIRI", "ISLITERAL", "LANGMATCHES", "REGEX", "STRENDS", "STRSTARTS"}
_TOTALS = {"SUM", "MIN", "MAX"}
_MAY_LEAVE_UNBOUND = {"OPTIONAL", "UNION", "BIND"}
_WORDS = {
    *("PREFIX", "SELECT", "DISTINCT", "WHERE", "A", "AS", "FILTER", "MINUS", "NOT", "EXISTS"),
    *("VALUES", "GROUP", "HAVING", "ORDER", "BY", "ASC", "DESC", "LIMIT", "OFFSET", "COUNT", "IN"),
    *("STR", "STRLEN", "SUBSTR", "CONCAT", "LCASE", "UCASE", "LANG", "DATATYPE", "SAMETERM"),
    *("YEAR", "MONTH", "FLOOR", "COALESCE", "TRUE", "FALSE"),
    *(*_TESTS, *_TOTALS, *_MAY_LEAVE_UNBOUND),
}
_COMPARISONS = {"=", "<", ">", "<=", ">=", "IN"}
_BARE_WORD = re.compile("[A-Z][A-Z0-9_]*")


def _compares_only_in_filters(tokens: list[str]) -> bool:
    """The engines differ on whether unlike values are unequal or an error. A filter drops both."""
    opened_by: list[str] = []
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        if token == "(":
            opened_by.append(before)
        elif token == ")":
            del opened_by[-1:]
        elif token in _COMPARISONS and (
            before in (after, "NOT")
            or not {"FILTER", "HAVING"}.intersection(opened_by[:1])
            or any(map(_BARE_WORD.fullmatch, opened_by[1:]))
        ):
            return False
    return True


def is_for_replica(query: str) -> bool:
    tokens = [token[0].upper() for token in tokens_of(query)]
    pairs = [(one, after) for one, after in pairwise(tokens) if one != "@"]
    used = {after for _, after in pairs} | set(tokens[:1])
    words = set(filter(_BARE_WORD.fullmatch, used))
    may_be_empty = any(":" in one and after in "*?" for one, after in pairs) or any(
        (")", sign) in pairs for sign in "*?"
    )
    return (
        "SELECT" in words
        and words <= _WORDS
        and "!=" not in used
        and all(after in _TESTS for one, after in pairs if one == "!")
        # A cast, or a function of Oxigraph's own.
        and not any(":" in one and after == "(" for one, after in pairs)
        and (words.isdisjoint(_TOTALS) or words.isdisjoint(_MAY_LEAVE_UNBOUND))
        and not (may_be_empty and "OPTIONAL" in words)
        # Pages in no stated order would not fit together across the two.
        and tokens.count("LIMIT") <= tokens.count("ORDER") >= tokens.count("OFFSET")
        and _compares_only_in_filters(tokens)
    )
