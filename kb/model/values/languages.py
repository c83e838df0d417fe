"""Languages by name or by their GB/T 4880.1 (ISO 639-1) code."""

import re
from functools import cache

from kb.model.folding import fold, narrow
from kb.model.messages import worded
from kb.model.rdf import CONCEPT, SKOS
from kb.model.schema.ontology import Ontology
from kb.model.tables import table_rows
from kb.model.values.model import Named, Remark, Term, Value

_TAGS = ("en", "zh-Hans", "zh-Hant", "ko")
LANGUAGES = CONCEPT["language/"]

_DIALECTS = {"zh": ("话", "方言"), "ko": ("사투리", "방언")}
_REGION = re.compile("(?<=^[a-z]{2})[-_][A-Z]{2}$")
_WITH_CODE = re.compile(r"(.+?) ?\(([A-Za-z]{2})\)")


@cache
def language_names() -> dict[str, dict[str, str]]:
    """For each two-letter code, its name in our four languages."""
    rows = table_rows("languages")
    return {
        code: {t: n for t, n in zip(_TAGS, names, strict=True) if n} for code, _, *names in rows
    }


@cache
def _codes(ontology: Ontology) -> dict[str, str]:
    codes = {
        fold(name): code
        for code, names in language_names().items()
        for name in (code, *names.values())
    }
    # ISO 639-2, which library systems write.
    codes |= {old: code for code, longer, *_ in table_rows("languages") for old in longer.split()}
    for concept in ontology.scheme(LANGUAGES).concepts:
        codes |= dict.fromkeys(map(fold, ontology.spellings(concept)), concept[len(LANGUAGES) :])
    return codes


def read_language(text: str, ontology: Ontology) -> Value:
    match = _WITH_CODE.fullmatch(narrow(text))
    name, code = (match[1], match[2].lower()) if match else (text, "")
    known = _codes(ontology).get(fold(_REGION.sub("", name)))
    remark = None
    if code and known and known != code:
        message = worded(
            "The code of {name} is {known}, not {code}. The name was followed.",
            name=name,
            known=known,
            code=code,
        )
        remark = Remark(
            "warning",
            "language-code",
            message,
            worded("Write {name}({known}).", name=name, known=known),
        )
    elif code and not known:
        listed = language_names().get(code)
        message = (
            worded(
                "The code {code} stands for {official}, not {name}.",
                code=code,
                official=listed.get("zh-Hans", listed.get("en")),
                name=name,
            )
            if listed
            else worded("{code} is not a two-letter language code.", code=code)
        )
        remark = Remark(
            "warning", "language-code", message, worded("Correct it, or give the name alone.")
        )
    if known:
        return Term(text, LANGUAGES + known, key=known, remark=remark)
    return Named(
        text, SKOS.Concept, text, _of_dialect(text, ontology), key=fold(text), remark=remark
    )


def _of_dialect(text: str, ontology: Ontology) -> str:
    """The code of its language: zh for 汉语（南京话） and for 南京话."""
    name = fold(text).partition("(")[0]
    endings = (code for code, ending in _DIALECTS.items() if name.endswith(ending))
    return _codes(ontology).get(name) or next(endings, "")
