"""A record as a form holds it, and what a new one starts from."""

import re
from dataclasses import dataclass, field, replace
from itertools import count

from kb.answers.lookup import finder_for
from kb.derivation.access.doubts import mark_in
from kb.derivation.access.statements import restricts
from kb.derivation.catalogue import entry_name
from kb.derivation.joins.signs import code_topic, id_topic
from kb.model.description import Description, Key, describe, local_id
from kb.model.errors import NotFoundError
from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.rdf import DCTERMS, VV
from kb.model.records import Form, Record
from kb.model.schema.profile import Field, Profile
from kb.storage.stored import Stored

Cells = dict[str, list[str]]
FILLED_FOR_YOU = (VV.cataloguer, VV.cataloguedOn, VV.revisedOn)
_NAMES = (VV.collection, VV.interviewer, VV.narrator)
_OF_THE_INTERVIEW = (*_NAMES, VV.project, VV.interviewNumber, VV.pseudonym)
_NEVER_COPIED = (
    *(DCTERMS.tableOfContents, VV.transcript, VV.mediaAddress, VV.repositoryId, VV.closedPassages),
    *(VV.reviewer, VV.reviewedOn, VV.filePath, VV.sha256, *FILLED_FOR_YOU),
)
_LAST_NUMBER = re.compile(r"(.*?)([0-9]+)([^0-9]*)", re.S)


@dataclass(frozen=True)
class Draft:
    profile: Profile
    cells: Cells = field(default_factory=dict)
    extras: list[tuple[str, str]] = field(default_factory=list)
    """The columns that fill no field, but for our own marks."""
    key: Key = ()
    """Of the stored record, if it is one."""
    version: int = 0
    """The change that wrote what it started from."""
    left_out: tuple[Field, ...] = ()
    """Of a copy: what would publish something that the original withholds."""

    def says_the_same_as(self, other: "Draft") -> bool:
        return (self.cells, self.extras) == (other.cells, other.extras)

    def with_cells(self, cells: Cells) -> "Draft":
        return replace(self, cells={p: texts for p, texts in (self.cells | cells).items() if texts})


def record_at(stored: Stored, own_id: str) -> Description:
    """By the last part of its IRI."""
    filed = stored.near([id_topic(own_id)]).values()
    found = [one for one in filed if local_id(one.key) == own_id and one.record.form is Form.WHOLE]
    try:
        # The IRI of a person's record, or of one with a pseudonym, is not made from its key.
        return (found or finder_for(stored, [own_id]).find_one(own_id, records_only=True).records)[
            0
        ]
    except NotFoundError:
        raise NotFoundError(worded("There is no record at this address.")) from None


def draft_of(stored: Stored, record: Description, as_of: int | None = None) -> Draft:
    """With `as_of`, it holds what the record said after that change."""
    name = entry_name(record.record.form, record.key)
    then = record.record if as_of is None else stored.ledger.some_records([name], as_of).get(name)
    if then is None:
        raise NotFoundError(worded("There is no record at this address."))
    extras = [pair for pair in then.extras if not mark_in(pair[0])]
    return Draft(
        record.profile, dict(then.cells), extras, record.key, stored.ledger.born(name) or 0
    )


def number_for(stored: Stored, record: Description) -> str:
    """What staff call it, unless another record is called that too."""
    near = stored.near([code_topic(record.number)]).values()
    is_own = all(
        one.key == record.key for one in near if narrow(one.number) == narrow(record.number)
    )
    return (
        record.number
        if record.number and is_own and not re.search("[;；|\n]", record.number)
        else local_id(record.key)
    )


def _numbering(profile: Profile) -> list[Field]:
    last = profile.fields[profile.keys[0][-1]]
    running = [profile.fields[VV.itemNumber]] if VV.itemNumber in profile.fields else []
    return (
        list(dict.fromkeys([last, *running]))
        if last.path == DCTERMS.identifier or profile.level
        else []
    )


def filled_in(draft: Draft) -> Draft:
    """A number may have {a field's name} in it, which stands for that field's value."""
    names = {
        f"{{{f.name}}}": draft.cells[p][0]
        for p in _NAMES
        if (f := draft.profile.fields.get(p)) and p in draft.cells
    }
    numbers = {f.path: draft.cells.get(f.path, []) for f in _numbering(draft.profile)}
    return draft.with_cells(
        {
            p: [re.sub(r"\{[^{}]*\}", lambda m: names.get(m[0], m[0]), t) for t in ts]
            for p, ts in numbers.items()
        }
    )


def _pattern(field: Field, last: Cells, known: Cells, profile: Profile) -> str:
    """The last number, with the names in it left open."""
    if field.file_letter:
        names = (
            f"{{{profile.fields[p].name}}}" if p in profile.fields else known.get(p, ["?"])[0]
            for p in _NAMES
        )
        return "-".join([*names, field.file_letter, "0"])
    text = last.get(field.path, ["0" * field.digits])[0]
    narrator = last.get(VV.narrator, [""])[0]
    return text.replace(narrator, f"{{{profile.fields[VV.narrator].name}}}") if narrator else text


def _numbered(stored: Stored, draft: Draft, last: Cells, known: Cells) -> Draft:
    profile, schema = draft.profile, stored.rules.schema
    patterns = {
        f.path: _LAST_NUMBER.fullmatch(_pattern(f, last, known, profile))
        for f in _numbering(profile)
    }
    for step in count(1):
        numbers = {
            path: [f"{found[1]}{int(found[2]) + step:0{len(found[2])}}{found[3]}"] if found else []
            for path, found in patterns.items()
        }
        offered = draft.with_cells(numbers)
        key = describe(Record(profile.id, filled_in(offered).cells), schema).key
        if not (key and any(numbers.values()) and stored.record(key)):
            break
    return offered


def _unsafe_to_copy(stored: Stored, source: Description) -> list[Field]:
    """A copy is not under the original's closed passages, consent forms or decisions."""
    catalogue, rules = stored.catalogue([source.key]), stored.rules
    record = catalogue.records.get(source.key, source)
    unsafe = set(catalogue.redaction().cut_fields(record))
    if source.key not in catalogue.decisions.public:
        unsafe |= {
            field
            for field in source.profile.access_fields
            if not restricts(source, field, rules.schema.ontology, rules.today)
        }
    return [f for p, f in source.profile.fields.items() if f in unsafe and p in source.record.cells]


def new_draft(
    stored: Stored, profile: Profile, source: Description | None = None, is_copy: bool = False
) -> Draft:
    """Blank but for its place and number; of the same interview as `source`; or a copy of that."""
    latest = stored.ledger.latest_of(profile.id)
    last = (
        source.record.cells
        if source and source.profile is profile
        else latest.cells
        if latest
        else {}
    )
    cells = {path: last[path] for path in profile.keys[0][:-1] if path in last}
    left_out: list[Field] = []
    if source:
        copied = set(_OF_THE_INTERVIEW)
        if is_copy:
            own = {p for p, f in profile.fields.items() if f.required or p not in _NEVER_COPIED}
            left_out = [field for field in _unsafe_to_copy(stored, source) if field.path in own]
            copied = own - {field.path for field in left_out}
        cells |= {
            p: texts
            for p, texts in source.record.cells.items()
            if p in copied and p in profile.fields
        }
        if source.profile.is_a(VV.Interview) and VV.interviewNumber in profile.fields:
            cells[VV.interviewNumber] = [source.number]
    draft = Draft(profile, cells, left_out=tuple(left_out))
    return _numbered(stored, draft, last, source.record.cells if source else {})
