"""Standard numbers and web addresses inside a statement of source."""

import re

from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.values.model import Remark, Text

_NUMBERED = re.compile(
    r"\b(ISBN|ISSN)[ :]*(\d[\dXx -]*[\dXx])|\b(ISRC)[ :]*([A-Z][A-Z\d/.-]*)", re.I
)
_ADDRESS = re.compile(r"https?://[\w.~:/?#@!$&*+=%-]+(?<![.:?!])", re.ASCII)


def number_remark(scheme: str, number: str) -> Remark | None:
    from stdnum import isbn, isrc, issn

    # GB/T 13396-1992 put a class number behind a slash.
    if {"ISBN": isbn, "ISSN": issn, "ISRC": isrc}[scheme].is_valid(number.partition("/")[0]):
        return None
    message = worded(
        "{number} is not a valid {scheme}: its length or check digit is wrong.",
        number=number,
        scheme=scheme,
    )
    return Remark("warning", "standard-number", message, worded("Compare it with the publication."))


def read_source(text: str) -> Text:
    numbers = ((m[1] or m[3], m[2] or m[4]) for m in _NUMBERED.finditer(narrow(text)))
    remarks = (number_remark(scheme.upper(), number) for scheme, number in numbers)
    return Text(text, remark=next(filter(None, remarks), None))


def address_in(source: str) -> str | None:
    found = _ADDRESS.search(source)
    return found[0] if found else None
