"""The order in which a field's values were typed, and their languages, which plain RDF would lose."""

from collections.abc import Callable, Iterable
from zlib import crc32

from kb.model.kinds import short_id
from kb.model.rdf import is_literal, lexical, literal, shorten


def _mark(term: str) -> str:
    """The same under any base IRI."""
    return f"{crc32((term if is_literal(term) else short_id(term)).encode()):08x}"


def language_mark(language: str, text: str) -> str:
    """A value for vv:valueLanguage."""
    return f"{language} {_mark(literal(text))}"


def languages_of(marks: Iterable[str]) -> Callable[[str], str]:
    """For a text, its language if the marks give one."""
    known = {mark: language for language, _, mark in (one.rpartition(" ") for one in marks)}
    return lambda text: known.get(_mark(literal(text)), "")


def order_literal(path: str, terms: Iterable[str]) -> str:
    """A value for vv:valueOrder."""
    return literal(" ".join((shorten(path), *map(_mark, terms))))


def typed_place(orders: Iterable[str], path: str) -> Callable[[str], int]:
    """A sort key for the values of a property, from its subject's vv:valueOrder.

    A property that gathers several fields has them field by field. What has no place comes last.
    """
    lists = sorted(
        (lexical(o).split() for o in orders), key=lambda o: (o[:1] != [shorten(path)], o)
    )
    marks = dict.fromkeys(mark for listed in lists for mark in listed[1:])
    places = {mark: place for place, mark in enumerate(marks)}
    return lambda term: places.get(_mark(term), len(places)) if places else 0
