"""Dates as people type them. `a..b` runs from the first day of a to the last day of b."""

import calendar
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from korean_lunar_calendar import KoreanLunarCalendar
from lunar_python import Solar

from kb.model.schema.lexicon import Lexicon, shipped_lexicon
from kb.model.values.calendars import ImpossibleDateError, NotADateError, UnclearDateError
from kb.model.values.dates import exact_date, parse_date

READ = {
    "1942-46": "1942..1946",
    "196u": "1960..1969",
    "[195-?]": "1950..1959≈",
    "19XX": "1900..1999",
    "193X/196X": "1930..1969",
    "1985-04-XX": "1985-04..1985-04",
    "1931-24": "1931-12..1932-02≈",
    "1984?/2004-06~": "1984..2004-06≈",
    "2004-06-11%": "2004-06-11..2004-06-11≈",
    "1931/": "1931..",
    "../1931": "..1931",
    "[1667,1668,1670..1672]": "1667..1672",
    "[between 1906 and 1912]": "1906..1912",
    "before 1931": "..1930",
    "after 1931": "1932..",
    "1940-1970, bulk 1950-1955": "1940..1970",
    "1958 and undated": "1958..1958",
    "n.d.": "..",
    "ca. 1920s-1930s": "1920..1939≈",
    "Mar. 3-4, 1902": "1902-03-03..1902-03-04",
    "3 May-19 Aug 1927": "1927-05-03..1927-08-19",
    "Winter 1950-51": "1950-12..1951-02≈",
    "late 19th century": "1867..1900≈",
    "25/12/1950": "1950-12-25..1950-12-25",
    "光绪二十六年": "1900-01-31..1901-02-18",
    "清光绪廿六年庚子七月二十日": "1900-08-14..1900-08-14",
    "康熙年间": "1662-02-18..1723-02-04",
    "大正元年": "1912-07-30..1912-12",
    "소화 15년": "1940..1940",
    "康德3年": "1936..1936",
    "융희 4년": "1910..1910-08-29",
    "檀紀4283年6月25日": "1950-06-25..1950-06-25",
    "民國卅八年": "1949..1949",
    "民國40年代": "1951..1960",
    "民国20年（1931）": "1931..1931",
    "日治時期": "1895-05-08..1945-10-25",
    "上世纪五六十年代": "1950..1969",
    "20世纪50年代末60年代初": "1956..1963≈",
    "1968年底": "1968-10..1968-12≈",
    "1950年冬至1951年春": "1950-12..1951-05≈",
    "1958年至今": "1958..",
    "1960년대 초": "1960..1963≈",
    "1950년 여름 무렵": "1950-06..1950-08≈",
    "1938년 윤7월 3일": "1938-08-27..1938-08-27",
    # The new moon of these months falls near midnight, or was listed wrongly.
    "农历1954年11月5日": "1954-11-29..1954-11-29",
    "农历1933年6月5日": "1933-07-27..1933-07-27",
    "农历1978年8月15日": "1978-09-17..1978-09-17",
}
UNCLEAR = {
    "5/6/1950": "1950-05-06 or 1950-06-05",
    "61.3.5": "1961 or 民國61年 (1972)",
    "民國1959年": "four digits",
    "868": "0868",
    "250 BCE": "before the year 1",
    "昭和70年": "no year 70",
    "民国20年(1935)": "another date",
}
WORDS = "19|1950|民國|昭和|光绪|农历|음|年代|世纪|May |ca. |..|winter |before |闰|十|9999|0001"
PIECES = st.sampled_from([*"0123456789/-.~?, 年月日년월초末至元廿[]()X", *WORDS.split("|")])


def bound(text, is_last):
    if not text:
        return None
    year, month, day = (*map(int, text.split("-")), 0, 0)[:3]
    month = month or (12 if is_last else 1)
    return date(year, month, day or (calendar.monthrange(year, month)[1] if is_last else 1))


@pytest.mark.parametrize(("text", "right"), READ.items())
def test_a_date_has_its_bounds(text, right):
    when, (first, last) = parse_date(text), right.rstrip("≈").split("..")
    assert (when.earliest, when.latest) == (bound(first, False), bound(last, True))
    assert when.approximate == right.endswith("≈")


@pytest.mark.parametrize(("text", "cause"), UNCLEAR.items())
def test_an_unclear_date_is_not_guessed(text, cause):
    with pytest.raises(UnclearDateError) as raised:
        parse_date(text)
    assert cause in raised.value.args[0]


def test_several_dates_keep_their_gaps():
    assert [(a.year, b.year) for a, b in parse_date("1921-24, 1981-83").spans] == [
        (1921, 1924),
        (1981, 1983),
    ]


@pytest.mark.parametrize("text", ["early 2030s", "[2030]", "2030 or 2040", "令和12年", "203X"])
def test_a_loose_date_ends_no_restriction(text):
    assert parse_date(text).earliest
    with pytest.raises(NotADateError):
        exact_date(text)


def test_an_institution_adds_an_era():
    own = b'[eras]\nlist = [{ names = ["Juche"], first = 1912-01-01 }]'
    assert parse_date("Juche 39", lexicon=Lexicon([("lexicon.toml", own)])).year == 1950


@given(st.lists(PIECES, max_size=9).map("".join), st.booleans())
def test_no_date_ends_before_it_starts(text, republic_years):
    with suppress(NotADateError, ImpossibleDateError):
        when = parse_date(text, republic_years)
        assert (when.earliest or date.min) <= (when.latest or date.max)


@given(st.dates(date(1912, 1, 1), date(2049, 12, 31)))
def test_a_day_reads_back_from_each_calendar(day):
    chinese, korean = Solar.fromYmd(day.year, day.month, day.day).getLunar(), KoreanLunarCalendar()
    korean.setSolarDate(day.year, day.month, day.day)
    month, rest = chinese.getMonth(), f"{day.month}月{day.day}日"
    written = [
        f"{day:%d %B %Y}",
        f"民國{day.year - 1911}年{rest}",
        f"단기 {day.year + 2333}년 {day.month}월 {day.day}일",
        f"农历{chinese.getYear()}年{'闰' * (month < 0)}{abs(month)}月{chinese.getDayInChinese()}",
        f"음력 {korean.lunarYear}년 {'윤' * korean.isIntercalation}{korean.lunarMonth}월 {korean.lunarDay}일",
    ]
    written += [
        f"{name}{day.year - era.first.year + 1}年{rest}"
        for name, era in shipped_lexicon().eras.items()
        if era.first <= day <= era.last and era.lunar_until < day.year
    ]
    assert {(parse_date(text).earliest, parse_date(text).latest) for text in written} == {
        (day, day)
    }
