from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kb.model.values.calendars import ImpossibleDateError, NotADateError
from kb.model.values.contents import read_contents
from kb.model.values.dates import parse_date
from kb.model.values.measures import read_extent
from kb.model.values.model import Value
from kb.model.values.passages import read_passages
from kb.model.values.places import read_place
from kb.model.values.readers import READERS, read_cell
from kb.model.values.sittings import read_sittings
from tests.support.archives import Archive
from tests.support.rows import SCHEMA, row, until, video


@pytest.mark.parametrize(
    ("text", "earliest", "latest"),
    [
        ("20160920", "2016-09-20", "2016-09-20"),
        ("19580000", "1958-01-01", "1958-12-31"),
        ("19600200", "1960-02-01", "1960-02-29"),
        ("1998----", "1998-01-01", "1998-12-31"),
        ("1958/00/00", "1958-01-01", "1958-12-31"),
        ("2021. 6. 1.", "2021-06-01", "2021-06-01"),
        ("2016年9月20日", "2016-09-20", "2016-09-20"),
        ("二〇一六年九月", "2016-09-01", "2016-09-30"),
        ("２０１６－０９", "2016-09-01", "2016-09-30"),
        ("단기 4281년", "1948-01-01", "1948-12-31"),
        ("民國48年3月2日", "1959-03-02", "1959-03-02"),
        ("(음)19440101", "1944-01-26", "1944-01-26"),
        ("农历1944年正月初一", "1944-01-25", "1944-01-25"),
        ("(음)(윤)20200401", "2020-05-23", "2020-05-23"),
        ("1950年代", "1950-01-01", "1959-12-31"),
        ("20210601~20210630", "2021-06-01", "2021-06-30"),
        ("1958-1961", "1958-01-01", "1961-12-31"),
        ("2019-05-26T14:30:00/2019-05-26T16:30:00", "2019-05-26", "2019-05-26"),
        ("1958年腊月初八", "1959-01-16", "1959-01-16"),
        ("民國48年正月十五", "1959-02-22", "1959-02-22"),
        ("1958年元月", "1958-01-01", "1958-01-31"),
        ("(음)19440101~19440301", "1944-01-26", "1944-03-24"),
        ("1944.1.1(음)~2001.3.5", "1944-01-26", "2001-03-05"),
        ("1958年正月十五至十八", "1958-03-04", "1958-03-07"),
        ("단기 4281~4283년", "1948-01-01", "1950-12-31"),
        ("단기 4281년~1950년", "1948-01-01", "1950-12-31"),
        ("民國48年~50年", "1959-01-01", "1961-12-31"),
        ("民國48.5.3~6.1", "1959-05-03", "1959-06-01"),
        ("民國48.5.3~49.6", "1959-05-03", "1960-06-30"),
        ("1958~61", "1958-01-01", "1961-12-31"),
        ("1958年5-7月", "1958-05-01", "1958-07-31"),
        ("2021-06/07", "2021-06-01", "2021-07-31"),
        ("2021.6.1(화)~6.5(토)", "2021-06-01", "2021-06-05"),
        ("2021年6月1日 星期二", "2021-06-01", "2021-06-01"),
        ("2021. 6. 1. 14:00~16:00", "2021-06-01", "2021-06-01"),
        ("1958-", "1958-01-01", "None"),
        ("1958年至今", "1958-01-01", "None"),
        ("0000/08/09", "None", "None"),
        ("不详", "None", "None"),
    ],
)
def test_a_date_keeps_its_text_and_has_bounds(text, earliest, latest):
    when = parse_date(text)
    assert (when.text, str(when.earliest), str(when.latest)) == (text, earliest, latest)


def test_a_short_year_is_a_republic_year_only_where_the_standard_says_so():
    assert parse_date("93/10/29", republic_years=True).earliest == date(2004, 10, 29)
    with pytest.raises(NotADateError):
        parse_date("93/10/29")


@given(st.dates(date(1912, 1, 1), date(2100, 1, 1)), st.sampled_from("/-."), st.booleans())
def test_a_date_with_its_year_last_is_no_interval_of_republic_years(day, mark, day_first):
    front = [day.day, day.month] if day_first else [day.month, day.day]
    with suppress(NotADateError, ImpossibleDateError):
        when = parse_date(mark.join(map(str, [*front, day.year])), republic_years=True)
        assert when.earliest == when.latest == day
    with suppress(NotADateError, ImpossibleDateError):
        when = parse_date(f"{day.month}{mark}{day.year}", republic_years=True)
        assert when.earliest == day.replace(day=1)


