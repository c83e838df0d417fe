"""One finding aid, written back so that loading it gives the same graph."""

import re
from collections import defaultdict
from collections.abc import Iterator

from kb.derivation.access.doubts import open_value
from kb.model.kinds import short_id
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.profile import Field
from kb.model.values.model import Named, Person, Value, WebLink, When
from loaders.reading.documents.ead import OURS
from loaders.reading.documents.ead_dates import NORMAL, bounding
from loaders.reading.documents.xml import Element
from loaders.reading.export_headers import STAFF, LoadedAs
from loaders.writing.ead_markup import LEVELS, add, add_link, add_note, new_document
from loaders.writing.selection import Selection, Typed

_IN_DID = {
    DCTERMS.title: "unittitle",
    DCTERMS.identifier: "unitid",
    DCTERMS.abstract: "abstract",
    DCTERMS.extent: "physdesc",
}
_NOTES = {
    DCTERMS.description: "scopecontent",
    VV.history: "bioghist",
    DCTERMS.rights: "userestrict",
    DCTERMS.accessRights: "accessrestrict",
    VV.note: "odd",
}
_ACCESS_POINTS = {
    VV.personNamed: "persname",
    VV.bodyNamed: "corpname",
    VV.place: "geogname",
    VV.subjectHeading: "subject",
    DCTERMS.type: "genreform",
}
_ORIGINATORS = (DCTERMS.creator, VV.creatingBody, DCTERMS.contributor)
_STRUCTURE = (VV.findingAid, VV.componentId, VV.parentComponent, VV.position)


def sole_finding_aid(selection: Selection) -> list[tuple[str, Typed]]:
    """Its units in order, if they are all that the view describes but people and the like."""
    units = [
        (n, one) for n, one in selection.typed.items() if one.record.profile.standard.id == "ead"
    ]
    others = (one.record.profile for one in selection.typed.values())
    holdings = sum(p.is_a(VV.Item) or p.is_a(VV.RecordSet) or p.is_a(VV.Interview) for p in others)
    tops = [one for _, one in units if VV.parentComponent not in one.record.values]
    aids = {one.record.first_key(VV.findingAid) for _, one in units}
    if holdings != len(units) or len(tops) != 1 or len(aids) != 1:
        return []
    known = {"", *(one.record.first_key(VV.componentId) for _, one in units)}
    is_whole = all(one.record.first_key(VV.parentComponent) in known for _, one in units)
    return sorted(units, key=lambda unit: selection.positions.get(unit[0], 0)) * is_whole


def as_finding_aid(selection: Selection, units: list[tuple[str, Typed]]) -> Element:
    under: dict[str, list[tuple[str, Typed]]] = defaultdict(list)
    for unit in units:
        under[unit[1].record.first_key(VV.parentComponent)].append(unit)
    top = under[""][0][1].shown or under[""][0][1].record
    root = new_document(top.values[VV.findingAid][0].text, top.own_label)
    root.set("altrender", OURS + ("export" if selection.is_staff else LoadedAs.PUBLIC_COPY))
    waiting = [(add(root, "archdesc"), *under[""][0])]
    for element, node, typed in waiting:
        _describe(element, node, typed)
        parts = under[typed.record.first_key(VV.componentId)]
        within = add(element, "dsc") if parts and element is waiting[0][0] else element
        waiting += [(add(within, "c"), *part) for part in parts]
    return root


