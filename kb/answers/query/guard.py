"""What a query must pass before Oxigraph sees it."""

import re

from pyoxigraph import Store

from kb.model.errors import QueryError
from kb.model.messages import worded
from kb.model.rdf import PREFIXES

OPAQUE = (
    r'"""(?:[^"\\]|\\.|"(?!""))*+"""|"(?:[^"\\\n]|\\.)*+"'
    r"|'''(?:[^'\\]|\\.|'(?!''))*+'''|'(?:[^'\\\n]|\\.)*+'"
    r"|<[^<>\"{}|^`\\\s]*+>|#[^\r\n]*+|\\."
)
"""A string, an IRI, a comment or an escape: what is in it is no syntax."""
_TOKEN = re.compile(OPAQUE + r"|(?P<open>[({\[]|<<)|(?P<close>[)}\]]|>>)", re.S)
_UPDATE = re.compile(
    r"(?:\s*+(?:PREFIX\s*+[^\s:]*+:|BASE))*+\s*+"
    r"(?:INSERT|DELETE|LOAD|CLEAR|CREATE|DROP|COPY|MOVE|ADD|WITH)",
    re.I,
)
_ESCAPED_LETTER = re.compile(r"\\(?:u00|U000000)([46][1-9A-Fa-f]|[57][0-9Aa])")
READ_ONLY = "This endpoint answers queries only. To change the data, load a file."


def check_depth(query: str, deepest: int) -> None:
    """Oxigraph's parser recurses, and enough brackets overflow its stack."""
    depth = 0
    for token in _TOKEN.finditer(query):
        depth = max(0, depth + bool(token["open"]) - bool(token["close"]))
        if depth > deepest:
            raise QueryError(f"The query nests more than {deepest} brackets deep. Flatten it.")


def _unescaped(query: str) -> str:
    return _ESCAPED_LETTER.sub(lambda escape: chr(int(escape[1], 16)), query)


def _fault_if_misspelt(query: str, word: str) -> SyntaxError | None:
    """Lets Oxigraph's own parser say whether a keyword is used, so no spelling can slip by.

    With the word misspelt, a query still parses if the word stood in a string, comment, IRI
    or name, and no longer does if it was the keyword.
    """
    misspelt, found = re.subn(f"(?i)({word[:-2]}){word[-2]}({word[-1]})", r"\1q\2", query)
    return _syntax_fault(misspelt) if found else None


def uses_keyword(query: str, word: str) -> bool:
    """For a query that parses."""
    return _fault_if_misspelt(_unescaped(query), word) is not None


def refuse_service(query: str) -> None:
    query = _unescaped(query)
    if fault := _fault_if_misspelt(query, "service"):
        if _syntax_fault(re.sub(r"(?i)service(?:\s*silent)?", "graph", query)):
            raise syntax_error(query, fault)
        raise QueryError("SERVICE is not allowed. Query the other endpoint directly.")


def check_syntax(query: str, base_iri: str) -> None:
    """Before a query is rewritten, so that a fault is named where it was typed."""
    if fault := _syntax_fault(query, base_iri):
        raise fault


def _syntax_fault(query: str, base_iri: str | None = None) -> SyntaxError | None:
    try:
        Store().query(query, base_iri=base_iri, prefixes=PREFIXES)
    except SyntaxError as error:
        return error
    return None


def syntax_error(query: str, fault: SyntaxError) -> QueryError:
    if _UPDATE.match(_TOKEN.sub(" ", query)):
        return QueryError(READ_ONLY)
    # What the parser says it expected is one arbitrary choice among many.
    place = re.match(r"error at (\d+):(\d+)", str(fault.msg))
    if not place:
        return QueryError(f"This is not a valid SPARQL query: {str(fault.msg)[:300]}.")
    line, column = int(place[1]), int(place[2])
    shown = "".join(query.split("\n")[line - 1 : line])[max(0, column - 120) : column + 60].strip()
    advice = worded("Look just before there for a missing . or ; or bracket.")
    if "Prefix not found" in str(fault.msg):
        advice = worded(
            "A prefix may be undeclared (predeclared: {known}).", known=", ".join(PREFIXES)
        )
    elif reason := re.search(r": expected ([A-Z][a-z]* [a-z].*)", str(fault.msg)):
        advice = f"{reason[1][:200]}."
    message = worded("This is not a valid SPARQL query: error at {at}.", at=f"{line}:{column}")
    return QueryError(
        worded(
            f"{{message}} {{advice}}\n{line}: {{shown}}",
            message=message,
            advice=advice,
            shown=shown,
        )
    )
