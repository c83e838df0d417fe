"""EAD 2002 and EAD3."""

import re
from collections import Counter
from collections.abc import Iterator
from hashlib import sha256
from pathlib import PurePath

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.values.links import link_cell
from kb.model.values.model import Remark
from loaders.reading.documents.ead_dates import date_remarks, dated
from loaders.reading.documents.ead_names import (
    ACCESS_POINTS,
    Value,
    heading,
    languages,
    originators,
)
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.leftovers import MARKUP, leftovers
from loaders.reading.documents.prose import (
    attribute,
    is_internal,
    is_shown,
    link_of,
    links_in,
    one_line,
    paragraphs,
)
from loaders.reading.documents.xml import Element, line_of, text_of, words_of
from loaders.reading.export_headers import LOADED_AS, RESTRICTS, STAFF, LoadedAs
from loaders.reading.sheets import Sheet

OURS = "vivavoce:"
"""Starts an `altrender` by which our export gives a column, a component's id, or how it was made."""
_COMPONENT = re.compile(r"c(?:\d\d)?")
_WRAPPERS = ("did", "descgrp", "controlaccess", "dsc", "physdescset", "daogrp", "daoset")
# EAD's own name serves wherever the profile has a field of that name.
_FIELDS = {
    **{name: name for name in ("unitid", "unittitle", "abstract", "physdesc", "scopecontent")},
    **{name: name for name in ("bioghist", "accessrestrict", "userestrict")},
    "physdescstructured": "physdesc",
    "physloc": "container",
}
_CONDITIONS = ("accessrestrict", "userestrict")
_MARKING = f"{STAFF}marking"
_NEVER_SHOWN = (
    *(
        STAFF,
        RESTRICTS,
        "container",
        "internal note",
        MARKUP,
        "access",
        "closed ",
        "reason for closing",
    ),
    "pseudonym",
)
_ABOUT_THE_MATERIAL = ("unittitle", "abstract", "scopecontent")
_NAMED_AFTER_FILE = Remark(
    "warning",
    "no-eadid",
    worded("This finding aid has no identifier, so the file's name is its only identity."),
    worded("Give it an eadid, or a copy under another name will be a second finding aid."),
)


def _ours(element: Element) -> str:
    mark = element.get("altrender", "")
    return mark.removeprefix(OURS) if mark.startswith(OURS) else ""


def _is_component(element: Element) -> bool:
    return bool(_COMPONENT.fullmatch(str(element.tag)))


def _text(element: Element, everything: bool = False) -> str:
    return paragraphs(element, everything, headed=element.tag not in _FIELDS)


def _beside(element: Element, names: tuple[str, ...]) -> Iterator[Value]:
    """What stands beside the names in it, such as a repository's address."""
    if any(child.tag in names for child in element):
        yield "note", " ".join(filter(None, (_text(e) for e in element if e.tag not in names)))


def _digital_object(element: Element) -> Iterator[Value]:
    about = list(element.itersiblings("daodesc", "descriptivenote", preceding=True))
    shared = one_line(about[0]) if about else ""
    link = link_of(element, shared)
    yield (
        ("digital object", link)
        if link
        else (f"{STAFF}{element.tag!s}", attribute(element, "href"))
    )
    yield "note", "" if link and one_line(element) in link else _text(element)


def _markings(element: Element) -> Iterator[Value]:
    """Outside the text, where a restriction may be put all the same. The access rules read them."""
    kind = attribute(element, "type", "localtype")
    if element.tag == "odd" and kind == "publicationStatus":
        status = words_of(element)
        yield RESTRICTS + kind, status * (status.lower() != "published")
    elif element.tag in _CONDITIONS:
        heading_alone = "" if _text(element, True) else words_of(element.find("head"))
        yield from ((_MARKING, kind), (_MARKING, heading_alone))
    elif _is_component(element) and not _ours(element):
        yield _MARKING, attribute(element, "altrender")


def _said_by(element: Element, agency: str) -> Iterator[Value]:
    tag, agents = str(element.tag), ("persname", "corpname", "famname", "name")
    if tag in ("unitdate", "unitdatestructured"):
        yield from dated(element)
    elif tag == "origination":
        yield from originators(element, agency)
        yield from _beside(element, agents)
    elif tag == "repository":
        names = [child for child in element if child.tag in agents] or [element]
        yield from ((tag, heading(name, agency=agency).cell) for name in names)
        yield from _beside(element, agents)
    elif tag == "langmaterial":
        named = [e for e in element.iter("language") if is_shown(e, element)]
        yield from (value for language in named for value in languages(language))
        if _text(element) not in [_text(e) for e in named]:
            yield "note", _text(element)
    elif tag in ("dao", "daoloc"):
        yield from _digital_object(element)
    elif tag == "container":
        yield tag, f"{attribute(element, 'type', 'localtype')} {_text(element)}"
    elif tag == "genreform":
        yield tag, heading(element).name
    elif tag in ACCESS_POINTS:
        yield ACCESS_POINTS[tag], heading(element, agency=agency).cell
    elif tag not in ("head", "thead"):
        yield _FIELDS.get(tag, "note"), _text(element)
        for inner in element.iterdescendants() if tag in _ABOUT_THE_MATERIAL else ():
            if inner.tag == "unitdate" and is_shown(inner, element):
                yield from dated(inner)
            elif inner.tag in (*agents[:3], "geogname", "subject") and is_shown(inner, element):
                tagged = heading(inner, agency=agency)
                name = attribute(inner, "normal") or tagged.name
                yield ACCESS_POINTS[str(inner.tag)], tagged._replace(name=name).cell
    if tag not in ("dao", "daoloc"):
        yield from (("web link", link) for link in (link_of(element), *links_in(element)))


