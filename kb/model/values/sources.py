"""Standard numbers inside a statement of source."""

import re

from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.values.model import Remark, Text

_NUMBERED = re.compile(r"\b(ISBN|ISSN)[ :]*(\d[\dXx -]*[\dXx])", re.I)


def number_remark(scheme: str, number: str) -> Remark | None:
    from stdnum import isbn, issn

    if (isbn if scheme == "ISBN" else issn).is_valid(number):
        return None
    message = worded(
        "{number} is not a valid {scheme}: its length or check digit is wrong.",
        number=number,
        scheme=scheme,
    )
    return Remark("warning", "standard-number", message, worded("Compare it with the publication."))


def read_source(text: str) -> Text:
    remarks = (number_remark(m[1].upper(), m[2]) for m in _NUMBERED.finditer(narrow(text)))
    return Text(text, remark=next(filter(None, remarks), None))
