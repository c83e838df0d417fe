"""A DA/T 59 catalogue in XML (5.4.10). The standard gives no schema, so any plain layout is read."""

from collections.abc import Iterator

from kb.model.messages import worded
from kb.model.values.model import Remark
from loaders.mapping.headers import Header, HeaderIndex, forms_of
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.xml import Element, line_of, text_of
from loaders.reading.sheets import Sheet

_FEWEST_FIELDS = 3


def _name(leaf: Element) -> str:
    return leaf.get("name", "") if str(leaf.tag).lower() == "field" else str(leaf.tag)


def _attributes(element: Element) -> list[tuple[str, str]]:
    return [(str(name), str(text)) for name, text in element.items() if "}" not in str(name)]


def _values(record: Element) -> Iterator[tuple[str, str]]:
    for element in record.iter():
        if len(element) or element is record:
            yield from _attributes(element)
            loose = "".join([element.text or "", *(child.tail or "" for child in element)])
            yield from [(str(element.tag), loose)] if loose.strip() else ()
        else:
            yield _name(element), text_of(element)


def _looks_like_a_record(element: Element, index: HeaderIndex) -> bool:
    names = {_name(child) for child in element if not len(child)} | dict(
        _attributes(element)
    ).keys()
    return sum(index.knows_any(forms_of([Header(name)])) for name in names) >= _FEWEST_FIELDS


def read_dat59(root: Element, file: str, index: HeaderIndex) -> Sheet | None:
    """None if no element holds the standard's fields."""
    level = [root]
    while level and not any(_looks_like_a_record(element, index) for element in level):
        level = [child for element in level for child in element]
    if not level:
        return None
    tags = {element.tag for element in level if _looks_like_a_record(element, index)}
    records = [element for element in level if element.tag in tags]
    sheet = as_sheet(file, index.profile.id, (Entry(line_of(r), list(_values(r))) for r in records))
    inside = sum(len("".join(text_of(record).split())) for record in records)
    if inside < len("".join(text_of(root).split())):
        message = worded(
            "Text outside the elements {names} is not stored.",
            names=", ".join(sorted(map(str, tags))),
        )
        sheet.notes.append(Remark("warning", "outside-records", message, ""))
    return sheet
