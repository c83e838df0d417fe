"""Declared totals against what is catalogued.

A total in completeness.toml counts the items of some `classes`, or the files that interviews have
`listed` in some fields.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from kb.answers.collecting.findings import Finding
from kb.answers.collecting.interviews import is_real
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description
from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.schema import standard_data
from kb.model.values.model import FileList, Value

_NUMBER = r"(?<![\w,.])(\d{1,3}(?:,\d{3})+|\d{1,9})"
_DECLARED = re.compile(
    rf"(?:총|^) ?(?:건수)? ?\(?(\d{{1,3}}(?:,\d{{3}})+|\d{{1,9}})\)? ?(?:[건개점]|$)|{_NUMBER} ?건"
)


def _catalogued(rule: dict[str, Any], members: list[Description]) -> int:
    lists = (
        value
        for record in members
        for name in rule.get("listed", ())
        for value in record.get(VV[name], FileList)
    )
    files = {name for listed in lists if is_real(listed) for name in listed.names}
    return len(files) + sum(
        record.profile.is_a(VV[name]) for record in members for name in rule.get("classes", ())
    )


def total_findings(catalogue: Catalogue, records: list[Description]) -> Iterator[Finding]:
    graph, nodes = catalogue.staff_graph, catalogue.staff.nodes
    inside: dict[str, list[Description]] = defaultdict(list)
    for record in records:
        for whole in graph.reachable(nodes[record.key], DCTERMS.isPartOf)[1:]:
            inside[whole].append(record)
    for record in records:
        node = nodes[record.key]
        for name, rule in (
            standard_data(record.profile.standard.id, "completeness").get("totals", {}).items()
        ):
            for value in filter(is_real, record.get(VV[name], Value)):
                field, stated = (
                    record.profile.fields[VV[name]],
                    _DECLARED.search(narrow(value.text)),
                )
                declared = int((stated[1] or stated[2]).replace(",", "")) if stated else None
                if declared != (found := _catalogued(rule, inside[node])):
                    message = worded(
                        "{field} declares {declared}; catalogued: {found:,}.",
                        field=field.name,
                        declared=value.text,
                        found=found,
                    )
                    details = {"field": field.name, "declared": declared, "catalogued": found}
                    yield Finding(
                        "totals",
                        node,
                        record.own_label,
                        message,
                        record.profile.cite(field.clause),
                        details,
                    )
