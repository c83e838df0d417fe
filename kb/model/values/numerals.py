"""Numbers and months that are written in Chinese characters."""

import re

from kb.model.values.calendars import NotADateError

_NUMERALS = re.compile("[〇○零一二三四五六七八九十廿卅卌百]+")
_DIGITS = {c: i for i, c in enumerate("〇一二三四五六七八九")} | {"○": 0, "零": 0}
_TENS = str.maketrans({"廿": "二十", "卅": "三十", "卌": "四十"})
_COUNTED = re.compile("(?:(.?)百[零〇○]?)?(?:([^十]?)(十))?([^十百]?)")
_WORDS = {
    "正月": "1月",
    "元月": "1月",
    "冬月": "11月",
    "腊月": "12月",
    "元日": "1日",
    "元年": "1年",
    "원년": "1년",
    "정월": "1월",
    "동짓달": "11월",
    "섣달": "12월",
}
_FIRST_TEN_DAYS = re.compile(r"初(?=[\d一二三四五六七八九十])")


def in_figures(text: str) -> str:
    """二〇一六年九月 as 2016年9月."""
    if text.isascii():
        return text
    for word, plain in _WORDS.items():
        text = text.replace(word, plain)
    return _NUMERALS.sub(lambda numeral: _arabic(numeral[0]), _FIRST_TEN_DAYS.sub("", text))


def _arabic(numeral: str) -> str:
    numeral = numeral.translate(_TENS)
    if "十" not in numeral and "百" not in numeral:
        return "".join(str(_DIGITS[c]) for c in numeral)
    if not (found := _COUNTED.fullmatch(numeral)) or not {*found.groups("")} <= {
        *_DIGITS,
        "十",
        "",
    }:
        raise NotADateError
    hundreds = _DIGITS[found[1] or "一"] if "百" in numeral else 0
    tens = _DIGITS[found[2] or "一"] if found[3] else 0
    return str(hundreds * 100 + tens * 10 + _DIGITS[found[4] or "〇"])