def _read_unit(unit: Element, agency: str) -> tuple[list[Value], list[tuple[Element, bool]]]:
    """Its values, and its components with whether something round them is internal."""
    values = list(_markings(unit))
    components = []
    waiting = [(child, False) for child in reversed(unit)]
    while waiting:
        element, internal = waiting.pop()
        internal |= is_internal(element)
        values += () if _is_component(element) else _markings(element)
        if _is_component(element):
            components.append((element, internal))
        elif element.tag in _WRAPPERS and (element.tag != "did" or not internal):
            waiting += [(child, internal) for child in reversed(element)]
        elif element.tag == "did":
            # The unit itself is closed then.
            element.set("audience", "external")
            unit.set("audience", "internal")
            waiting.append((element, False))
        elif (column := _ours(element)) and (not internal or column.startswith(_NEVER_SHOWN)):
            values.append((column, paragraphs(element, everything=True, headed=False)))
        elif internal:
            # A condition of access counts all the same.
            name = STAFF + str(element.tag) if element.tag in _CONDITIONS else "internal note"
            values.append((name, f"{_text(element, True)} {attribute(element, 'href')}"))
        else:
            values += _said_by(element, agency)
            if _text(element, True) != _text(element):
                values.append(("internal note", _text(element, True)))
    stripped = ((name, text.strip()) for name, text in values)
    return [value for value in dict.fromkeys(stripped) if value[1]], components


def _with_media_address(values: list[Value]) -> Iterator[Value]:
    """An item's first digital object is its media address. With a caption it is a link as well."""
    has_room = True
    for name, text in values:
        if name == "digital object" and has_room:
            has_room, address = False, text.rpartition("<")[2].removesuffix(">")
            yield "media address", address
            if link_cell(address) == text:
                continue
        yield name, text


def _identity(root: Element, top: Element) -> tuple[str, str]:
    """Its identifier if it has one, and the code of its repository."""
    names = (root.find("eadheader/eadid"), root.find("control/recordid"), top.find("did/unitid"))
    shown = (words_of(name) for name in names if name is not None and not is_internal(name))
    agency = "" if names[0] is None else attribute(names[0], "mainagencycode")
    code = words_of(root.find("control/maintenanceagency/agencycode"))
    return next(filter(None, shown), ""), agency or code


def read_ead(root: Element, file: str) -> tuple[list[str], list[Sheet]]:
    """The finding aid's identifier unless the file has only its public part, its sets and its items."""
    top = root.find("archdesc")
    if top is None:
        raise UnreadableFileError(
            worded("{file} has no archdesc, so it describes nothing.", file=file)
        )
    stated, agency = _identity(root, top)
    finding_aid = f"{agency}:" * bool(agency and not _ours(root)) + (stated or PurePath(file).stem)
    is_copy = _ours(root) == LoadedAs.PUBLIC_COPY
    around = [part for part in root if part is not top and not _ours(root)]
    header = [(STAFF + str(part.tag), " ".join(text_of(part).split())) for part in around]
    entries: dict[bool, list[Entry]] = {False: [], True: []}
    taken: Counter[str] = Counter()
    waiting = [(top, "", 1, is_internal(root), False)]
    while waiting:
        unit, parent, position, closed, lifted = waiting.pop()
        values, components = _read_unit(unit, agency)
        closed |= is_internal(unit)
        # Not by position, which would move every IRI when one component is put in.
        telling = [text for name, text in values if name == "unitid"] or [
            text for name, text in values if name in ("unittitle", "unitdate")
        ]
        kind, _, own = _ours(unit).partition(" ")
        own = (
            own
            or unit.get("id")
            or sha256(repr((parent, telling, closed)).encode()).hexdigest()[:12]
        )
        own = own if parent else "archdesc"
        taken[own] += 1
        own += f" ({taken[own]})" * (taken[own] > 1)
        level = unit.get("otherlevel") or unit.get("level") or ""
        said = [("eadid", finding_aid), ("component", own), ("parent", parent)]
        said += [
            ("agency code", agency),
            ("level", "" if level == "otherlevel" and kind else level),
        ]
        if not any(name == "access" for name, _ in values):
            said.append(("access", "closed" * closed))
        said += [("position", str(position)), *[(LOADED_AS, LoadedAs.PUBLIC_COPY.value)] * is_copy]
        lifted = not closed and (lifted or unit.get("audience", "").strip().lower() == "external")
        if lifted and not is_copy:
            said.append((LOADED_AS, LoadedAs.UNRESTRICTED.value))
        is_item = not components and kind != "set"
        said += [*(_with_media_address(values) if is_item else values), *(() if parent else header)]
        if not _ours(root):
            said += leftovers([unit] if parent else [root], said, _is_component)
        entries[is_item].append(Entry(line_of(unit), said, tuple(date_remarks(unit))))
        numbered = reversed(list(enumerate(components, 1)))
        waiting += [
            (child, own, number, closed or hidden, lifted) for number, (child, hidden) in numbered
        ]
    profiles = {False: "ead-set", True: "ead-item"}
    sheets = [as_sheet(file, profiles[leaf], found) for leaf, found in entries.items() if found]
    sheets[0].notes += [] if stated else [_NAMED_AFTER_FILE]
    return [finding_aid] * (not is_copy), sheets
