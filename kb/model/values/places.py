"""Places, with the code that is typed beside them or that their full name implies."""

import re
from functools import lru_cache

from kb.model.folding import fold, narrow
from kb.model.messages import worded
from kb.model.rdf import VV
from kb.model.values import divisions
from kb.model.values.model import Named, Remark, Unknown, Value
from kb.model.values.splitting import says_none, says_unknown

_WITH_CODE = re.compile(r"(.*?) ?\((\d+|[A-Z]{2})\)|()(\d{6})", re.ASCII)
_STARTS_WITH_PROVINCE = re.compile(".{2,7}(?:省|市|区)")
_KOREAN_DIVISION = re.compile(r"\S+[도시군구읍면동리]")


def read_place(text: str) -> Value:
    if says_unknown(text) or says_none(text):
        return Unknown(text)
    match = _WITH_CODE.fullmatch(narrow(text))
    name, code = (match[1] or "", match[2] or match[4]) if match else (text, "")
    if match and match[2] and len(code) < 5 and code.isdigit():
        name, code = text, ""
    implied = _code_of(fold(name))
    if not code:
        return _place(text, name, implied)
    official = _official_name(code)
    if official is None:
        if code.isalpha() and name.isascii():
            # Moscow (ID) is a place in a state, not a mistyped country.
            return _place(text, text, "")
        message = worded(
            "{code} is not a code of GB/T 2260 or GB/T 2659, current or retired.", code=code
        )
        remedy = (
            worded("The code of {name} is {implied}.", name=name, implied=implied)
            if implied
            else worded("Correct or remove the code.")
        )
        return _place(text, name or text, implied, Remark("warning", "place-code", message, remedy))
    if not name or _answers_to(code, fold(name)):
        # A division that was given a new code is still one place.
        return _place(text, name or official, implied or code)
    message = worded(
        "The code {code} stands for {official}, not {name}.",
        code=code,
        official=official,
        name=name,
    )
    remedy = (
        worded("The code of {name} is {implied}.", name=name, implied=implied)
        if implied
        else worded("Correct the name or the code.")
    )
    remark = Remark("warning", "place-code", message, remedy)
    if code.isalpha() and not implied:
        return _place(text, text, "", remark)
    return _place(text, name, implied or code, remark)


def _place(text: str, name: str, code: str, remark: Remark | None = None) -> Named:
    return Named(text, VV.Place, name, code, key=f"#{code}" if code else fold(name), remark=remark)


def _code_of(folded: str) -> str:
    division = _STARTS_WITH_PROVINCE.match(folded) and divisions.division_named(folded)
    return division or divisions.country_named(folded) or ""


def _official_name(code: str) -> str | None:
    if code.isalpha():
        return divisions.country_names().get(code, {}).get("zh-Hans")
    return divisions.full_name(code) if divisions.own_names(code) else None


def _answers_to(code: str, folded: str) -> bool:
    implied = _code_of(folded)
    if implied == code or code.isalpha():
        return implied == code
    # 北京市朝阳区 is not 长春市朝阳区, though the two end alike.
    same_province = not implied or implied[:2] == code[:2]
    return same_province and any(folded.endswith(name) for name in divisions.own_names(code))


@lru_cache(maxsize=16384)
def enclosing_place(name: str, code: str) -> Named | None:
    """The next larger place, where the code or the start of the name shows it."""
    folded = fold(name)
    larger = None
    if code.isdigit():
        larger = divisions.parent_division(code)
    elif not code and _STARTS_WITH_PROVINCE.match(folded):
        starts = (folded[:length] for length in range(min(len(folded), 40), 2, -1))
        larger = next(filter(None, map(divisions.division_named, starts)), None)
    if larger:
        official = divisions.full_name(larger)
        return _place(official, official, larger)
    leading = []
    for word in name.split()[:-1]:
        if not _KOREAN_DIVISION.fullmatch(word):
            break
        leading.append(word)
    return _place(" ".join(leading), " ".join(leading), "") if leading and not code else None
