import pytest

from kb.model.rdf import VV
from kb.model.tables import table_rows
from kb.model.values.coordinates import LATITUDE, read_degrees
from kb.model.values.names import read_name
from kb.model.values.places import enclosing, read_place

BODIES = (
    "教育部|中科院|全国妇联|三意社|國防部|聯合報|南京云锦研究所|철원군청|교육부|예일대학교 사회학 (교수)"
    "|[前]빈 정신분석협회|Weavers Guild (Tarn, Oregon)|Marsh & Lowe|The Clarion|Orrin family"
)
PEOPLE = "张书社|欧阳中石|热合曼库力·尕夏|남궁민수|이정부|장 자크 루소|Church, Charlotte|Ann Aker|茅维桥院士"


@pytest.mark.parametrize(("names", "kind"), [(BODIES, VV.Organization), (PEOPLE, VV.Person)])
def test_bodies_are_told_from_people(names, kind):
    assert [name for name in names.split("|") if read_name(name, VV.Agent).kind != kind] == []


@pytest.mark.parametrize(
    ("typed", "name", "beside"),
    [
        ("茅维桥院士", "茅维桥", "院士"),
        ("茅维桥（左三）", "茅维桥", "左三"),
        ("蔣院長經國", "蔣經國", "院長"),
        ("이순례 할머니", "이순례", "할머니"),
        ("홍길동(洪吉童)", "홍길동", "洪吉童"),
        ("Orrin, Peg, 1901-1977, weaver", "Orrin, Peg", "1901-1977"),
        ("Orrin, Peg, 1901-1977--Archives", "Orrin, Peg", "Archives"),
        ("王先生", "王先生", ""),
    ],
)
def test_what_stands_beside_a_name_is_kept_apart(typed, name, beside):
    person = read_name(typed, VV.Person)
    assert (person.text, person.name) == (typed, name)
    assert beside in (*person.notes, person.hanja, person.life)


@pytest.mark.parametrize(
    ("typed", "language", "codes"),
    [
        ("南京", "zh-Hans", "320100 320000"),
        ("宁夏银川市", "zh-Hans", "640100 640000"),
        ("南京市玄武区梅园新村", "zh-Hans", " 320102 320100 320000"),
        ("安徽省肥东县", "zh-Hans", "340122 340100 340000"),
        ("北平", "zh-Hans", "110000"),
        ("南京路", "zh-Hans", ""),
        ("鼓楼区", "zh-Hans", ""),
        ("台北市大安區", "zh-Hant", "63000030 63000"),
        ("臺北縣板橋市", "zh-Hant", "65000010 65000"),
        ("高雄縣鳳山市", "zh-Hant", "64000120 64000"),
        ("福建省金門縣", "zh-Hant", "09020 350000"),
        ("강원도/철원군/동송읍", "ko", " 51780 51"),
        ("경기 수원시 장안구", "ko", "41111 41110 41"),
    ],
)
def test_a_place_lies_within_its_divisions(typed, language, codes):
    assert [place.code for place in enclosing(read_place(typed, language))] == codes.split(" ")


def test_every_current_division_is_found_by_its_full_name():
    rows = {(row[0], row[1]): row for row in table_rows("divisions")}
    languages = {"CN": "zh-Hans", "TW": "zh-Hant", "KR": "ko"}

    def full_name(row):
        return (full_name(rows[row[0], row[2]]) + " " if row[2] else "") + row[3].split()[0]

    current = [row for row in rows.values() if row[5] != "retired"]
    assert len(current) > 3500
    assert [r for r in current if read_place(full_name(r), languages[r[0]]).code != r[1]] == []


@pytest.mark.parametrize(
    ("typed", "degrees"),
    [("38.1467", 38.1467), ("38°08′48″N", 38.146667), ("南纬33度30分", -33.5), ("127.3", None)],
)
def test_coordinates(typed, degrees):
    value = read_degrees(typed, LATITUDE)
    assert (None if value.remark else float(value.degrees)) == degrees
