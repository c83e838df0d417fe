"""The readers that a shape can name with vvs:reader: how to split a cell, and how to read a piece."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache

from kb.model.errors import UnreadableFileError
from kb.model.folding import fold, narrow
from kb.model.messages import worded
from kb.model.rdf import CONCEPT, VV
from kb.model.schema.ontology import Ontology, Vocabulary
from kb.model.schema.profile import Field
from kb.model.scripts import HAN, has_alphabet, is_han
from kb.model.values import file_names, measures
from kb.model.values.bodies import is_body
from kb.model.values.contents import read_contents
from kb.model.values.coordinates import LATITUDE, LONGITUDE, read_degrees
from kb.model.values.date_cells import read_date
from kb.model.values.headings import Heading, heading_in
from kb.model.values.languages import read_language
from kb.model.values.links import read_link
from kb.model.values.model import (
    Contents,
    Extension,
    Named,
    Number,
    Person,
    Place,
    Reference,
    Remark,
    Text,
    Transcript,
    Value,
    kept_as_typed,
)
from kb.model.values.names import as_body, as_likely_body, read_name, read_pseudonym, title_key
from kb.model.values.passages import read_passages
from kb.model.values.places import places_in, read_place
from kb.model.values.sittings import read_sittings
from kb.model.values.sources import read_source
from kb.model.values.splitting import (
    ANY_COMMA,
    ENUMERATION,
    LINE_OR_SEMICOLON,
    SEMICOLON,
    listed,
    says_none,
    says_unknown,
    split,
    take_lead_in,
)
from kb.model.values.terms import listed_terms, read_term
from kb.model.values.timed import read_timed

Splitter = Callable[[str, Field], Iterable[tuple[str, str]]]
Reader = Callable[[str, Field, Ontology], Value]

# A code may hold a list of names, as 馆-SH-QH-张三、李四-0001 does.
_BETWEEN_CODES = re.compile(f"[;；\n]|(?<![{HAN}])[、,，]|[、,，](?![{HAN}])")
_BETWEEN_POSITIONS = re.compile("[;；\n、,，]")
_BETWEEN_PEOPLE = re.compile("[;；\n、]")
_BETWEEN_IDENTIFIERS = re.compile(f"[;；\n]|(?<![{HAN}])[、，]|[、，](?![{HAN}])")
_COMMA_BETWEEN_WORDS = re.compile(r"，|(?<!\d),|,(?!\d)")
# audio/wav is one format, and so is H.264/AVC.
_TWO_FORMATS = re.compile(
    r"(?!audio|video|image|text|font)[a-z\d]{2,5}(?: ?/ ?[a-z\d]{2,5})+", re.I
)
_PLACE_OR_TIME = Remark(
    "note",
    "place-or-time",
    worded("This is kept as text, since it may be a place or a time."),
    worded("Head the column 范围-空间 or 范围-时间."),
)
_BEARER = CONCEPT["contentType/bearers"]
_NUMBER_FORM = re.compile(r"\d+\.0|\d\.\d+E\+\d\d")
_AS_A_NUMBER = Remark(
    "warning",
    "code-as-number",
    worded("This code looks as if a program had rewritten it as a number."),
    worded("Format the column as text, and type the code again."),
)


def _whole(text: str, _: Field) -> Iterable[tuple[str, str]]:
    return [("", text)]


def _at(separator: re.Pattern[str], keep_empty: bool = False) -> Splitter:
    return lambda text, _: [("", piece) for piece in split(text, separator, keep_empty)]


def _list(inner: re.Pattern[str]) -> Splitter:
    return lambda text, field: listed(text, inner, field.lead_in)


def _names(text: str, field: Field) -> Iterable[tuple[str, str]]:
    # The comma in "Hong, Gildong" is part of the name.
    return listed(text, ENUMERATION if has_alphabet(text) else ANY_COMMA, field.lead_in)


def _dates(text: str, field: Field) -> Iterable[tuple[str, str]]:
    # The comma in "June 13, 2006" is part of the date.
    return listed(text, ENUMERATION if re.search("[A-Za-z]{3}", text) else ANY_COMMA, field.lead_in)


def _codes(text: str, field: Field) -> Iterable[tuple[str, str]]:
    # "MS 9, Box 2" is one shelf mark, where only one is wanted.
    is_one = not field.repeats and re.search(r"[A-Za-z]\.? \w+, ", text)
    return _at(_BETWEEN_IDENTIFIERS if is_one else _BETWEEN_CODES)(text, field)


def _formats(text: str, field: Field) -> Iterable[tuple[str, str]]:
    for role, piece in listed(text, ANY_COMMA, field.lead_in):
        several = _TWO_FORMATS.fullmatch(piece)
        yield from ((role, one.strip()) for one in (piece.split("/") if several else [piece]))


def _vocabulary(field: Field) -> Vocabulary:
    if field.vocabulary is None:
        raise UnreadableFileError(f"The shape <{field.shape}> needs sh:in or vvs:vocabulary.")
    return field.vocabulary


def _terms(text: str, field: Field) -> Iterable[tuple[str, str]]:
    return listed_terms(text, field, _vocabulary(field))


def _text_only(read: Callable[[str], Value]) -> Reader:
    """A structured value, where "unknown" is as good as any other."""
    return lambda text, *_: Text(text) if says_unknown(text) else read(text)


def _name_of(kind: str) -> Reader:
    return lambda text, _, ontology: read_name(text, kind, ontology.lexicon)


def _number(parse: Callable[[str], int | None], expected: str) -> Reader:
    def read(text: str) -> Value:
        number = parse(text)
        if number is not None:
            return Number(text, number)
        return Text(text) if says_none(text) else kept_as_typed(text, expected)

    return _text_only(read)


def _unknown_code(text: str, field: Field) -> Text:
    message = worded("An identifier cannot be unknown.")
    remark = Remark(
        "error", "unknown-identifier", message, worded("Give the record one of its own.")
    )
    return Text(text, remark=remark if field.in_key and field.required else None)


def _code(text: str, field: Field, _: Ontology) -> Value:
    if says_unknown(text):
        return _unknown_code(text, field)
    return Text(
        text, key=narrow(text), remark=_AS_A_NUMBER if _NUMBER_FORM.fullmatch(text) else None
    )


def _file_name(text: str, field: Field, _: Ontology) -> Value:
    if says_unknown(text):
        return _unknown_code(text, field)
    return file_names.read_file_name(text, field.file_letter)


def _extension(text: str, field: Field, ontology: Ontology) -> Value:
    name, body = take_lead_in(text)
    concept = _vocabulary(field).find(name)
    # 纪文远（1954至今），男，汉族 starts with a name.
    is_bearer = concept == _BEARER
    people = (split(piece, ANY_COMMA)[0] for piece in split(body, _BETWEEN_PEOPLE) if is_bearer)
    found = (read_name(person, VV.Person, ontology.lexicon) for person in people if person)
    named = [p for p in found if isinstance(p, Person) and is_han(p.name) and len(p.name) < 5]
    return Extension(text, concept, body, key=name, mentions=tuple((VV.bearer, p) for p in named))


def _applicant(text: str, field: Field, ontology: Ontology) -> Value:
    """Stays text, and names places or bodies."""
    mentions: list[tuple[str, Named]] = []
    for piece in split(text, _BETWEEN_POSITIONS):
        place = read_place(piece, field.language, ontology.lexicon)
        if isinstance(place, Place) and (place.code or not is_body(piece, ontology.lexicon, False)):
            mentions.append((VV.applicantPlace, place))
        elif isinstance(place, Place):
            mentions.append((VV.applicantBody, as_body(piece)))
    return Text(text, mentions=tuple(mentions))


def _coverage(text: str, field: Field, ontology: Ontology) -> Value:
    places = [read_place(p, field.language, ontology.lexicon) for p in split(text, ANY_COMMA)]
    known = [p for p in places if isinstance(p, Place) and (p.code or p.within)]
    remark = _PLACE_OR_TIME if len(known) < len(places) else None
    return Text(text, mentions=tuple((VV.place, place) for place in known), remark=remark)


def _subjects_in(text: str) -> list[str]:
    # The comma in "Weaving, Hand" is part of the heading, and that in 1,000 of the number.
    return [text] if has_alphabet(text) else split(text, _COMMA_BETWEEN_WORDS) or [text]


_LISTED_WITH_COMMAS = {"subject": _subjects_in, "place": places_in}


def _barred_by(role: str, ontology: Ontology) -> frozenset[str]:
    roles = ontology.lexicon.section("roles")
    return frozenset(VV[name] for name in roles.values() if name != roles.get(fold(role)))


def _read_piece(role: str, piece: str, field: Field, ontology: Ontology) -> list[Value]:
    pieces = _LISTED_WITH_COMMAS.get(field.reader, lambda whole: [whole])(piece)
    if field.reader == "agent":
        agent = read_name(piece, VV.Agent, ontology.lexicon, role)
        values = [as_likely_body(agent, ontology.lexicon) if field.mostly_bodies else agent]
    else:
        values = [READERS[field.reader][1](one, field, ontology) for one in pieces]
    if field.reader == "related":
        values += [Reference(name, key=narrow(name)) for name in file_names.named_in(piece)]
    if pieces != [piece] and isinstance(first := values[0], Named):
        values[0] = replace(first, formerly=(*first.formerly, fold(piece)))
    if not role:
        return values
    barred = _barred_by(role, ontology) if field.copy_when else frozenset()
    return [replace(value, role=role, barred_from=barred) for value in values]


def _read_heading(heading: Heading, field: Field, ontology: Ontology) -> Value:
    value = READERS[field.reader][1](heading.name, field, ontology)
    value = as_likely_body(value, ontology.lexicon) if field.mostly_bodies else value
    if not isinstance(value, Named):
        return value
    remark = None if isinstance(value, Person) else value.remark
    return replace(
        value, role=heading.role, authority=heading.authority, is_whole=True, remark=remark
    )


NAMING = ("person", "agent", "organization", "place", "event", "subject")
READERS: dict[str, tuple[Splitter, Reader]] = {
    "text": (_whole, lambda text, *_: Text(text)),
    "phrase": (_at(SEMICOLON), lambda text, *_: Text(text)),
    "label": (_list(ANY_COMMA), lambda text, *_: Text(text)),
    "name": (_at(SEMICOLON), lambda text, *_: Text(text, key=title_key(text))),
    "positional": (_at(_BETWEEN_POSITIONS, keep_empty=True), lambda text, *_: Text(text)),
    "address": (_at(re.compile(r"\s*\n|\s+;\s*|;\s*(?=http)")), lambda text, *_: Text(text)),
    "code": (_codes, _code),
    "identifier": (_whole, _code),
    "reference": (_at(_BETWEEN_CODES), lambda text, *_: Reference(text, key=narrow(text))),
    "source": (_at(LINE_OR_SEMICOLON), lambda text, *_: read_source(text)),
    "count": (_at(_BETWEEN_PEOPLE), _number(measures.parse_count, worded("a whole number"))),
    "size": (_at(SEMICOLON), _number(measures.parse_size, worded("a number of bytes, or as 82MB"))),
    "duration": (
        _at(SEMICOLON),
        _number(measures.parse_duration, worded("01:30:00, or as 1.5小时")),
    ),
    "date": (_dates, lambda text, field, ontology: read_date(text, field, ontology.lexicon)),
    "term": (_terms, lambda text, field, _: read_term(text, field, _vocabulary(field))),
    "language": (_list(ANY_COMMA), lambda text, _, ontology: read_language(text, ontology)),
    "extension": (_whole, _extension),
    "person": (_names, _name_of(VV.Person)),
    "agent": (_names, _name_of(VV.Agent)),
    "organization": (_list(ENUMERATION), _name_of(VV.Organization)),
    "place": (
        _list(ENUMERATION),
        lambda text, f, ontology: read_place(text, f.language, ontology.lexicon),
    ),
    "link": (_whole, lambda text, *_: read_link(text)),
    "applicant": (_whole, _applicant),
    "coverage": (_at(SEMICOLON), _coverage),
    "latitude": (_whole, lambda text, *_: read_degrees(text, LATITUDE)),
    "longitude": (_whole, lambda text, *_: read_degrees(text, LONGITUDE)),
    "names": (_names, lambda text, *_: Text(text)),
    "format": (_formats, lambda text, *_: Text(text)),
    "related": (_whole, lambda text, *_: Text(text)),
    "event": (_list(ENUMERATION), _name_of(VV.Event)),
    "subject": (_list(ENUMERATION), _name_of(VV.Subject)),
    "project": (_at(SEMICOLON), _name_of(VV.Project)),
    "collection": (_at(SEMICOLON), _name_of(VV.Collection)),
    "element": (_at(LINE_OR_SEMICOLON), _name_of(VV.HeritageElement)),
    "fileName": (_at(file_names.SEPARATOR), _file_name),
    "fileList": (_whole, lambda text, *_: file_names.read_file_list(text)),
    "contents": (_whole, _text_only(read_contents)),
    "timed": (_whole, lambda text, *_: Contents(text, read_timed(text))),
    "transcript": (_whole, lambda text, *_: Transcript(text, read_timed(text))),
    "sittings": (_whole, _text_only(read_sittings)),
    "extent": (_whole, _text_only(measures.read_extent)),
    "pseudonym": (_at(LINE_OR_SEMICOLON, keep_empty=True), lambda text, *_: read_pseudonym(text)),
    "passages": (_whole, lambda text, *_: read_passages(text)),
}


def is_never_split(field: Field) -> bool:
    """Whether two values need two cells."""
    return READERS[field.reader][0] is _whole


@lru_cache(maxsize=32768)
def read_cell(text: str, field: Field, ontology: Ontology) -> tuple[Value, ...]:
    if field.reader not in READERS:
        raise UnreadableFileError(
            f"The shape <{field.shape}> names the reader {field.reader!r}. "
            f"Use one of: {', '.join(READERS)}."
        )
    splitter, reader = READERS[field.reader]
    if field.reader in NAMING and (heading := heading_in(text)):
        return (_read_heading(heading, field, ontology),)
    pieces = splitter(text, field)
    values = tuple(v for role, piece in pieces for v in _read_piece(role, piece, field, ontology))
    if not values and field.restricts:
        # Separators alone must not pass for an empty access cell.
        return (reader(text, field, ontology),)
    return values


def one_each(values: tuple[Value, ...], subjects: int) -> tuple[Value, ...]:
    """Text is never split, but for two narrators 工人、农民 is two values."""
    if len(values) > 1 or type(values[0]) is not Text:
        return values
    pieces = split(values[0].text, _BETWEEN_PEOPLE)
    return tuple(map(Text, pieces)) if len(pieces) == subjects else values
