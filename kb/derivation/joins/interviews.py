"""Which interview an item comes from, and which interviews and narrators can close it."""

from collections.abc import Iterable
from typing import NamedTuple

from kb.derivation.joins.containers import project_name
from kb.derivation.ties import Lookup, Ties, Topic
from kb.model.description import Description, Key
from kb.model.rdf import DCTERMS, VV
from kb.model.values.model import FileList, FileName, Named, Person
from kb.model.values.name_forms import bare_name

BY_RECORD, BY_NARRATOR = "interview of", "interview with"


class Attachment(NamedTuple):
    interviews: tuple[Key, ...]
    """What the graph links to. The interview's record may not be loaded."""
    gates: tuple[Key, ...]
    """Every loaded record that might be meant: if any is closed, so is this one."""
    possible_interviews: tuple[Key, ...] = ()
    """Where a closed passage must be honoured, whether or not those interviews are loaded."""
    doubtful: bool = False


class _Claims(NamedTuple):
    """What a record says about its interview and narrator."""

    record: Key
    project: str
    number: str
    names: set[tuple[str, str]]
    """(collection, narrator)"""
    interviewers: set[str]
    files: list[str]


def _claims(description: Description) -> _Claims:
    files = description.get(DCTERMS.identifier, FileName)
    narrators = description.keys(VV.narrator) or description.keys(VV.personalName)
    collections = description.keys(VV.collection) or description.keys(VV.activeIn)
    names = {(collection, narrator) for collection in collections for narrator in narrators}
    interviewers = set(description.keys(VV.interviewer))
    for file in files:
        if file.parts:
            collection, interviewer, narrator = file.parts
            names |= {(c, narrator) for c in (collection, *collections)}
            interviewers.add(interviewer)
    people = description.keys(VV.narratorIdentifier) + description.keys(VV.interviewerIdentifier)
    number = description.first_key(VV.interviewNumber) or "-".join(people)
    return _Claims(
        description.key,
        project_name(description),
        "".join(number.split()),
        names,
        interviewers,
        [file.key for file in files],
    )


def _loosely(claims: _Claims) -> _Claims:
    """Whatever the number's case, and without the Hanja beside a name."""
    names = {(collection, bare_name(name)) for collection, name in claims.names}
    return claims._replace(number=claims.number.casefold(), names=names)


def claimed_interview(description: Description) -> str:
    """How a record names its interview, for people to read."""
    claims = _claims(description)
    names = " / ".join(min(claims.names)) if claims.names else ""
    return f"{claims.number} {names}".strip()


def _prefixes(number: str) -> list[str]:
    """Each narrator identifier that `narrator-interviewer` could start with, longest first."""
    parts = number.split("-")
    return ["-".join(parts[:length]) for length in range(len(parts), 0, -1)] if number else []


