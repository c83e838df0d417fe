"""Places: the divisions that a name starts with, what lies within those, and a code typed beside it."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache

from kb.model.folding import fold, narrow, simplified
from kb.model.messages import worded
from kb.model.rdf import VV
from kb.model.schema.lexicon import Lexicon, shipped_lexicon
from kb.model.scripts import has_alphabet, has_han, has_hangul
from kb.model.values import divisions
from kb.model.values.divisions import KOREA, MAINLAND, TAIWAN, Division, Path
from kb.model.values.model import Place, Remark, Unknown, Value
from kb.model.values.splitting import ANY_COMMA, says_none, says_unknown, split

_REGIONS = {"zh-Hans": MAINLAND, "zh-Hant": TAIWAN, "ko": KOREA}
_WITH_CODE = re.compile(r"(.*?) ?\((\d{5,}|[A-Z]{2})\)|()(\d{6})", re.ASCII)
_SEPARATORS = re.compile(r"[\s/>,]+|(?<=\D)-+(?=\D)")
_COUNTRY = re.compile(r"(?:中华人民共和国|中华民国|中国|대한민국|한국) ?(?=..)")
_SMALLER = re.compile(
    r" ?(?:\S+[도시군구읍면동리](?= )|[^\s\d]{2,6}?(?:街道|[镇乡])(?=[^\s政镇乡]{2}))"
)
_LONGEST = 200


@cache
def _home(lexicon: Lexicon) -> re.Pattern[str]:
    whose, home = (lexicon.either(f"homes.{part}") for part in ("whose", "home"))
    return re.compile(f"(?:(?:{whose}(?:的|의|['’]s)?|^(?:at|在)?){home}|자택)(?:에서)?$")


def _searched(name: str) -> tuple[str, str]:
    """With plain separators, as typed and simplified. Both are equally long."""
    typed = _SEPARATORS.sub(" ", narrow(name)).strip()
    country = _COUNTRY.match(plain := simplified(typed))
    start = country.end() if country and divisions.divisions_in(plain[country.end() :], "") else 0
    return typed[start:], plain[start:]


def starts_with_a_division(name: str) -> bool:
    is_wide = has_han(name) or has_hangul(name)
    return bool(is_wide and divisions.divisions_in(_searched(name[:_LONGEST])[1], ""))


def places_in(text: str) -> list[str]:
    """Commas part two places, but not the levels of one: 철원군, 동송읍."""
    pieces = [text] if has_alphabet(text) else split(text, ANY_COMMA)
    if len(pieces) < 2 or not all(map(starts_with_a_division, pieces)):
        return [text]
    typed, plain = _searched(text)
    is_one = any(path[-1].end == len(typed) for path in divisions.divisions_in(plain, ""))
    return [text] if is_one else pieces


@lru_cache(maxsize=16384)
def read_place(text: str, language: str = "", lexicon: Lexicon | None = None) -> Value:
    """`language` is the catalogue's. It decides between Taiwan's and the mainland's place of one name."""
    if says_unknown(text) or says_none(text):
        return Unknown(text)
    match = _WITH_CODE.fullmatch(narrow(text))
    name, code = (match[1] or "", match[2] or match[4]) if match else (text, "")
    if code.isalpha() and name.isascii() and divisions.country_named(fold(name)) != code:
        # Moscow (ID) is a place in a state, not a mistyped country.
        name, code = text, ""
    place = _named(name or text, _REGIONS.get(language, ""), lexicon or shipped_lexicon())
    place = _with_code(place, name, code) if code else place
    return replace(place, text=text, formerly=(*place.formerly, *[f"#{code}"] * bool(code)))


def _place(name: str, key: str, within: Place | None, code: str = "") -> Place:
    return Place(name, VV.Place, name, code, key=key, within=within, formerly=(fold(name),))


@cache
def _official(unit: Division) -> Place:
    return _place(unit.full_name, unit.key, _above(unit), unit.code)


def _above(unit: Division) -> Place | None:
    return _official(unit.parent) if unit.parent else None


def _named(name: str, home: str, lexicon: Lexicon) -> Place:
    if country := divisions.country_named(fold(name)):
        return _place(name, f"#{country}", None, country)
    is_wide = len(name) <= _LONGEST and (has_han(name) or has_hangul(name))
    typed, plain = _searched(name) if is_wide else (name[-_LONGEST:],) * 2
    paths = divisions.divisions_in(plain, home) if is_wide else []
    mainland = divisions.divisions_in(plain, MAINLAND) if paths and home != MAINLAND else []
    remark = None
    if len(paths) > 1 and len(paths[0]) > 1 and len({p[-1].division.region for p in paths}) > 1:
        # Outside Taiwan's own standards, 福建省金门县 is the mainland list's.
        paths = mainland
    if home == TAIWAN and paths and divisions.is_also_on_the_mainland(paths[0], plain):
        remark = _ambiguous([paths[0], *mainland], "warning")
        paths = [paths[0][:-1]]
    choices = [_along(path, typed, plain, home, name, lexicon) for path in paths]
    if len(choices) != 1:
        unplaced = _along((), typed, plain, home, name, lexicon)
        noted = _ambiguous(paths, "note") if choices else None
        return replace(unplaced, key=fold(name), choices=tuple(choices), remark=noted)
    theirs = [p[-1].division.key for p in mainland if p[-1].end == len(plain)]
    return replace(choices[0], remark=remark, formerly=(*choices[0].formerly, *theirs))


