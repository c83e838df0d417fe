"""A profile's fields as the boxes of a form, and back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from api.site.staff.guard import Desk, Form
from api.site.visit import period
from kb.answers.drafts import FILLED_FOR_YOU, Draft
from kb.model.kinds import CONTAINERS, Kind
from kb.model.messages import translated, worded
from kb.model.problems import Problem
from kb.model.rdf import DCTERMS, SH, VV
from kb.model.schema.profile import Field
from kb.model.schema.schema import Schema
from kb.model.schema.tables import field_example, field_label
from kb.model.values.model import When
from kb.model.values.readers import is_never_split, read_cell
from kb.storage.search.criteria import Criteria
from loaders.mapping.headers import header_indexes
from loaders.mapping.own_columns import headers_of

PICKED: dict[str, tuple[Kind, ...]] = {
    "person": (Kind.PERSON,),
    "agent": (Kind.PERSON, Kind.ORGANIZATION),
    "organization": (Kind.ORGANIZATION,),
    "place": (Kind.PLACE,),
    "event": (Kind.EVENT,),
    "subject": (Kind.SUBJECT,),
    "element": (Kind.HERITAGE_ELEMENT,),
    "project": (Kind.PROJECT,),
    "collection": (Kind.COLLECTION,),
    "reference": (*CONTAINERS, Kind.ITEM),
}
"""For each reader, the kinds of thing that its values name."""
_IN_LINES = ("contents", "timed", "transcript", "passages", "sittings", "fileList")
_PROSE = (
    DCTERMS.description,
    DCTERMS.abstract,
    VV.background,
    VV.history,
    VV.note,
    VV.lifeChronology,
)
_OFFERED, _LONGEST_LINE = 100, 90


@dataclass(frozen=True)
class Box:
    field: Field
    name: str
    title: str
    translation: str
    texts: list[str]
    is_long: bool
    choices: list[tuple[str, str]]
    """Each as it is stored, and as it is shown."""
    is_closed_list: bool
    hint: str
    reading: str
    problems: list[Problem]


def reading_of(field: Field, texts: Iterable[str], schema: Schema, language: str) -> str:
    """How its dates are understood."""
    values = (
        v
        for text in texts
        if field.reader == "date"
        for v in read_cell(text, field, schema.ontology)
    )
    dates = [
        period(str(v.earliest or ""), str(v.latest or "")) if isinstance(v, When) else ""
        for v in values
    ]
    if not dates:
        return ""
    read = (
        worded("Read as {dates}", dates="; ".join(dates))
        if all(dates)
        else worded("Not read as a date")
    )
    return translated(read, language)


def options_for(desk: Desk, reader: str, words: str = "") -> list[tuple[str, str]]:
    """What the archive has: the text to put in the box, and what it stands for."""
    criteria, index = Criteria(words).where("kind", *PICKED[reader]), desk.view.index
    things = index.named_like(criteria, 12) if words else index.page(criteria, _OFFERED).things
    if reader != "reference":
        return [(label, "") for label in dict.fromkeys(thing.label for thing in things)]
    graph = desk.view.statements.some([thing.iri for thing in things], DCTERMS.identifier)
    return [
        (graph.text(thing.iri, DCTERMS.identifier) or thing.label, thing.label) for thing in things
    ]


def _choices(
    field: Field, texts: list[str], schema: Schema, language: str
) -> list[tuple[str, str]]:
    if not (field.vocabulary and field.reader == "term"):
        return []
    # A stored value keeps its own spelling, or saving the form would change it.
    spelt = {
        read[0].key: text
        for text in texts
        if len(read := read_cell(text, field, schema.ontology)) == 1
    }
    label = schema.ontology.label
    listed = {
        spelt.get(c) or label(c, field.language): label(c, language)
        for c in field.vocabulary.concepts
    }
    return list((listed | {text: text for text in texts if text not in listed}).items())


def _box(desk: Desk, draft: Draft, field: Field, header: str, problems: list[Problem]) -> Box:
    schema, language, texts = desk.view.schema, desk.language, draft.cells.get(field.path, [])
    label, choices = field_label(schema, field, language), _choices(field, texts, schema, language)
    is_ours = field.extra or draft.profile.is_a(VV.WorkingRecord)
    example = field_example(field)
    hints = (
        worded("Filled in for you, if you leave it empty.") * (field.path in FILLED_FOR_YOU),
        worded("For example: {example}", example=example) if example else "",
        worded("Put ; between values.") * (field.repeats and not is_never_split(field)),
    )
    return Box(
        field,
        f"field:{header}",
        label if is_ours else field.name,
        "" if is_ours or label in (field.name, field.full_name) else label,
        texts
        + [""]
        * (
            not texts or (field.repeats and is_never_split(field) and field.reader not in _IN_LINES)
        ),
        field.reader in _IN_LINES
        or field.path in _PROSE
        or any("\n" in t or len(t) > _LONGEST_LINE for t in texts),
        choices,
        bool(choices and schema.shapes.value(field.shape, SH["in"]))
        and not (field.repeats and not field.governs),
        " ".join(translated(hint, language) for hint in hints if hint),
        reading_of(field, texts, schema, language),
        [problem for problem in problems if problem.field in (header, field.full_name)],
    )


def boxes_of(desk: Desk, draft: Draft, problems: list[Problem]) -> list[tuple[str, list[Box]]]:
    """In the standard's order and groups."""
    headers = headers_of(header_indexes(desk.view.schema)[draft.profile.id])
    boxes = (_box(desk, draft, field, header, problems) for field, header in headers.items())
    return [
        (name, list(group))
        for name, group in groupby(boxes, lambda box: "".join(box.field.groups[:1]))
    ]


def as_typed(form: Form, draft: Draft, schema: Schema) -> Draft:
    """A field that the form does not send stays as it is."""
    headers = headers_of(header_indexes(schema)[draft.profile.id])
    sent = {
        f.path: form.getlist(name)
        for f, header in headers.items()
        if (name := f"field:{header}") in form
    }
    extras = [
        (n.removeprefix("extra:"), t.strip())
        for n, t in form.multi_items()
        if n.startswith("extra:")
    ]
    draft = draft.with_cells(
        {path: [t.strip() for t in texts if t.strip()] for path, texts in sent.items()}
    )
    return replace(draft, extras=[pair for pair in extras if pair[1]]) if extras else draft
