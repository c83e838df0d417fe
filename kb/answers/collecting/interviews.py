"""Which interviews lack a consent form, a transcript or a log.

Each `need` in a standard's completeness.toml is met by a real value in one of its `fields`, by an
item of one of its `classes`, or by one of its `words` in a title or an attached file's name. An
attached transcript meets the need for one.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from kb.answers.collecting.findings import Finding
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description, Key
from kb.model.folding import fold
from kb.model.messages import worded
from kb.model.rdf import DCTERMS, RDFS, VV
from kb.model.schema.schema import standard_data
from kb.model.values.model import Number, Value
from kb.model.values.splitting import says_none, says_unknown


def is_real(value: Value) -> bool:
    """Not a word for none or unknown, and not zero."""
    empty = says_none(value.text) or says_unknown(value.text) or value.text == "0"
    return not empty and not (isinstance(value, Number) and value.number == 0)


def _meets(need: dict[str, Any], record: Description) -> bool:
    titles = [
        fold(v.text)
        for path in (DCTERMS.title, VV.fileName, VV.relatedMaterial)
        for v in record.get(path, Value)
    ]
    return (
        any(
            is_real(value)
            for name in need.get("fields", ())
            for value in record.get(VV[name], Value)
        )
        or (need["what"] == "consent" and record.profile.is_a(VV.Consent))
        or any(record.profile.is_a(VV[name]) for name in need.get("classes", ()))
        or any(fold(word) in title for word in need.get("words", ()) for title in titles)
        or (
            need["what"] == "transcript"
            and not record.values.keys().isdisjoint((VV.timedText, VV.heldText))
        )
    )


def interview_findings(catalogue: Catalogue, records: list[Description]) -> Iterator[Finding]:
    graph, nodes = catalogue.staff_graph, catalogue.staff.nodes
    files: dict[Key, list[Description]] = defaultdict(list)
    for file, item in catalogue.structure.items_of_files.items():
        files[item].append(catalogue.records[file])
    for consent, named in catalogue.structure.covered.items():
        for key in (key for keys in named.values() for key in keys):
            files[key].append(catalogue.records[consent])
    groups: dict[tuple[str, ...], tuple[str, list[Description]]] = {}
    for record in records:
        node = nodes[record.key]
        for interview in (
            [node] if record.profile.is_a(VV.Interview) else graph.objects(node, VV.interview)
        ):
            # Where each row is an interview of its own, a narrator's rows belong together.
            together = (
                *graph.objects(node, VV.collection),
                *sorted(graph.objects(node, VV.narrator)),
            )
            key = (
                record.profile.standard.id,
                *(together if record.profile.interview_label else [interview]),
            )
            groups.setdefault(key, (interview, []))[1].extend([record, *files[record.key]])
    for (standard, *_), (interview, members) in groups.items():
        for need in standard_data(standard, "completeness").get("need", ()):
            if not any(_meets(need, record) for record in members):
                message = worded("Nothing shows that it has its {name}.", name=need["name"])
                label, clause = (
                    graph.text(interview, RDFS.label),
                    members[0].profile.cite(need["clause"]),
                )
                yield Finding(
                    "interviews", interview, label, message, clause, {"lacks": need["what"]}
                )
