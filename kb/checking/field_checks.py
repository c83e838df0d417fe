"""The checks that a shape can name with vvs:check, and that need only the record itself."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from kb.derivation.graph.matches import is_outside_iri, is_own_id
from kb.model.description import Description
from kb.model.folding import fold, narrow, simplified
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.rdf import CONCEPT, DCTERMS, SKOS, VV
from kb.model.schema.ontology import Ontology
from kb.model.schema.profile import Field
from kb.model.scripts import is_han
from kb.model.values.model import Extension, Number, Place, Remark, Term, Value, When
from kb.model.values.sources import number_remark
from kb.model.values.splitting import says_none, says_unknown, take_lead_in

Check = Callable[[Description, Field, Value, Ontology], Remark | None]
_OF_NO_KIND = (CONCEPT["value/unknown"], CONCEPT["paperKind/other"])


def field_problems(record: Description, ontology: Ontology) -> Iterator[Problem]:
    for path, values in record.values.items():
        field = record.profile.fields[path]
        for check in filter(None, map(_CHECKS.get, field.checks)):
            for value in values:
                if remark := check(record, field, value, ontology):
                    yield record.problem(path, remark, value.text)
        if field.only_for and (remark := _of_another_kind(record, field, ontology)):
            yield record.problem(path, remark, values[0].text)


def _of_another_kind(record: Description, field: Field, ontology: Ontology) -> Remark | None:
    kinds = [term.concept for term in record.get(DCTERMS.type, Term)]
    is_said = not all(says_none(v.text) or says_unknown(v.text) for v in record.values[field.path])
    if not (kinds and is_said) or kinds[0] in _OF_NO_KIND or any(map(record.holds, field.only_for)):
        return None
    names = " | ".join(ontology.label(concept, field.language) for concept in field.only_for)
    message = worded("This field is for another kind of material ({names}).", names=names)
    return Remark("warning", "other-kind", message, worded("Empty it, or correct the kind."))


def _collection_number(record: Description, _: Field, number: Value, __: Ontology) -> Remark | None:
    """DA/T 59: [collector-]topic area-theme-narrator-item number."""
    paths = (VV.topicAreaCode, VV.themeCode, VV.narrator, VV.itemNumber)
    if not all(path in record.values for path in paths):
        return None
    area, theme, narrators, item = ([v.text for v in record.values[path]] for path in paths)
    for narrator in (*narrators, "、".join(narrators)):
        ending = fold(f"{area[0]}-{theme[0]}-{narrator}-{item[0]}")
        if re.fullmatch(f"(?:.+-)?{re.escape(ending)}", fold(number.text)):
            return None
    message = worded("The number disagrees with the record's codes, narrator or item number.")
    remedy = worded(
        "It should end in {area}-{theme}-{narrator}-{item}.",
        area=area[0],
        theme=theme[0],
        narrator=narrators[0],
        item=item[0],
    )
    return Remark("warning", "collection-number", message, remedy)


def _age(record: Description, field: Field, age: Value, _: Ontology) -> Remark | None:
    ages = record.values[field.path]
    birth = record.births[ages.index(age)] if len(ages) == len(record.births) else None
    born = birth and birth.year
    years = [when.year for when in record.get(VV.recordedOn, When) if when.year]
    # Ages are often counted from one, so two years either way are let pass.
    if isinstance(age, Number) and born and years and abs(years[0] - born - age.number) > 2:
        message = worded(
            "The dates make the narrator about {age}, not {stated}.",
            age=years[0] - born,
            stated=age.number,
        )
        return Remark(
            "warning", "age", message, worded("Check the age, the birth date and 采集时间.")
        )
    return None


def _content_type(record: Description, _: Field, value: Value, ontology: Ontology) -> Remark | None:
    concept = value.concept if isinstance(value, Term | Extension) else None
    owners = ontology.graph.objects(concept, SKOS.related) if concept else []
    categories = record.keys(VV.heritageCategory)
    if not owners or not categories or set(owners) & set(categories):
        return None
    names = " | ".join(ontology.label(c, record.profile.standard.language) for c in owners)
    message = worded("This content type belongs to another category ({names}).", names=names)
    return Remark(
        "warning", "content-type", message, worded("Use a common type or one of this category.")
    )


def _match_target(_: Description, __: Field, value: Value, ___: Ontology) -> Remark | None:
    if is_own_id(value.text) or is_outside_iri(value.text):
        return None
    return Remark(
        "error",
        "address",
        worded("This is not a web address."),
        worded("Give one that starts with https:// or http://."),
    )


@lru_cache(maxsize=4096)
def _initials(name: str) -> list[list[str]]:
    """Of each character, for each of its readings."""
    from pypinyin import Style, pinyin

    usual = pinyin(name, Style.FIRST_LETTER)
    every = (pinyin(one, Style.FIRST_LETTER, heteronym=True)[0] for one in name)
    return [[c.upper() for c in (*first, *more)] for first, more in zip(usual, every, strict=True)]


def _initials_of(path: str) -> Check:
    def check(record: Description, _: Field, code: Value, __: Ontology) -> Remark | None:
        name = "".join(re.findall(r"\w", "".join(v.text for v in record.values.get(path, ()))))
        if not is_han(name) or says_unknown(name):
            return None
        # 政治类 has the code ZZ.
        letters, typed = _initials(name), narrow(code.text).upper()
        letters = letters[:-1] if name[-1] in "类類" and len(typed) != len(name) else letters
        if len(typed) == len(letters) and all(map(list.__contains__, letters, typed)):
            return None
        message = worded(
            "A code is the pinyin initials of its name: {code} for {name}.",
            code="".join(readings[0] for readings in letters),
            name=name,
        )
        return Remark("warning", "initials", message, worded("Correct the name or the code."))

    return check


def _against_recording(code: str, is_wrong: Callable[[When, When], bool], message: str) -> Check:
    def check(record: Description, _: Field, value: Value, __: Ontology) -> Remark | None:
        recorded = record.get(VV.recordedOn, When)
        if isinstance(value, When) and recorded and all(is_wrong(value, on) for on in recorded):
            remedy = worded("Compare it with {date}.", date=recorded[0].text)
            return Remark("warning", code, message, remedy)
        return None

    return check


def _is_before(one: When, other: When) -> bool:
    return bool(one.latest and other.earliest and one.latest < other.earliest)


def _after_its_start(record: Description, field: Field, end: Value, _: Ontology) -> Remark | None:
    """A shape compares one start with one end, but cannot pair several."""
    starts, ends = record.values.get(VV.eventStart, ()), record.values[field.path]
    start = starts[ends.index(end)] if len(starts) == len(ends) > 1 else None
    if isinstance(start, When) and isinstance(end, When) and _is_before(end, start):
        message = worded(
            "This date is impossible: {reason}.", reason=worded("it ends before it starts")
        )
        return Remark("error", "date", message, worded("Compare it with {date}.", date=start.text))
    return None


def _form(fits: Callable[[str], object], remark: Remark) -> Check:
    def check(_: Description, __: Field, value: Value, ___: Ontology) -> Remark | None:
        text = value.text
        return None if fits(text) or says_unknown(text) or says_none(text) else remark

    return check


def _lead_in(record: Description, field: Field, value: Value, _: Ontology) -> Remark | None:
    if (
        value.role
        or take_lead_in(value.text)[0]
        or says_unknown(value.text)
        or says_none(value.text)
    ):
        return None
    if "leadInIfSeveral" in field.checks and len(record.values[field.path]) < 2:
        return None
    message = worded("This needs a lead-in that says what it is.")
    remedy = worded("Put one before it with a colon, as in 使用权限：, 受访人： or 采集地点：.")
    return Remark("warning", "lead-in", message, remedy)


def _with_code(_: Description, __: Field, value: Value, ontology: Ontology) -> Remark | None:
    code = ontology.graph.text(value.concept, SKOS.notation) if isinstance(value, Term) else ""
    # Taiwan's and Korea's codes are not the standard's.
    code = (
        value.code if isinstance(value, Place) and re.fullmatch(r"\d{6}|\D+", value.code) else code
    )
    if not code or value.remark or re.search(r"\d|\([A-Z]{2}\)", narrow(value.text)):
        return None
    remedy = worded("Write {name}({known}).", name=value.text, known=code)
    return Remark("note", "missing-code", worded("The standard asks for its code too."), remedy)


def _both_coordinates(record: Description, *_: object) -> Remark | None:
    if VV.latitude in record.values and VV.longitude in record.values:
        return None
    message = worded("A position needs a latitude and a longitude.")
    return Remark("warning", "coordinate", message, worded("Give both, or neither."))


_NOT_A_LIST = Remark(
    "warning",
    "list-name",
    worded("This is not the name of a list."),
    worded("Give it whole, as in 第五批国家级非物质文化遗产代表性项目名录."),
)
_NOT_A_FORMAT = Remark(
    "warning", "file-format", worded("This is not a file format."), worded("Name one, such as MP3.")
)
_NOT_SIMPLIFIED = Remark(
    "warning",
    "script",
    worded("Clause 9.4 asks for simplified characters."),
    worded("Write it so, and keep this form in 并列名称 if it matters."),
)

_CHECKS: dict[str, Check] = {
    "matchTarget": _match_target,
    "collectionNumber": _collection_number,
    "age": _age,
    "contentType": _content_type,
    "isbn": lambda _, __, value, ___: number_remark("ISBN", value.text.removeprefix("ISBN")),
    "topicInitials": _initials_of(VV.topicArea),
    "themeInitials": _initials_of(VV.collection),
    "yearOfCollecting": _against_recording(
        "collecting-year",
        lambda year, on: _is_before(year, on) or _is_before(on, year),
        worded("This is not the year of collecting, from which retention is counted."),
    ),
    "beforeInterview": _against_recording(
        "date-order",
        lambda start, on: _is_before(on, start),
        worded("The event starts after the interview that tells of it."),
    ),
    "afterCollecting": _against_recording(
        "date-order", _is_before, worded("This comes before the date of collecting.")
    ),
    "afterItsStart": _after_its_start,
    "listName": _form(re.compile("名[录錄单單]").search, _NOT_A_LIST),
    "fileFormat": _form(re.compile("[A-Za-zＡ-Ｚａ-ｚ]").search, _NOT_A_FORMAT),
    "simplified": _form(lambda text: simplified(text) == text, _NOT_SIMPLIFIED),
    "leadIn": _lead_in,
    "leadInIfSeveral": _lead_in,
    "withCode": _with_code,
    "bothCoordinates": _both_coordinates,
}
