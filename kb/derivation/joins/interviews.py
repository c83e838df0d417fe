"""Which interview an item comes from, and which interviews and narrators can close it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from kb.derivation.joins.containers import project_name
from kb.model.description import Description, Key
from kb.model.rdf import DCTERMS, VV
from kb.model.values.model import FileList, FileName, Named
from kb.model.values.name_forms import bare_name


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
    def __init__(self, descriptions: Iterable[Description]) -> None:
        self._claims: dict[Key, _Claims] = {}
        self._by_file: dict[str, list[Key]] = defaultdict(list)
        self._by_number: dict[tuple[str, str], list[Key]] = defaultdict(list)
        self._by_name: dict[tuple[str, str], list[Key]] = defaultdict(list)
        self._loosely: dict[tuple[str, str], list[Key]] = defaultdict(list)
        self._narrators_by_id: dict[str, list[Key]] = defaultdict(list)
        self._narrators_by_name: dict[tuple[str, str], list[Key]] = defaultdict(list)
        for description in descriptions:
            if description.profile.is_a(VV.Interview):
                self._index_interview(description)
            elif description.profile.plays_role == VV.narrator:
                claims = self._claims[description.key] = _claims(description)
                self._narrators_by_id[description.first_key(DCTERMS.identifier)].append(
                    description.key
                )
                for name in claims.names:
                    self._narrators_by_name[name].append(description.key)

    def _index_interview(self, interview: Description) -> None:
        key = interview.key
        claims = self._claims[key] = _claims(interview)
        self._by_number[claims.project, claims.number].append(key)
        for name in claims.names:
            self._by_name[name].append(key)
        loose = _loosely(claims)
        for claim in ((claims.project, loose.number), *loose.names):
            self._loosely[claim].append(key)
        for _, value in interview.statements():
            if isinstance(value, FileList):
                for file in value.names:
                    self._by_file[file].append(key)

    def attach(self, description: Description) -> Attachment:
        profile = description.profile
        if profile.is_a(VV.Interview):
            return Attachment((), self._narrator_records(_claims(description)))
        if VV.interviewNumber not in profile.fields:
            implied = profile.interview_label and description.get(VV.narrator, Named)
            return Attachment((("interview of", *description.key),) if implied else (), ())
        claims = _claims(description)
        numbered = self._numbered(claims)
        listing = _unique(key for file in claims.files for key in self._by_file.get(file, ()))
        named = _unique(key for name in claims.names for key in self._by_name.get(name, ()))
        found = numbered or listing or ([] if claims.number else self._in_project(named, claims))
        if len(found) > 1:
            alike = [k for k in found if self._claims[k].interviewers & claims.interviewers]
            found = [k for k in found if k in listing] or alike or found
        # A namesake's interview has no say, once the item is known to belong to another.
        agree = [key for key in found if key in named]
        others = [] if agree and (numbered or len(found) == 1) else named
        strays = [] if numbered and set(numbered) & set(listing) else listing
        gates = _unique([*found, *strays, *others])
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
        found = _unique(key for way in ways for key in self._loosely.get(way, ()))
        return self._in_project(found, claims)

    def _in_project(self, keys: list[Key], claims: _Claims) -> list[Key]:
        return [key for key in keys if self._claims[key].project == claims.project]

    def _numbered(self, claims: _Claims) -> list[Key]:
        # An interview's record need not give the interviewer's identifier.
        for number in _prefixes(claims.number):
            if found := self._by_number.get((claims.project, number)):
                return found
        return []

    def _narrator_records(self, claims: _Claims) -> tuple[Key, ...]:
        named = _unique(k for name in claims.names for k in self._narrators_by_name.get(name, ()))
        for identifier in _prefixes(claims.number):
            same_id = self._narrators_by_id.get(identifier, [])
            narrators = {name for _, name in claims.names}
            found = self._in_project(same_id, claims) or [
                key for key in same_id if narrators & {n for _, n in self._claims[key].names}
            ]
            if found:
                return tuple(found)
        return tuple(named)


def _implied(item: Description, claims: _Claims) -> tuple[Key, ...]:
    """The interview of an item whose interview record is not loaded."""
    kind = f"{item.profile.standard.id}-interview"
    if claims.number:
        return ((kind, claims.project, *claims.number.split("-", 1)),)
    if claims.names:
        return ((kind, claims.project, "by name", *min(claims.names)),)
    return ()


def _unique(keys: Iterable[Key]) -> list[Key]:
    return sorted(set(keys))