@given(
    st.dates(date(1000, 1, 1)),
    st.integers(0, 200),
    st.sampled_from(
        [("{}.{}.{}", "~", "{}.{}"), ("{}-{}-{}", "/", "{}-{}"), ("{}年{}月{}日", "至", "{}月{}日")]
    ),
    st.booleans(),
)
def test_an_interval_may_leave_out_its_second_year(first, days, form, republic_years):
    last = date.fromordinal(min(first.toordinal() + days, date(first.year, 12, 31).toordinal()))
    text = "".join(form).format(first.year, first.month, first.day, last.month, last.day)
    when = parse_date(text, republic_years)
    assert (when.earliest, when.latest) == (first, last)


def test_a_year_centuries_ahead_draws_a_warning():
    assert len(Archive([row("dc", date="4281년")]).warnings("far-ahead")) == 1
    assert Archive([row("dc", date="단기 4281년")]).warnings("far-ahead") == []


@pytest.mark.parametrize("text", ["2030.1.1~", "1905-07-22"])
def test_an_embargo_needs_an_end_that_can_be_believed(text):
    assert [error.value for error in Archive([video("A", **until(text))]).errors] == [text]


@pytest.mark.parametrize(
    "text",
    ["20160231", "2019-13-01", "2001~2000", "(음)(윤)20210401", "2021.6.1(수)", "2021.12.30~1.2"],
)
def test_an_impossible_date_is_refused(text):
    with pytest.raises(ImpossibleDateError):
        parse_date(text)


@pytest.mark.parametrize("text", ["2021061", "01/02/2024", "44348", "yesterday", "2021-06-01-05"])
def test_a_date_is_never_guessed(text):
    with pytest.raises(NotADateError):
        parse_date(text)


@given(
    st.dates(date(1000, 1, 1)),
    st.sampled_from(
        ["{}{:02}{:02}", "{}-{}-{}", "{}/{:02}/{:02}", "{}年{}月{}日", "{}년 {}월 {}일"]
    ),
)
def test_every_day_is_read_back_in_every_form(day, form):
    when = parse_date(form.format(day.year, day.month, day.day))
    assert when.earliest == when.latest == day


FIELD_WITH_READER = {f.reader: f for p in SCHEMA.profiles.values() for f in p.fields.values()}
FRAGMENTS = [
    *"019 ;,、:：.-~/()\n년월일차분초가馆p²٣",
    "시간",
    "00",
    "2021",
    "--",
    "(음)",
    "民國",
    "GB",
    "十",
]


@pytest.mark.parametrize("reader", READERS)
@given(pieces=st.lists(st.sampled_from(FRAGMENTS) | st.text(max_size=2), min_size=1, max_size=14))
def test_no_text_breaks_a_cell_reader(reader, pieces):
    field, text = FIELD_WITH_READER[reader], "".join(pieces).strip() or "x"
    values = read_cell(text, field, SCHEMA.ontology)
    assert all(isinstance(value, Value) for value in values)
    assert values or not (field.restricts or any(character.isalnum() for character in text))


TITLES = (
    st.text("가나다라 마", min_size=1, max_size=8).map(lambda t: " ".join(t.split())).filter(bool)
)


@given(
    st.lists(st.tuples(TITLES, st.integers(0, 35999)), min_size=1, max_size=6),
    st.sampled_from(" \n"),
)
def test_a_contents_list_is_read_back(entries, gap):
    def clock(seconds):
        return f"{seconds // 3600:02}시간{seconds // 60 % 60:02}분{seconds % 60:02}초"

    text = gap.join(
        f"{n}. {title} --p.{n}-{n + 1} --{clock(start)} --{clock(start + 5)}"
        for n, (title, start) in enumerate(entries, 1)
    )
    expected = [(n, t, (n, n + 1), s, s + 5) for n, (t, s) in enumerate(entries, 1)]
    assert [segment[:5] for segment in read_contents(text).segments] == expected


