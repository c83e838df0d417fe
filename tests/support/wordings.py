"""Every wording that a user can be shown in translation."""

import ast
import re

from api.site.console import examples
from kb.derivation.access.doubts import Cause
from kb.derivation.access.statements import Reason
from kb.model.rdf import SH, VVS
from tests.support.programs import ROOT
from tests.support.rows import SCHEMA


def wordings():
    found = [reason.value for reason in (*Reason, *Cause)]
    found += [
        example.question for language in ("sparql", "graphql") for example in examples(language)
    ]
    for predicate in (SH.message, VVS.remedy):
        found += [
            SCHEMA.shapes.text(shape, predicate) for shape in SCHEMA.shapes.subjects(predicate)
        ]
    for source in sorted(
        f for folder in ("api", "kb", "loaders") for f in (ROOT / folder).rglob("*.py")
    ):
        for call in ast.walk(ast.parse(source.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "worded":
                found += [first.value for first in call.args[:1] if isinstance(first, ast.Constant)]
    for template in sorted((ROOT / "api/site/templates").rglob("*.html")):
        found += [
            text for _, text in re.findall(r"""\b_\((["'])(.*?)\1""", template.read_text("utf-8"))
        ]
    return list(dict.fromkeys(found))