class Interviews:
    def __init__(self, descriptions: Iterable[Description], ties: Ties) -> None:
        self._claims: dict[Key, _Claims] = {}
        self._by_file = Lookup(ties, "interview file")
        self._by_number = Lookup(ties, "interview number")
        self._by_name = Lookup(ties, "interview with")
        self._loosely = Lookup(ties, "interview like")
        self._narrators_by_id = Lookup(ties, "narrator number")
        self._narrators_elsewhere = Lookup(ties, "narrator number and name")
        self._narrators_by_name = Lookup(ties, "narrator name")
        for description in descriptions:
            if description.profile.is_a(VV.Interview):
                self._index_interview(description)
            elif description.profile.plays_role == VV.narrator:
                self._index_narrator(description)

    def _index_narrator(self, narrator: Description) -> None:
        key, claims = narrator.key, _claims(narrator)
        identifier = narrator.first_key(DCTERMS.identifier)
        self._narrators_by_id.add((claims.project, identifier), key)
        for name in claims.names:
            self._narrators_by_name.add(name, key)
            self._narrators_elsewhere.add((identifier, name[1]), key)

    def _index_interview(self, interview: Description) -> None:
        key = interview.key
        claims = self._claims[key] = _claims(interview)
        self._by_number.add((claims.project, claims.number), key)
        for name in claims.names:
            self._by_name.add(name, key)
        loose = _loosely(claims)
        for claim in ((claims.project, loose.number), *loose.names):
            self._loosely.add(claim, key)
        for _, value in interview.statements():
            if isinstance(value, FileList):
                for file in value.names:
                    self._by_file.add((file,), key)

    def attach(self, description: Description) -> Attachment:
        profile = description.profile
        if profile.is_a(VV.Interview):
            return Attachment((), self._narrator_records(self._claims[description.key]))
        if VV.interviewNumber not in profile.fields:
            return Attachment(_stood_for(description), ())
        claims = _claims(description)
        numbered = self._numbered(claims)
        listing = _found(self._by_file, ((file,) for file in claims.files), claims)
        named = _found(self._by_name, claims.names, claims)
        found = numbered or listing or ([] if claims.number else self._in_project(named, claims))
        if len(found) > 1:
            alike = [k for k in found if self._claims[k].interviewers & claims.interviewers]
            found = [k for k in found if k in listing] or alike or found
        # A namesake's interview has no say, once the item is known to belong to another.
        agree = [key for key in found if key in named]
        others = [] if agree and (numbered or len(found) == 1) else named
        strays = [] if numbered and set(numbered) & set(listing) else listing
        gates = sorted({*found, *strays, *others})
        if len(found) == 1:
            doubtful = len(gates) > 1 or (bool(claims.names) and not agree)
            return Attachment((found[0],), tuple(gates), tuple(gates), doubtful)
        if not gates and (gates := self._loosely_meant(claims)) and len(gates) == 1:
            meant = (gates[0],)
            return Attachment(meant, (*meant, *self._narrator_records(claims)), meant)
        # Renditions with and without a 관리번호 still meet in their narrator's name.
        by_name = [("narrated by", *name) for name in claims.names]
        return Attachment(
            _implied(description, claims),
            (*gates, *self._narrator_records(claims)),
            (*gates, *by_name),
            doubtful=bool(gates),
        )

    def _loosely_meant(self, claims: _Claims) -> list[Key]:
        loose = _loosely(claims)
        ways = [(claims.project, number) for number in _prefixes(loose.number)] or loose.names
        return self._in_project(_found(self._loosely, ways, claims), claims)

    def _in_project(self, keys: list[Key], claims: _Claims) -> list[Key]:
        return [key for key in keys if self._claims[key].project == claims.project]

    def _numbered(self, claims: _Claims) -> list[Key]:
        # An interview's record need not give the interviewer's identifier.
        for number in _prefixes(claims.number):
            if found := self._by_number.find((claims.project, number), claims.record):
                return found
        return []

    def _narrator_records(self, claims: _Claims) -> tuple[Key, ...]:
        for identifier in _prefixes(claims.number):
            with_name = ((identifier, name) for _, name in claims.names)
            found = self._narrators_by_id.find((claims.project, identifier), claims.record)
            if found := found or _found(self._narrators_elsewhere, with_name, claims):
                return tuple(found)
        return tuple(_found(self._narrators_by_name, claims.names, claims))


def _stood_for(row: Description) -> tuple[Key, ...]:
    """The interview of a row that names a narrator, in a standard with no table of interviews."""
    profile, narrators = row.profile, row.get(VV.narrator, Named)
    if not (profile.interview_label and narrators):
        return ()
    shared = [sorted(row.keys(path)) for path in profile.interview_by]
    if (
        shared
        and all(shared)
        and not any(isinstance(n, Person) and n.is_anonymous for n in narrators)
    ):
        return ((BY_NARRATOR, profile.id, *(key for keys in shared for key in keys)),)
    kind = profile.standard.kin if profile.standard.kin != profile.standard.id else profile.id
    return ((BY_RECORD, kind, *row.key[1:]),)


def _found(lookup: Lookup, topics: Iterable[Topic], claims: _Claims) -> list[Key]:
    return sorted({key for topic in topics for key in lookup.find(topic, claims.record)})


def _implied(item: Description, claims: _Claims) -> tuple[Key, ...]:
    """The interview of an item whose interview record is not loaded."""
    kind = f"{item.profile.standard.id}-interview"
    if claims.number:
        return ((kind, claims.project, *claims.number.split("-", 1)),)
    if claims.names:
        return ((kind, claims.project, "by name", *min(claims.names)),)
    return ()
