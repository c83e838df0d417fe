"""Checks on the text as typed and on links between records, which a shape cannot see."""

from collections.abc import Iterator

from kb.checking.access_advice import advise_on_access
from kb.checking.disagreements import disagreements
from kb.checking.field_checks import field_problems
from kb.checking.pairing import pairing_problems
from kb.derivation.catalogue import Catalogue
from kb.derivation.graph.places import places_of
from kb.model.description import Description
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.rdf import VV
from kb.model.schema.profile import Field
from kb.model.values.model import Faulty, Named, Place, Reference, Remark, Value
from kb.model.values.places import settled


def advise(description: Description, catalogue: Catalogue) -> Iterator[Problem]:
    ontology = catalogue.rules.schema.ontology
    for field, value in description.statements():
        remarks = [
            # A faulty value is reported by its shape.
            None if isinstance(value, Faulty) or _is_settled(description, value) else value.remark,
            _link_remark(description, field, value, catalogue),
        ]
        for remark in remarks:
            if remark:
                yield description.problem(field.path, remark, value.text)
    for path, cells in description.record.cells.items():
        field = description.profile.fields[path]
        each = [v.text for v in description.values.get(path, ())] if field.one_per else []
        if field.width and any(
            len(text.encode("gb18030")) > field.width for text in each or ["、".join(cells)]
        ):
            yield description.problem(path, _too_long(field.width))
    yield from field_problems(description, ontology)
    yield from pairing_problems(description)
    yield from disagreements(description, catalogue.ties)
    if catalogue.structure.attachments[description.key].doubtful:
        yield description.problem(VV.interviewNumber, _WHICH_INTERVIEW)
    yield from advise_on_access(description, catalogue)
    if description.record.origin:
        for where, fault, text in description.record.origin.remarks:
            yield description.problem(where, fault, text)


_WHICH_INTERVIEW = Remark(
    "warning",
    "which-interview",
    worded(
        "The number, names and file name do not all lead to one loaded interview. The "
        "item is withheld if any interview that they may mean is closed."
    ),
    worded("Give the narrator's and the interviewer's identifiers, as in N001-I01."),
)


def _is_settled(record: Description, value: Value) -> bool:
    if not (isinstance(value, Place) and value.choices):
        return False
    return settled(value, places_of(record)) is not value


def _too_long(width: int) -> Remark:
    message = worded(
        "This is longer than the field's {width} bytes in GB 18030. It is kept whole.", width=width
    )
    return Remark(
        "warning", "too-long", message, worded("Shorten it if a receiving system has that limit.")
    )


def _link_remark(
    record: Description, field: Field, value: Value, catalogue: Catalogue
) -> Remark | None:
    if isinstance(value, Reference):
        link = catalogue.structure.link(record, field, value)
        if link.pending:
            message = worded(
                "No loaded record has this identifier. The link is kept, and waits for it."
            )
            return Remark(
                "warning", "pending-link", message, worded("Load that record, or correct this.")
            )
        if link.own_project:
            message = worded(
                "A collection's own project cannot be part of it. They are kept as related."
            )
            return Remark("warning", "own-project", message, worded("Leave the field empty."))
    elif isinstance(value, Named) and value.kind == VV.HeritageElement:
        heritage = catalogue.staff.terms.heritage
        found = heritage.entries(record, value)
        if heritage and not found:
            message = worded("The loaded heritage list has no such entry. The name is kept.")
            return Remark("warning", "not-on-list", message, worded("Check it against the list."))
        if len(found) > 1:
            message = worded(
                "Several entries of the heritage list fit, and the record is linked to each."
            )
            return Remark(
                "note", "several-entries", message, worded("Give the place, to single one out.")
            )
    return None
