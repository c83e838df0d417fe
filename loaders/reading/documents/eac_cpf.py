"""EAC-CPF, of 2010 and 2.0, as authority records."""

from collections.abc import Iterator

from kb.model.values.headings import Heading
from kb.model.values.links import link_cell
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.leftovers import leftovers
from loaders.reading.documents.life_dates import life_dates
from loaders.reading.documents.prose import (
    attribute,
    is_internal,
    is_shown,
    links_in,
    one_line,
    paragraphs,
    without_stop,
)
from loaders.reading.documents.xml import Element, line_of, words_of
from loaders.reading.export_headers import RESTRICTS
from loaders.reading.sheets import Sheet

ROOTS = ("eac-cpf", "eac")
_PROSE = ("biogHist", "structureOrGenealogy", "generalContext")


def _shown(root: Element, *tags: str) -> list[Element]:
    found = (e for part in root.iter("cpfDescription") for e in part.iter(*tags))
    return [element for element in found if is_shown(element, root)]


def _day(element: Element | None) -> str:
    return "" if element is None else attribute(element, "standardDate") or one_line(element)


def _names(root: Element, joint: str) -> list[str]:
    """The authorised form first."""

    def is_other(entry: Element) -> bool:
        is_marked = (
            attribute(entry, "status") == "authorized"
            or attribute(entry, "preferredForm") == "true"
        )
        return not (is_marked or entry.xpath("authorizedForm | preferredForm"))

    entries = sorted(_shown(root, "nameEntry"), key=is_other)
    parts = ([without_stop(one_line(part)) for part in entry.iter("part")] for entry in entries)
    return list(dict.fromkeys(filter(None, (joint.join(filter(None, p)) for p in parts))))


def _relations(root: Element) -> Iterator[tuple[str, str]]:
    for relation in _shown(root, "cpfRelation", "resourceRelation", "relation"):
        target = next(relation.iter("relationEntry", "targetEntity"), relation)
        name, kind = one_line(target), attribute(target, "targetType")
        address = attribute(relation, "href") or attribute(target, "valueURI")
        if (
            target is relation
            or relation.tag == "resourceRelation"
            or kind in ("resource", "function")
        ):
            yield "web link", link_cell(address, name)
        else:
            role = attribute(relation, "cpfRelationType") or words_of(relation.find("relationType"))
            yield "related to", Heading(name, role).cell


def _values(root: Element, is_person: bool) -> Iterator[tuple[str, str]]:
    yield "identifier", words_of(root.find("control/recordId"))
    name, *others = _names(root, ", " if is_person else ". ") or [""]
    yield "name", name
    yield from (("other names", other) for other in others)
    for number in _shown(root, "entityId", "identityId"):
        yield "authority number", one_line(number) * ("://" in one_line(number))
    for dates in _shown(root, "existDates")[:1]:
        ends = [_day(next(dates.iter(tag), None)) for tag in ("fromDate", "toDate")]
        text = "/".join(ends) if any(ends) else _day(next(dates.iter("date"), None))
        yield from life_dates(text) if is_person else [("date", text)]
    for prose in _shown(root, *_PROSE):
        yield "description", paragraphs(prose)
        yield from (("web link", link) for link in links_in(prose))
    yield from _relations(root)


def _statuses(root: Element) -> Iterator[tuple[str, str]]:
    """A record that its makers have not approved, or have withdrawn, waits for a decision."""
    for control in root.iter("control"):
        for name in ("publicationStatus", "maintenanceStatus"):
            status = attribute(control, name) or words_of(control.find(name))
            if status.lower().startswith(("inprocess", "draft", "deleted", "cancelled")):
                yield RESTRICTS + name, status


def read_eac(root: Element, file: str) -> Sheet:
    kind = next(root.iter("entityType"), root)
    is_person = (attribute(kind, "value") or words_of(kind)) == "person"
    closing = [e for e in (root, *root.iter("cpfDescription", "identity")) if is_internal(e)]
    for element in closing:
        # The whole record is closed then, and is read like any other.
        element.set("audience", "external")
    values = [value for value in dict.fromkeys(_values(root, is_person)) if value[1]]
    values += [("access", "closed")] * bool(closing)
    values += _statuses(root)
    profile = "authority-person" if is_person else "authority-organization"
    return as_sheet(file, profile, [Entry(line_of(root), values + leftovers([root], values))])
