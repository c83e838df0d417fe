"""XML from strangers: nothing outside the file is ever read."""

import re
from html import unescape
from html.entities import html5

from lxml import etree

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from loaders.reading import limits
from loaders.reading.encodings import decode, marked_encoding

Element = etree._Element
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_NAMED_CHARACTER = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(\w+;)", re.S)


def _text(content: bytes, file: str, encoding: str | None) -> str:
    declared = _DECLARED.match(content)
    named = encoding or (declared[1].decode() if declared else None)
    if not (marked_encoding(content) or encoding):
        try:
            # An editor that saves as UTF-8 leaves the declaration as it was.
            return content.decode()
        except UnicodeError:
            pass
    return decode(content, file, named)


def _with_named_characters(text: str) -> str:
    """&eacute; and its like come from a DTD, which is never fetched."""
    own = {f"{name};" for name in re.findall(r"<!ENTITY\s+(\w+)", text)}

    def number(found: re.Match[str]) -> str:
        if found[1] not in html5 or found[1] in own:
            return found[0]
        return "".join(f"&#{ord(character)};" for character in unescape(found[0]))

    return _NAMED_CHARACTER.sub(number, text) if "<!DOCTYPE" in text else text


def parse_xml(content: bytes, file: str, encoding: str | None = None) -> Element:
    """With its namespaces taken off."""
    root = parse_with_namespaces(content, file, encoding)
    for element in root.iter(etree.Element):
        element.tag = str(element.tag).rpartition("}")[2]
    return root


def parse_with_namespaces(content: bytes, file: str, encoding: str | None = None) -> Element:
    text = _with_named_characters(_DECLARATION.sub(r"\1", _text(content, file, encoding)))
    # huge_tree lifts the limits on depth and on one text, but not that on entities.
    parser = etree.XMLParser(
        resolve_entities="internal",
        load_dtd=False,
        no_network=True,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        raise _refusal(str(error.msg), error.lineno or 1, file) from None
    depth = 0
    for event, _ in etree.iterwalk(root, ("start", "end")):
        depth += 1 if event == "start" else -1
        if depth > limits.NESTING:
            raise limits.too_deep(file)
    return root


def _refusal(reason: str, line: int, file: str) -> UnreadableFileError:
    if "Excessive depth" in reason:
        return limits.too_deep(file)
    if "amplification" in reason or "loop" in reason:
        message = worded(
            "{file}: its entities expand past the limit. Write their text out.", file=file
        )
    elif entity := re.match("Entity '(.+)' not defined", reason):
        message = worded(
            "{file}: line {line} uses the entity {name}, whose text is not in the file, and nothing "
            "outside it is read. Write the text out.",
            file=file,
            line=line,
            name=entity[1],
        )
    else:
        message = worded(
            "{file} is cut short or not well-formed XML at line {line} ({reason}). Export it again.",
            file=file,
            line=line,
            reason=" ".join(re.sub(r", line \d+, column \d+", "", reason).split()),
        )
    return UnreadableFileError(message)


def text_of(element: Element | None) -> str:
    return "" if element is None else "".join(map(str, element.itertext()))


def words_of(element: Element | None) -> str:
    """Its text, without the line breaks that only lay out the file."""
    return " ".join(text_of(element).split())


def line_of(element: Element) -> int:
    return element.sourceline or 1
