"""The people, bodies, places and subjects that EAD's elements name."""

import re
from collections.abc import Iterator

from kb.model.folding import fold
from kb.model.values.headings import Heading
from kb.model.values.languages import language_names
from loaders.reading.documents.prose import attribute, is_internal, one_line, without_stop
from loaders.reading.documents.xml import Element

Value = tuple[str, str]
ACCESS_POINTS = {
    **{name: name for name in ("persname", "corpname", "geogname", "subject")},
    **dict.fromkeys(("occupation", "function", "title", "name"), "subject"),
    "famname": "corpname",
}
_AGENTS = ("persname", "corpname", "famname", "name")
_SUBDIVISIONS = ("v", "x", "y", "z", "genre", "form", "topical", "general", "geographic")
_NOT_CREATORS = ("source", "donor", "dnr", "depositor", "dpt", "formerowner", "fmo")
_GOES_WITHOUT_SAYING = ("creator", "cre", "subject", "origination", "originatingbody")


def _parts(element: Element) -> tuple[list[str], list[str]]:
    """Those of its name, and its subdivisions."""
    parts = [part for part in element.findall("part") if not is_internal(part)]
    name, more = list[str](), list[str]()
    for part in parts:
        is_past = element.tag == "persname" and name and re.search(r"\d{4}", name[-1])
        is_subdivision = attribute(part, "localtype").lower() in _SUBDIVISIONS
        is_subdivision |= one_line(part).startswith("--") or element.tag == "geogname"
        (more if name and (more or is_past or is_subdivision) else name).append(one_line(part))
    if len(parts) < 2:
        first, *more = one_line(parts[0] if parts else element).split("--")
        return [first], more
    return name, more


def heading(element: Element, role: str = "", agency: str = "") -> Heading:
    """`agency` is whose number it is, where it names no source."""
    if is_internal(element):
        return Heading("")
    joint = ", " if element.tag == "persname" else ". " if element.tag in _AGENTS else " -- "
    if element.tag in (*_AGENTS, "geogname"):
        parts, more = _parts(element)
        subdivisions = " -- ".join(filter(None, map(without_stop, more)))
    else:
        parts, subdivisions = [one_line(p) for p in element.findall("part")], ""
        parts = parts if len(parts) > 1 else [one_line(element)]
    whole = len(parts) == 1 and not subdivisions and element.find("part") is None
    name = parts[0] if whole else joint.join(filter(None, map(without_stop, parts)))
    roles = (attribute(element, "role", "relator") or role, subdivisions)
    role = "; ".join(one for one in roles if one and fold(one) not in _GOES_WITHOUT_SAYING)
    number = attribute(element, "authfilenumber", "identifier")
    source = "" if "://" in number or not number else attribute(element, "source") or agency
    return Heading(name, role, f"{source}:{number}" if source else number)


def originators(element: Element, agency: str) -> Iterator[Value]:
    names = [child for child in element if child.tag in _AGENTS]
    for name in names or [element]:
        found = heading(name, label := attribute(element, "label"), agency)
        is_source = not {fold(label), fold(found.role)}.isdisjoint(_NOT_CREATORS)
        field = "originating body" if name.tag in ("corpname", "famname") else "origination"
        yield "source or contributor" if is_source else field, found.cell


def languages(element: Element) -> Iterator[Value]:
    """Written in Dutch and Welsh is a sentence, which names two languages."""
    text = one_line(element) or attribute(element, "langcode")
    if len(text.split()) < 3 and "," not in text:
        yield "language", text
        return
    names = (named.get("en", "") for named in language_names().values())
    found = sorted(
        (text.find(n), n) for n in names if n and re.search(rf"\b{re.escape(n)}\b", text)
    )
    yield from (("language", name) for _, name in found)
    yield "language", "" if found else attribute(element, "langcode")
    yield "note", text