def _describe(unit: Element, node: str, typed: Typed) -> None:
    record = typed.record
    level, own = (
        "".join(v.text for v in record.values.get(p, ())) for p in (VV.level, VV.componentId)
    )
    kind = "item" if record.profile.is_a(VV.Item) else "set"
    unit.attrib.update({"id": f"vv{short_id(node)}", "altrender": f"{OURS}{kind} {own}"})
    is_token = re.fullmatch(r"[\w.:-]+", level)
    unit.set("level", level if level in LEVELS else "otherlevel")
    unit.attrib.update({"otherlevel": level} if is_token and level not in LEVELS else {})
    unit.attrib.update({} if typed.shown else {"audience": "internal"})
    apart = {*_STRUCTURE, VV.dateText, DCTERMS.date, *[VV.level] * bool(is_token)}
    # Whatever withholds the unit may not be in this file.
    apart |= {VV.access} if not typed.shown and open_value(record) else set()
    did, points = add(unit, "did"), list[tuple[str, Value, str]]()
    for field in record.profile.fields.values():
        for value, is_hidden in typed.values(field):
            audience = "internal" * (is_hidden or field.staff_only)
            if field.path in _ACCESS_POINTS:
                points.append((_ACCESS_POINTS[field.path], value, audience))
            elif field.path not in apart:
                _write(unit, did, typed, field, value, audience)
    for text, attributes, is_hidden in _dates(typed):
        add(did, "unitdate", text, audience="internal" * is_hidden, **attributes)
    if not len(did):
        add(did, "unittitle")
    for header, text in record.record.extras:
        add_note(unit, "odd", "", text, audience="internal", altrender=OURS + STAFF + header)
    headings = add(unit, "controlaccess") if points else unit
    for tag, value, audience in points:
        _add_name(headings, tag, value, audience)


def _add_name(parent: Element, tag: str, value: Value, audience: str = "") -> None:
    number = value.authority if isinstance(value, Named) and value.is_whole else ""
    role = value.role * (tag not in ("subject", "genreform"))
    add(parent, tag, value.text, role=role, authfilenumber=number, audience=audience)


def _write(
    unit: Element, did: Element, typed: Typed, field: Field, value: Value, audience: str
) -> None:
    path = field.path
    if path in _IN_DID:
        lines = value.text.split("\n")
        element = add(did, _IN_DID[path], lines[0], audience=audience)
        for line in lines[1:]:
            add(element, "lb").tail = line
    elif path in _NOTES:
        add_note(unit, _NOTES[path], "", value.text, audience=audience)
    elif path in _ORIGINATORS:
        tag = (
            "persname"
            if isinstance(value, Person)
            else "corpname"
            if path == VV.creatingBody
            else "name"
        )
        label = "source" * (path == DCTERMS.contributor)
        _add_name(add(did, "origination", label=label, audience=audience), tag, value)
    elif path == VV.repository:
        _add_name(add(did, "repository", audience=audience), "corpname", value)
    elif path == DCTERMS.language:
        add(add(did, "langmaterial", audience=audience), "language", value.text)
    elif isinstance(value, WebLink) and path == VV.webLink:
        holder = add(add(unit, "otherfindaid", audience=audience), "p")
        add_link(holder, "extptr", value.address, value.caption, "")
    elif isinstance(value, WebLink):
        add_link(did, "dao", value.address, value.caption, audience)
    elif path == VV.mediaAddress:
        if value.text not in (
            link.address for link in typed.record.get(VV.digitalObject, WebLink)[:1]
        ):
            add_link(did, "dao", value.text, "", audience)
            did.insert(0, did[-1])
    elif path == VV.storageLocation:
        add(did, "physloc", value.text, audience=audience, altrender=f"{OURS}container")
    else:
        add_note(unit, "odd", "", value.text, audience=audience, altrender=OURS + field.name)


def _dates(typed: Typed) -> Iterator[tuple[str, dict[str, str], bool]]:
    """Each date's words, what they need to give the same bounds again, and whether it is hidden."""
    fields = typed.record.profile.fields
    dates = [(v, hidden) for v, hidden in typed.values(fields[DCTERMS.date]) if isinstance(v, When)]
    written = [(v.text, hidden) for v, hidden in typed.values(fields[VV.dateText])]
    by_words = {text: bounding(text, "", [])[0] for text, _ in written}
    unsaid = [when for when, _ in dates if not any(when.text in said for said in by_words.values())]
    for text, is_hidden in written:
        if any(when.text in by_words[text] for when, _ in dates):
            yield text, {}, is_hidden
        elif unsaid:
            yield text, {"normal": _normal(unsaid.pop(0))}, is_hidden
        else:
            yield text, {"calendar": "other" * bool(by_words[text])}, is_hidden
    hidden = {when for when, is_hidden in dates if is_hidden}
    yield from ((when.text, {}, when in hidden) for when in unsaid)


def _normal(when: When) -> str:
    """The schema's pattern has no open end, and stops at the year 2999."""
    forms = (when.text, f"{when.earliest}/{when.latest}")
    return next(filter(NORMAL.fullmatch, forms), "")