def _along(path: Path, typed: str, plain: str, home: str, name: str, lexicon: Lexicon) -> Place:
    """The place in the hierarchy in which it was typed. The table fills in levels that are left out."""
    place: Place | None = None
    stem, at = "", 0
    for unit, at, _ in path:
        is_typed_above = place and (not unit.parent or unit.parent.key == place.key)
        within = place if is_typed_above else _above(unit)
        label = typed[:at] if unit.region == KOREA else unit.full_name
        place = _place(label, unit.key, within, unit.code)
        stem = fold(unit.full_name) if unit.region == MAINLAND else unit.key
        if home == TAIWAN and unit.code == "710000":
            place = replace(place, key=stem, code="", formerly=("#资料暂缺00",))
        elif unit.code == "710000":
            place = replace(place, formerly=("#资料暂缺00",))
    start = at
    while (path or has_hangul(typed)) and (smaller := _SMALLER.match(plain, at)):
        at = smaller.end()
        place = _place(typed[:at], stem + fold(plain[start:at]), place)
    if place and at == len(plain):
        return replace(place, name=name, formerly=(*place.formerly, fold(name)))
    is_home = bool(_home(lexicon).search(fold(plain[at:])))
    return replace(_place(name, stem + fold(plain[start:]), place), is_home=is_home)


def _ambiguous(paths: Iterable[Path], severity: str) -> Remark:
    names = " | ".join(f"{p[-1].division.full_name} ({p[-1].division.code})" for p in paths)
    return Remark(
        "note" if severity == "note" else "warning",
        "which-place",
        worded("Several places have this name: {names}. It is joined to none.", names=names),
        worded("Name the province or city too, or give the code."),
    )


def enclosing(place: Place) -> list[Place]:
    """The place itself, and then each larger one."""
    return [place, *enclosing(place.within)] if place.within else [place]


def settled(place: Place, others: Iterable[Place]) -> Place:
    """Of the places that a name fits, the one that lies nearest to a record's other places."""
    known = {larger.key for other in others for larger in enclosing(other)}
    nearness = [sum(p.key in known for p in enclosing(choice)) for choice in place.choices]
    if not any(nearness) or nearness.count(max(nearness)) > 1:
        return place
    chosen = place.choices[nearness.index(max(nearness))]
    return replace(chosen, text=place.text, role=place.role, formerly=place.formerly)


def _answers_to(place: Place, code: str) -> bool:
    if any(larger.code == code for larger in enclosing(place)) and len(code) == 6:
        return place.code in ("", code)
    paths = divisions.divisions_in(_searched(place.name)[1], "")
    return place.code == code or any(divisions.has_code(p[-1].division, code) for p in paths)


def _with_code(place: Place, name: str, code: str) -> Place:
    for choice in (*place.choices, place):
        if _answers_to(choice, code) and (choice.code == code or not place.choices):
            return replace(choice, remark=None)
    unit, country = divisions.with_code(code), divisions.country_names().get(code)
    coded = _official(unit) if unit else country and _place(country[1], f"#{code}", None, code)
    correct = worded("The code of {name} is {implied}.", name=name, implied=place.code)
    if not coded:
        message = worded(
            "{code} is not a code of GB/T 2260 or GB/T 2659, current or retired.", code=code
        )
        remedy = correct if place.code else worded("Correct or remove the code.")
        return replace(place, remark=Remark("warning", "place-code", message, remedy))
    if not name:
        return coded
    if unit and fold(name).endswith(tuple(unit.names)):
        # A division that was given a new code is still one place, but two 鼓楼区 are two.
        if not place.code:
            return replace(coded, name=name, formerly=place.formerly)
        if unit.is_retired and place.code[:2] == code[:2]:
            return place
    message = worded(
        "The code {code} stands for {official}, not {name}.",
        code=code,
        official=coded.name,
        name=name,
    )
    remedy = correct if place.code else worded("Correct the name or the code.")
    remark = Remark("warning", "place-code", message, remedy)
    if place.code or place.within:
        return replace(place, remark=remark)
    own = (
        replace(coded, name=name)
        if unit
        else _place(f"{name}({code})", fold(f"{name}({code})"), None)
    )
    return replace(own, remark=remark)
