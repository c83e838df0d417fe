"""The elements of EAD 2002."""

from urllib.parse import quote

from lxml import etree

from loaders.reading.documents.xml import Element

_EAD, _XLINK = "urn:isbn:1-931666-22-9", "http://www.w3.org/1999/xlink"
LEVELS = {"fonds", "series", "file", "collection", "recordgrp", "item", "class"}
LEVELS |= {"subfonds", "subgrp", "subseries"}


def new_document(identifier: str, title: str) -> Element:
    root = etree.Element(f"{{{_EAD}}}ead", nsmap={None: _EAD, "xlink": _XLINK})
    header = add(root, "eadheader")
    add(header, "eadid", identifier)
    add(add(add(header, "filedesc"), "titlestmt"), "titleproper", title)
    return root


def add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    filled = {name: value for name, value in attributes.items() if value}
    element = etree.SubElement(parent, f"{{{_EAD}}}{tag}", filled)
    element.text = text
    return element


def add_note(parent: Element, tag: str, head: str, text: str, **attributes: str) -> None:
    note = add(parent, tag, **attributes)
    if head:
        add(note, "head", head)
    for line in text.split("\n"):
        add(note, "p", line)


def add_link(parent: Element, tag: str, address: str, caption: str, audience: str) -> None:
    said = {"type": "simple", "href": quote(address, safe="%/:?#&=@+,;!$'()*~"), "title": caption}
    link = add(parent, tag, audience=audience)
    link.attrib.update({f"{{{_XLINK}}}{name}": value for name, value in said.items() if value})
