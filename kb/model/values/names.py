"""People, organisations and the other things that a cell names."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cache

from kb.model.folding import fold, narrow
from kb.model.messages import worded
from kb.model.rdf import VV
from kb.model.schema.lexicon import Lexicon, shipped_lexicon
from kb.model.scripts import HAN, HANGUL
from kb.model.values.bodies import has_a_personal_form, is_body
from kb.model.values.dates import parse_date
from kb.model.values.model import (
    Event,
    Named,
    Person,
    Pseudonym,
    Remark,
    Text,
    TheNarrator,
    Unknown,
    Value,
)
from kb.model.values.personal_names import spelling_of, take_apart
from kb.model.values.splitting import lifts, says_none, says_unknown

_YEAR_WORD = re.compile(r"(?<=\d{4})[년年]")
_HAN, _HANGUL, _WORD = f"[{HAN}]", f"[{HANGUL}]", "[A-Z][a-z]+"
_SEVERAL = re.compile(
    rf"{_HAN}{{2,3}}(?:[ /|]+{_HAN}{{2,3}})+|{_HANGUL}{{3}}(?:[ /|·ㆍ\u119e]+{_HANGUL}{{3}})+"
    rf"|{_HAN}{{2,3}}等(?:\d*人)?|{_HANGUL}{{3}} 외(?: ?\d+ ?[명인])?"
    rf"|[^&]+ (?:&|and) [A-Z][^&]+|{_WORD} {_WORD}(?:, {_WORD} {_WORD})+"
)
_DITTO = Remark(
    "warning",
    "ditto",
    worded("This names nobody. Rows may be sorted, so the row above is not followed."),
    worded("Write the name out."),
)
_DATED = re.compile(r"(.{2,}?) ?\(([^()]*\d{4}[^()]*)\)")
_BETWEEN_FIGURES = re.compile(r"(?<=\d)[.,](?=\d)")
_AS_ONE_NAME = Remark(
    "warning",
    "several-names",
    worded("This looks like several people, but is kept as one name."),
    worded("If it is several, name each, with ; between them."),
)
_NO_NAME = re.compile(r"y|yes|true|x|o|是|有|需要|예|네|유|있음|[\W\d]*")
_NOT_A_PSEUDONYM = Remark(
    "error",
    "pseudonym",
    worded("This is no pseudonym."),
    worded("Give the pseudonym itself, or write: real name = pseudonym"),
)


def title_key(name: str) -> str:
    """`2021년 …사업` and `2021 … 사업` are one project."""
    return _YEAR_WORD.sub("", fold(name))


def read_name(text: str, kind: str, lexicon: Lexicon | None = None, role: str = "") -> Value:
    if says_unknown(text) or says_none(text):
        return Unknown(text)
    lexicon = lexicon or shipped_lexicon()
    if kind in (VV.Person, VV.Agent):
        return _agent(text, kind, lexicon, role)
    if kind == VV.Event:
        return _event(text, lexicon)
    key = title_key(text) if kind in (VV.Project, VV.Collection) else fold(text)
    return Named(text, kind, text, key=key)


def _agent(text: str, kind: str, lexicon: Lexicon, role: str) -> Value:
    key = fold(text)
    if key in lexicon.words("stand_ins.narrator"):
        return TheNarrator(text, key=key)
    if key in lexicon.words("stand_ins.ditto"):
        return Unknown(text, key=key, remark=_DITTO)
    if key in lexicon.words("stand_ins.anonymous"):
        return Person(text, VV.Person, text, key=key, is_anonymous=True)
    name, notes, hanja, life, born = take_apart(text, lexicon)
    is_cast = fold(role).endswith(tuple(lexicon.words("bodies.roles")))
    # A title makes a short name a person's, but 예일대학교 (교수) is a body all the same.
    is_titled = (notes or hanja) and len(fold(name)) <= 4
    if kind == VV.Agent and not is_titled and (is_cast or is_body(name, lexicon)):
        return as_body(text)
    remark = _AS_ONE_NAME if _SEVERAL.fullmatch(narrow(name)) else None
    spelling = hanja or spelling_of(name)
    found = (notes, hanja, spelling, life, born)
    return Person(text, VV.Person, name, "", *found, key=key, identity=fold(name), remark=remark)


def as_body(text: str) -> Named:
    return Named(text, VV.Organization, text, key=fold(text))


def as_likely_body(value: Value, lexicon: Lexicon) -> Value:
    """A publisher, or who issues a certificate, is a body unless the name has a person's form."""
    is_open = isinstance(value, Person) and not (value.notes or value.life or value.is_anonymous)
    if is_open and not has_a_personal_form(value.text, lexicon):
        return replace(as_body(value.text), role=value.role, barred_from=value.barred_from)
    return value


def _event(text: str, lexicon: Lexicon) -> Event:
    """6.25 전쟁(1950~1953) is 6·25전쟁, with its dates."""
    name, when = text, None
    if dated := _DATED.fullmatch(narrow(text)):
        with suppress(ValueError):
            when = parse_date(dated[2], lexicon=lexicon)
            # 대홍수(1925) and 대홍수(1972) are two events, so only a known name loses its date.
            name = dated[1] if fold(dated[1]) in _named_events(lexicon) else text
    identity = _BETWEEN_FIGURES.sub("·", fold(name))
    return Event(text, VV.Event, name, when=when, key=fold(text), identity=identity)


@cache
def _named_events(lexicon: Lexicon) -> set[str]:
    known = lexicon.section("same_events")
    return {*known, *(name.replace("·", ".") for name in known)}


def read_pseudonym(text: str) -> Value:
    """A name, or `real name = pseudonym`. An empty piece leaves its narrator as they are."""
    if not text or says_none(text) or lifts(text):
        return Text(text)
    real, _, alias = (part.strip() for part in re.sub("＝|->|→", "=", text).rpartition("="))
    faulty = _NO_NAME.fullmatch(fold(alias)) and "○" not in alias
    return Pseudonym(text, alias, real, remark=_NOT_A_PSEUDONYM if faulty else None)
