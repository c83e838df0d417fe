"""The words, headings and links of EAD and EAC-CPF elements."""

import re
from collections.abc import Iterator

from kb.model.values.links import link_cell
from loaders.reading.documents.xml import Element

_BLOCKS = (
    *("p", "head", "item", "chronitem", "defitem", "row", "lb", "addressline", "bibref"),
    *("indexentry", "blockquote", "note", "descriptivenote", "chronItem", "abstract"),
    *("div", "li", "br", "h1", "h2", "h3", "h4"),
)
_SPACED = (
    *("part", "quantity", "unittype", "extent", "physfacet", "dimensions", "date", "event"),
    *("entry", "label", "fromDate", "toDate", "term", "placeEntry"),
)
_CLOSING_STOP = re.compile(r"(?<=[^\W_]{4})\.$")


def is_internal(element: Element) -> bool:
    return element.get("audience", "").strip().lower() == "internal"


def is_shown(element: Element, within: Element) -> bool:
    for step in (element, *element.iterancestors()):
        if step is within or is_internal(step):
            return step is within
    return True


def paragraphs(element: Element, everything: bool = False, headed: bool = True) -> str:
    """Without what is internal, unless `everything`."""
    pieces: list[str] = []
    waiting: list[Element | str] = [element]
    while waiting:
        if isinstance(current := waiting.pop(), str):
            pieces.append(current)
        elif everything or not is_internal(current):
            gap = "\0" if current.tag in _BLOCKS else " " * (current.tag in _SPACED)
            pieces += [gap, current.text or ""]
            waiting.append(gap)
            for child in reversed(current):
                own_heading = child.tag == "head" and current is element and not headed
                waiting += [child.tail or ""] + [child] * (not own_heading)
    return "\n".join(filter(None, (" ".join(p.split()) for p in "".join(pieces).split("\0"))))


def one_line(element: Element) -> str:
    return " ".join(paragraphs(element).split())


def attribute(element: Element, *names: str) -> str:
    """The first that it has, in whichever namespace."""
    found = {str(name).rpartition("}")[2]: value.strip() for name, value in element.items()}
    return next(filter(None, map(found.get, names)), "")


def without_stop(part: str) -> str:
    """MARC's punctuation, which joins the parts of a heading or closes it."""
    return _CLOSING_STOP.sub("", part.strip(" ,").removeprefix("--").strip())


def link_of(element: Element, caption: str = "") -> str:
    caption = attribute(element, "title", "linktitle") or one_line(element) or caption
    return link_cell(attribute(element, "href"), caption or attribute(element, "label"))


def links_in(element: Element) -> Iterator[str]:
    for inner in element.iterdescendants():
        if is_shown(inner, element) and (link := link_of(inner)):
            yield link