def test_sittings():
    value = read_sittings(
        "총기간(20210601~20210630), 총 2회, 총 01시간10분30초\n"
        "1차, 20210601, 철원군 자택, 인터뷰시간 00시간30분00초\n2차, 20210630, 마을회관, 00시간40분30초"
    )
    found = [(s.number, str(s.when.earliest), s.place.name, s.seconds) for s in value.sittings]
    assert found == [(1, "2021-06-01", "철원군 자택", 1800), (2, "2021-06-30", "마을회관", 2430)]
    assert value.seconds == 4230


def test_extent():
    extent = read_extent("동영상 파일 2개, 01시간07분05초, 820MB")
    assert (extent.count, extent.seconds, extent.size) == (2, 4025, 820 * 1024**2)


def test_structure_that_cannot_be_read_is_a_warning_unless_it_governs_access():
    assert read_sittings("여러 번").remark.severity == "warning"
    assert read_passages("중간 부분").remark.severity == "error"


@pytest.mark.parametrize(
    ("text", "code", "warned"),
    [
        ("陕西省西安市（610100）", "610100", False),
        ("陝西省西安市", "610100", False),
        ("陕西省西安市(320100)", "610100", True),
        ("北京市崇文区(110103)", "110103", False),
        ("中国(CN)", "CN", False),
        ("철원군 동송읍", "", False),
    ],
)
def test_place_codes(text, code, warned):
    place = read_place(text)
    assert (place.code, place.remark is not None) == (code, warned)


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"语种": "壮语(zh)"}, "language-code"),
        ({"民族": "表演者：回族(01)"}, "term-code"),
        ({"来源": "ISBN 978-7-5086-0000-1"}, "standard-number"),
        ({"非遗项目门类": "传统医药", "资源内容类型": "剧目"}, "content-type"),
    ],
)
def test_a_code_that_disagrees_is_a_warning(cells, code):
    archive = Archive([row("wht99", **cells)])
    assert (len(archive.warnings(code)), archive.errors) == (1, [])


def test_roles_lists_and_free_text():
    cells = {
        "其他责任者": "导演：周七、吴八；作曲：陈九",
        "描述": "甲；乙、丙",
        "非遗项目门类": "杂技与竞技",
    }
    view = Archive([row("wht99", **cells)]).public
    roles = view("?i vv:involvement [ vv:role ?r ; vv:involves/rdfs:label ?x ]", "?r ?x")
    assert roles == [("作曲", "陈九"), ("导演", "吴八"), ("导演", "周七")]
    assert view("?i a vv:Item ; dcterms:description ?x") == ["甲；乙、丙"]
    assert view.ask('?i vv:heritageCategory/skos:prefLabel "传统体育、游艺与杂技"@zh-hans')


@pytest.mark.parametrize(
    ("period", "opens"),
    [("~2040", date(2040, 12, 31)), ("2021~2040", date(2040, 12, 31))]
    + [(period, date.max) for period in ("2021~", "2021.6.1 ~", "2021-", "2021년~현재")],
)
def test_a_passage_closed_from_a_date_onwards_never_opens(period, opens):
    (passage,) = read_passages(f"파일, 가족사, 00:10:00, 00:19:59, 요청, {period}").passages
    assert passage.opens == opens


@pytest.mark.parametrize(
    "text", ["1,5GB", "파일 2개, 30분, 40분", "82MB+90MB", "1시간반", "3-20 p.", "1 200 p."]
)
def test_part_of_an_extent_is_not_taken_for_the_whole(text):
    assert read_extent(text).remark.code == "unparsed"


def test_a_total_and_a_paper_size_do_not_spoil_an_extent():
    assert read_extent("총 2시간 (1시간 30분, 30분)").seconds == 7200
    assert read_extent("A4 20매").count == 20


@pytest.mark.parametrize(
    ("name", "warnings"),
    [(name, 1) for name in ("张三 李四", "张三/李四", "张三等", "홍길동·성춘향", "홍길동 외 2명")]
    + [(name, 0) for name in ("张 三", "阿不都·热合曼", "홍 길동", "John Smith", "张三、李四")],
)
def test_several_names_that_are_not_parted_draw_a_warning(name, warnings):
    assert len(Archive([row("dc", narrator=name)]).warnings("several-names")) == warnings
