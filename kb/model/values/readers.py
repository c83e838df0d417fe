"""The readers that a shape can name with vvs:reader: how to split a cell, and how to read a piece."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache

from kb.model.errors import UnreadableFileError
from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.rdf import VV
from kb.model.schema.ontology import Ontology, Vocabulary
from kb.model.schema.profile import Field
from kb.model.values import file_names, measures
from kb.model.values.calendars import ImpossibleDateError, NotADateError
from kb.model.values.contents import read_contents
from kb.model.values.dates import parse_date
from kb.model.values.languages import read_language
from kb.model.values.model import (
    Contents,
    Extension,
    Faulty,
    Number,
    Period,
    Reference,
    Remark,
    Text,
    Transcript,
    Value,
    When,
    kept_as_typed,
)
from kb.model.values.names import read_name, read_pseudonym, title_key
from kb.model.values.passages import is_for_good, read_passages, years_in
from kb.model.values.places import read_place
from kb.model.values.sittings import read_sittings
from kb.model.values.sources import read_source
from kb.model.values.splitting import (
    ANY_COMMA,
    ENUMERATION,
    LINE_OR_SEMICOLON,
    SEMICOLON,
    lifts,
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
_BETWEEN_CODES = re.compile("[;；\n]|(?<![\u3400-\u9fff])[、,，]|[、,，](?![\u3400-\u9fff])")
_BETWEEN_POSITIONS = re.compile("[;；\n、,，]")
_ALPHABETIC = re.compile("[A-Za-z\u00c0-\u052f]")
_NUMBER_FORM = re.compile(r"\d+\.0|\d\.\d+E\+\d\d")
_AS_A_NUMBER = Remark(
    "warning",
    "code-as-number",
    worded("This code looks as if a program had rewritten it as a number."),
    worded("Format the column as text, and type the code again."),
)
_FAR_AHEAD = Remark(
    "warning",
    "far-ahead",
    worded("This date lies centuries ahead."),
    worded("Correct the year, or name its era, as in 단기 4281년."),
)
_LONG_PAST = Remark(
    "error",
    "date",
    worded("No embargo ended so long ago. A spreadsheet may have turned a year into this date."),
    worded("Format the column as text, and type the date again."),
)
_DATE_FORMS = worded("Write YYYYMMDD or YYYY-MM-DD, with 00 for a part that is not known.")


def _whole(text: str, _: Field) -> Iterable[tuple[str, str]]:
    return [("", text)]


def _at(separator: re.Pattern[str], keep_empty: bool = False) -> Splitter:
    return lambda text, _: [("", piece) for piece in split(text, separator, keep_empty)]


def _list(inner: re.Pattern[str]) -> Splitter:
    return lambda text, field: listed(text, inner, field.lead_in)


def _names(text: str, field: Field) -> Iterable[tuple[str, str]]:
    # The comma in "Hong, Gildong" is part of the name.
    return listed(text, ENUMERATION if _ALPHABETIC.search(text) else ANY_COMMA, field.lead_in)


def _dates(text: str, field: Field) -> Iterable[tuple[str, str]]:
    # The comma in "June 13, 2006" is part of the date.
    return listed(text, ENUMERATION if re.search("[A-Za-z]{3}", text) else ANY_COMMA, field.lead_in)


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
    return lambda text, *_: read_name(text, kind)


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


def _checked(when: When, field: Field) -> Value:
    if field.governs and when.earliest and not when.latest:
        # "2030~" must not pass for an embargo without an end.
        raise NotADateError
    if field.governs and when.latest and when.latest.year < 1912:
        # A cell formatted as a date turns the year 2030 into 1905-07-22.
        return Faulty(when.text, remark=_LONG_PAST)
    if not field.governs and any(day and day.year >= 2200 for day in (when.earliest, when.latest)):
        return replace(when, remark=_FAR_AHEAD)
    return when


def _date(text: str, field: Field, _: Ontology) -> Value:
    if field.governs and (years := years_in(text)):
        return Period(text, None, None, "unknown", years=years)
    try:
        return _checked(parse_date(text, field.republic_years), field)
    except ImpossibleDateError as error:
        reason = error.args[0]
        message = worded("This date is impossible: {reason}.", reason=reason)
    except NotADateError:
        if field.governs and (says_none(text) or lifts(text) or is_for_good(text)):
            return When(text, None, None, "unknown")
        if field.prose_allowed:
            message = worded(
                "This is not a date that can be read. It is kept as typed, with no bounds."
            )
            remark = Remark("warning", "unparsed", message, _DATE_FORMS)
            return When(text, None, None, "unknown", remark=remark)
        message = worded("This is not a date that can be read.")
    return Faulty(text, remark=Remark("error", "date", message, _DATE_FORMS))


def _extension(text: str, field: Field, _: Ontology) -> Value:
    name, body = take_lead_in(text)
    return Extension(text, _vocabulary(field).find(name), body, key=name)


def _with_role(value: Value, role: str) -> Value:
    return replace(value, role=role) if role else value


READERS: dict[str, tuple[Splitter, Reader]] = {
    "text": (_whole, lambda text, *_: Text(text)),
    "phrase": (_at(SEMICOLON), lambda text, *_: Text(text)),
    "label": (_list(ANY_COMMA), lambda text, *_: Text(text)),
    "name": (_at(SEMICOLON), lambda text, *_: Text(text, key=title_key(text))),
    "positional": (_at(_BETWEEN_POSITIONS, keep_empty=True), lambda text, *_: Text(text)),
    "address": (_at(re.compile(r"\s*\n|\s+;\s*|;\s*(?=http)")), lambda text, *_: Text(text)),
    "code": (_at(_BETWEEN_CODES), _code),
    "identifier": (_whole, _code),
    "reference": (_at(_BETWEEN_CODES), lambda text, *_: Reference(text, key=narrow(text))),
    "source": (_at(LINE_OR_SEMICOLON), lambda text, *_: read_source(text)),
    "count": (_at(SEMICOLON), _number(measures.parse_count, worded("a whole number"))),
    "size": (_at(SEMICOLON), _number(measures.parse_size, worded("a number of bytes, or as 82MB"))),
    "duration": (
        _at(SEMICOLON),
        _number(measures.parse_duration, worded("01:30:00, or as 1.5小时")),
    ),
    "date": (_dates, _date),
    "term": (_terms, lambda text, field, _: read_term(text, field, _vocabulary(field))),
    "language": (_list(ANY_COMMA), lambda text, _, ontology: read_language(text, ontology)),
    "extension": (_whole, _extension),
    "person": (_names, _name_of(VV.Person)),
    "agent": (_names, _name_of(VV.Agent)),
    "organization": (_list(ENUMERATION), _name_of(VV.Organization)),
    "place": (_list(ENUMERATION), lambda text, *_: read_place(text)),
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
    values = tuple(
        _with_role(reader(piece, field, ontology), role) for role, piece in splitter(text, field)
    )
    if not values and field.restricts:
        # Separators alone must not pass for an empty access cell.
        return (reader(text, field, ontology),)
    return values
