"""EAD 2002 and EAD3."""

import re
from collections import Counter
from collections.abc import Iterator
from hashlib import sha256
from pathlib import PurePath

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.values.model import Remark
from loaders.reading.documents.ead_dates import bounding
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.xml import Element, line_of, text_of, words_of
from loaders.reading.export_headers import LOADED_AS, STAFF, LoadedAs
from loaders.reading.sheets import Sheet

Value = tuple[str, str]
_COMPONENT = re.compile(r"c(?:\d\d)?")
_WRAPPERS = ("did", "descgrp", "controlaccess", "dsc", "physdescset", "daogrp", "daoset")
_BLOCKS = (
    *("p", "head", "item", "chronitem", "defitem", "row", "lb", "addressline", "bibref"),
    *("indexentry", "blockquote", "note", "descriptivenote"),
)
# EAD's own name serves wherever the profile has a field of that name.
_FIELDS = {
    **{name: name for name in ("unitid", "unittitle", "abstract", "physdesc", "scopecontent")},
    **{name: name for name in ("bioghist", "accessrestrict", "userestrict", "persname")},
    **{name: name for name in ("corpname", "geogname", "subject", "genreform", "container")},
    **dict.fromkeys(("occupation", "function", "title", "name"), "subject"),
    "famname": "corpname",
    "physdescstructured": "physdesc",
    "physloc": "container",
}
_CONDITIONS = ("accessrestrict", "userestrict")
_NAMED_AFTER_FILE = Remark(
    "warning",
    "no-eadid",
    worded("This finding aid has no identifier, so the file's name is its only identity."),
    worded("Give it an eadid, or a copy under another name will be a second finding aid."),
)
_HEADINGS = ("persname", "corpname", "geogname", "subject", "genreform")
_SPACED = (
    "part",
    "quantity",
    "unittype",
    "extent",
    "physfacet",
    "dimensions",
    "date",
    "event",
    "entry",
    "label",
)


def _is_internal(element: Element) -> bool:
    return element.get("audience", "").strip().lower() == "internal"


def _text(element: Element, everything: bool = False) -> str:
    """Its paragraphs, without what is internal."""
    pieces: list[str] = []
    waiting: list[Element | str] = [element]
    while waiting:
        if isinstance(current := waiting.pop(), str):
            pieces.append(current)
        elif everything or not _is_internal(current):
            gap = "\0" if current.tag in _BLOCKS else " " * (current.tag in _SPACED)
            pieces += [gap, current.text or ""]
            waiting.append(gap)
            for child in reversed(current):
                own_heading = child.tag == "head" and current is element and element.tag in _FIELDS
                waiting += [child.tail or ""] + [child] * (not own_heading)
    return "\n".join(filter(None, (" ".join(p.split()) for p in "".join(pieces).split("\0"))))


def _dates(element: Element) -> Iterator[tuple[str, str, Remark | None]]:
    """Each as written, with the text that gives its bounds."""
    spans = [(element, element)]
    if element.tag == "unitdatestructured":
        spans = [(single, single) for single in element.iter("datesingle")]
        spans += [(span[0], span[-1]) for span in element.iter("daterange") if len(span)]
    for ends in spans:
        written = dict.fromkeys(_text(end) for end in ends)
        normal = dict.fromkeys(e.get("normal") or e.get("standarddate") or "" for e in ends)
        if any(map(_is_internal, (*ends, *ends[0].iterancestors("daterange", "dateset")))):
            continue
        if len(normal) > 1:
            normal = dict.fromkeys(n or _text(e) for n, e in zip(normal, ends, strict=True))
        marks = [element.get(name, "").strip() for name in ("era", "calendar")]
        found = bounding("/".join(written), "/".join(normal), marks)
        yield " – ".join(written) or "/".join(normal), *found


def _dated(element: Element) -> Iterator[Value]:
    for written, bounds, _ in _dates(element):
        yield from (("unitdate", written), ("normal date", bounds))


def _date_remarks(unit: Element) -> Iterator[tuple[Value, Remark]]:
    for did in unit.findall("did"):
        for element in did.iter("unitdate", "unitdatestructured"):
            yield from ((("unitdate", text), said) for text, _, said in _dates(element) if said)


def _names(element: Element, people: str, bodies: str) -> Iterator[Value]:
    names = [e for e in element if e.tag in ("persname", "corpname", "famname", "name")]
    for name in names or [element]:
        yield bodies if name.tag in ("corpname", "famname") else people, _heading(name)
    if names and (rest := " ".join(filter(None, (_text(e) for e in element if e not in names)))):
        yield "note", rest


def _heading(element: Element) -> str:
    parts = [] if _is_internal(element) else [_text(part) for part in element.findall("part")]
    joint = ", " if element.tag == "persname" else " -- "
    return joint.join(filter(None, parts)) or " ".join(_text(element).split())


