"""Values from a controlled list."""

import re
from collections.abc import Iterator

from kb.model.folding import fold, narrow, nearest
from kb.model.messages import joined, worded
from kb.model.rdf import SKOS
from kb.model.schema.from_shapes import UNKNOWN_TERM
from kb.model.schema.ontology import Vocabulary
from kb.model.schema.profile import Field
from kb.model.values.model import Faulty, Named, Remark, Term, Value
from kb.model.values.splitting import (
    ANY_COMMA,
    LINE_OR_SEMICOLON,
    says_unknown,
    split,
    take_lead_in,
)

_WITH_CODE = re.compile(r"(.*?) ?\((\d+)\)")
_MOST_LISTED = 12
_BOX_AFTER = re.compile(r"([^()\[\]]+)[(\[] ?([○◯●◎oO0vV√✓✔]?) ?[)\]][ ,/]*")
_BOX_BEFORE = re.compile(r"([■☑☒▣●✓✔√]|[□☐○])([^■☑☒▣●✓✔√□☐○]+)")


def _ticked(text: str) -> str:
    """The one choice that is ticked in a printed form: 전체공개(○) 비공개( ), or ■ 동의함 □ 동의 안함."""
    plain = " ".join(narrow(text).split())
    if not _BOX_AFTER.sub("", plain):
        chosen = [name for name, mark in _BOX_AFTER.findall(plain) if mark]
    elif not _BOX_BEFORE.sub("", plain):
        chosen = [name for mark, name in _BOX_BEFORE.findall(plain) if mark not in "□☐○"]
    else:
        return ""
    return chosen[0].strip(" ,/") if len(chosen) == 1 else ""


def listed_terms(text: str, field: Field, vocabulary: Vocabulary) -> Iterator[tuple[str, str]]:
    """(role, term) for each term. A term that has 、 in it stays whole."""
    if field.governs and _ticked(text):
        yield "", text
        return
    for group in split(text, LINE_OR_SEMICOLON):
        role, rest = take_lead_in(group) if field.lead_in else ("", group)
        pieces = [rest] if vocabulary.find(rest) else split(rest, ANY_COMMA)
        while pieces:
            lengths = range(min(len(pieces), 3), 1, -1)
            length = next((n for n in lengths if vocabulary.find("、".join(pieces[:n]))), 1)
            yield role, "、".join(pieces[:length])
            del pieces[:length]


def read_term(text: str, field: Field, vocabulary: Vocabulary) -> Value:
    if concept := vocabulary.find(text) or (field.governs and vocabulary.find(_ticked(text))):
        return Term(text, concept, key=concept)
    if says_unknown(text) and not field.governs:
        return Term(text, UNKNOWN_TERM)
    if coded := _with_code(text, vocabulary):
        return coded
    names = [vocabulary.ontology.label(c, field.language) for c in vocabulary.concepts]
    # The nearest spelling of an access value is often its opposite: 非密 and 秘密.
    close = None if field.governs else nearest(text, names, at_least=50)
    listed = worded("Use one of: {names}.", names=" | ".join(names))
    remedy = joined(
        worded("Did you mean {close}?", close=close) if close else "",
        listed if len(names) <= _MOST_LISTED else worded("See the list in the standard."),
    )
    if vocabulary.closed:
        unlisted = worded("This is not on the standard's list.")
        fault = (
            worded("This is not an access value that is understood.") if field.governs else unlisted
        )
        return Faulty(text, remark=Remark("error", "not-listed", fault, remedy))
    message = worded("This is not on the standard's list, and is kept as a term of your own.")
    remark = Remark("warning", "unlisted-term", message, remedy)
    return Named(text, SKOS.Concept, text, key=fold(text), remark=remark)


def _with_code(text: str, vocabulary: Vocabulary) -> Term | None:
    """汉族(01): the name decides, and the code is checked against it."""
    match = _WITH_CODE.fullmatch(narrow(text))
    concept = vocabulary.find(match[1]) if match else vocabulary.with_code(narrow(text))
    if concept is None or not (code := vocabulary.ontology.notation(concept)):
        return None
    remark = None
    if match and match[2] != code:
        message = worded(
            "The code of {name} is {code}, not {typed}. The name was followed.",
            name=match[1],
            code=code,
            typed=match[2],
        )
        remark = Remark(
            "warning",
            "term-code",
            message,
            worded("Write {name}({code}).", name=match[1], code=code),
        )
    return Term(text, concept, key=concept, remark=remark)
