"""Checks on the text as typed and on links between records, which a shape cannot see."""

import re
from collections.abc import Callable, Iterator

from kb.checking.access_advice import advise_on_access
from kb.derivation.catalogue import Catalogue
from kb.derivation.graph.matches import is_outside_iri, is_own_id
from kb.model.description import Description
from kb.model.folding import fold
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.rdf import SKOS, VV
from kb.model.schema.ontology import Ontology
from kb.model.schema.profile import Field
from kb.model.values.model import Faulty, Named, Number, Reference, Remark, Term, Value, When
from kb.model.values.sources import number_remark

Check = Callable[[Description, Value, Ontology], Remark | None]


def advise(description: Description, catalogue: Catalogue) -> Iterator[Problem]:
    ontology = catalogue.rules.schema.ontology
    for field, value in description.statements():
        remarks = [
            # A faulty value is reported by its shape.
            None if isinstance(value, Faulty) else value.remark,
            _CHECKS[field.check](description, value, ontology) if field.check in _CHECKS else None,
            _link_remark(description, field, value, catalogue),
        ]
        for remark in remarks:
            if remark:
                yield description.problem(field.path, remark, value.text)
    for path, cells in description.record.cells.items():
        field = description.profile.fields[path]
        if field.width and len("、".join(cells).encode("gb18030")) > field.width:
            yield description.problem(path, _too_long(field.width))
        if titles := description.values.get(field.roles_from or ""):
            names = len(description.values.get(path, ()))
            if names != len(titles):
                message = worded(
                    "There are {names} names but {titles} titles, and they pair in order.",
                    names=names,
                    titles=len(titles),
                )
                remedy = worded(
                    "Give one title a name; leave a gap (局長;;技正) for a name without one."
                )
                yield description.problem(
                    field.roles_from, Remark("error", "pairs", message, remedy)
                )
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


def _collection_number(record: Description, number: Value, _: Ontology) -> Remark | None:
    """DA/T 59: [collector-]topic area-theme-narrator-item number."""
    paths = (VV.topicAreaCode, VV.themeCode, VV.narrator, VV.itemNumber)
    if not all(path in record.values for path in paths):
        return None
    area, theme, narrators, item = ([v.text for v in record.values[path]] for path in paths)
    for narrator in (*narrators, "、".join(narrators)):
        ending = fold(f"{area[0]}-{theme[0]}-{narrator}-{item[0]}")
        if re.fullmatch(f"(?:.+-)?{re.escape(ending)}", fold(number.text)):
            return None
    message = worded("The number disagrees with the record's codes, narrator or item number.")
    remedy = worded(
        "It should end in {area}-{theme}-{narrator}-{item}.",
        area=area[0],
        theme=theme[0],
        narrator=narrators[0],
        item=item[0],
    )
    return Remark("warning", "collection-number", message, remedy)


def _age(record: Description, age: Value, _: Ontology) -> Remark | None:
    born = record.birth and record.birth.year
    years = [when.year for when in record.get(VV.recordedOn, When) if when.year]
    # Ages are often counted from one, so two years either way are let pass.
    if isinstance(age, Number) and born and years and abs(years[0] - born - age.number) > 2:
        message = worded(
            "The dates make the narrator about {age}, not {stated}.",
            age=years[0] - born,
            stated=age.number,
        )
        return Remark(
            "warning", "age", message, worded("Check the age, the birth date and 采集时间.")
        )
    return None


def _content_type(record: Description, value: Value, ontology: Ontology) -> Remark | None:
    owners = ontology.graph.objects(value.concept, SKOS.related) if isinstance(value, Term) else []
    categories = record.keys(VV.heritageCategory)
    if not owners or not categories or set(owners) & set(categories):
        return None
    names = " | ".join(ontology.label(c, record.profile.standard.language) for c in owners)
    message = worded("This content type belongs to another category ({names}).", names=names)
    return Remark(
        "warning", "content-type", message, worded("Use a common type or one of this category.")
    )


def _match_target(_: Description, value: Value, __: Ontology) -> Remark | None:
    if is_own_id(value.text) or is_outside_iri(value.text):
        return None
    return Remark(
        "error",
        "address",
        worded("This is not a web address."),
        worded("Give one that starts with https:// or http://."),
    )


_CHECKS: dict[str, Check] = {
    "matchTarget": _match_target,
    "collectionNumber": _collection_number,
    "age": _age,
    "contentType": _content_type,
    "isbn": lambda _, value, __: number_remark("ISBN", value.text.removeprefix("ISBN")),
}