def _said_by(element: Element) -> Iterator[Value]:
    tag = str(element.tag)
    if tag in ("unitdate", "unitdatestructured"):
        yield from _dated(element)
    elif tag == "origination":
        yield from _names(element, "origination", "originating body")
    elif tag == "repository":
        yield from _names(element, "repository", "repository")
    elif tag == "langmaterial":
        named = [e for e in element.iter("language") if _is_shown(e, element)]
        yield from (("language", _text(e) or e.get("langcode", "")) for e in named)
        if _text(element) not in [_text(e) for e in named]:
            yield "note", _text(element)
    elif tag in ("dao", "daoloc"):
        link = next((str(v) for k, v in element.items() if str(k).endswith("href")), "")
        yield "media address" if re.fullmatch(r"https?://\S+", link) else STAFF + tag, link
        yield "note", _text(element)
    elif tag == "container":
        yield tag, f"{element.get('type') or element.get('localtype') or ''} {_text(element)}"
    elif tag not in ("head", "thead"):
        name = _FIELDS.get(tag, "note")
        yield name, _heading(element) if name in _HEADINGS else _text(element)
        if tag == "unittitle":
            for date in element.iter("unitdate"):
                yield from _dated(date) if _is_shown(date, element) else ()


def _is_shown(element: Element, within: Element) -> bool:
    for step in (element, *element.iterancestors()):
        if step is within or _is_internal(step):
            return step is within
    return True


def _read_unit(unit: Element) -> tuple[list[Value], list[tuple[Element, bool]]]:
    """Its values, and its components with whether something round them is internal."""
    values: list[Value] = []
    components = []
    waiting = [(child, False) for child in reversed(unit)]
    while waiting:
        element, internal = waiting.pop()
        internal |= _is_internal(element)
        if _COMPONENT.fullmatch(str(element.tag)):
            components.append((element, internal))
        elif element.tag in _WRAPPERS and (element.tag != "did" or not internal):
            waiting += [(child, internal) for child in reversed(element)]
        elif element.tag == "did":
            # The unit itself is closed then.
            element.set("audience", "external")
            unit.set("audience", "internal")
            waiting.append((element, False))
        elif internal:
            links = [str(v) for k, v in element.items() if str(k).endswith("href")]
            # A condition of access counts all the same.
            name = STAFF + str(element.tag) if element.tag in _CONDITIONS else "internal note"
            values.append((name, " ".join([_text(element, True), *links])))
        else:
            values += _said_by(element)
            if _text(element, True) != _text(element):
                values.append(("internal note", _text(element, True)))
    return [
        (name, text.strip()) for name, text in dict.fromkeys(values) if text.strip()
    ], components


def _one_address(values: list[Value], is_item: bool) -> Iterator[Value]:
    """An item has one media address, and a set has none."""
    room = is_item
    for name, text in values:
        yield (STAFF + "dao" if name == "media address" and not room else name), text
        room &= name != "media address"


def read_ead(root: Element, file: str) -> tuple[str, list[Sheet]]:
    """The finding aid's identifier, its sets and its items."""
    top = root.find("archdesc")
    if top is None:
        raise UnreadableFileError(
            worded("{file} has no archdesc, so it describes nothing.", file=file)
        )
    names = (root.find("eadheader/eadid"), root.find("control/recordid"), top.find("did/unitid"))
    shown = (words_of(name) for name in names if name is not None and not _is_internal(name))
    stated = next(filter(None, shown), "")
    finding_aid = stated or PurePath(file).stem
    header = [
        (STAFF + str(part.tag), " ".join(text_of(part).split())) for part in root if part is not top
    ]
    entries: dict[bool, list[Entry]] = {False: [], True: []}
    taken: Counter[str] = Counter()
    waiting = [(top, "", 1, _is_internal(root), False)]
    while waiting:
        unit, parent, position, closed, lifted = waiting.pop()
        values, components = _read_unit(unit)
        closed |= _is_internal(unit)
        # Not by position, which would move every IRI when one component is put in.
        telling = [text for name, text in values if name == "unitid"] or [
            text for name, text in values if name in ("unittitle", "unitdate")
        ]
        own = unit.get("id") or sha256(repr((parent, telling, closed)).encode()).hexdigest()[:12]
        own = own if parent else "archdesc"
        taken[own] += 1
        own += f" ({taken[own]})" * (taken[own] > 1)
        level = unit.get("otherlevel") or unit.get("level") or ""
        placing = [("eadid", finding_aid), ("component", own), ("parent", parent)]
        placing += [("position", str(position)), ("level", level), ("access", "closed" * closed)]
        lifted = not closed and (lifted or unit.get("audience", "").strip().lower() == "external")
        if lifted:
            placing.append((LOADED_AS, LoadedAs.UNRESTRICTED.value))
        said = [*placing, *_one_address(values, not components), *(() if parent else header)]
        entries[not components].append(Entry(line_of(unit), said, tuple(_date_remarks(unit))))
        numbered = reversed(list(enumerate(components, 1)))
        waiting += [
            (child, own, number, closed or hidden, lifted) for number, (child, hidden) in numbered
        ]
    profiles = {False: "ead-set", True: "ead-item"}
    sheets = [as_sheet(file, profiles[leaf], found) for leaf, found in entries.items() if found]
    sheets[0].notes += [] if stated else [_NAMED_AFTER_FILE]
    return finding_aid, sheets
