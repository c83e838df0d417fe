"""What several records name is one thing, and what they tell apart stays apart."""

import pytest

from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.programs import serving, values
from tests.support.rows import row

WAR = {"identifier": "E1", "event name": "6·25전쟁", "other names": "한국전쟁", "date": "1950/1953"}


def item(number, **cells):
    return {"identifier": f"T{number}", "title": f"Talk {number}", "collection": "Quay"} | cells


def told(number, narrator, **cells):
    cells = {"主题名称": "治水", "件号": f"000{number}", "口述者": narrator} | cells
    return row("dat59", **cells)


def test_a_title_makes_no_second_person_but_another_character_does():
    names = ("茅维桥", "茅维桥院士", "王杰、王傑", "Li Na", "Lin A")
    archive = Archive([item(n, creator=name) for n, name in enumerate(names)])
    assert archive.public.labels("Person") == ["Li Na", "Lin A", "王傑", "王杰", "茅维桥"]
    assert archive.public("[] vv:role ?x") == ["院士"]


def test_stand_ins_and_homes_are_never_shared():
    cells = {"亲历(见闻)者": "本人", "采集者": "匿名", "采集地点": "口述者家中"}
    public = Archive([told(1, "张三", **cells), told(2, "李四", **cells)]).public
    assert public("?i vv:witness ?p ; vv:narrator ?p . ?p rdfs:label ?x") == ["张三", "李四"]
    assert public.labels("Person").count("匿名") == public.labels("Place").count("口述者家中") == 2


def test_one_narrators_rows_are_one_interview():
    public = Archive(
        [told(1, "张三"), told(2, "张三", 采集时间="20200305"), told(3, "李四")]
    ).public
    assert public.labels("Interview") == ["张三访谈", "李四访谈"]
    assert public.labels("Session") == ["张三访谈 (1)", "张三访谈 (2)", "李四访谈 (1)"]


def test_parallel_cells_pair_by_position():
    cells = {
        "口述者性别": "男、女",
        "口述者出生日期": "19380312、19400501",
        "口述者文化程度": "初中、小学",
    }
    cells |= {
        "历史事件名称": "修库;分田",
        "历史事件发生时间": "1958;1980",
        "历史事件终止时间": "1960;1982",
    }
    archive = Archive([told(1, "张三、李四", **cells)])
    people = "?p rdfs:label ?x ; vv:birthYear ?y ; vv:education ?z"
    assert archive.public(people, "?x ?y ?z") == [
        ("张三", "1938", "初中"),
        ("李四", "1940", "小学"),
    ]
    events = archive.public("?e a vv:Event ; rdfs:label ?x ; vv:latest ?y", "?x ?y")
    assert events == [("修库", "1960-12-31"), ("分田", "1982-12-31")]
    assert "口述者籍贯" in archive.warnings("unpaired")[0].message


def test_a_records_other_places_settle_a_name():
    archive = Archive([item(1, spatial="鼓楼区; 福州市"), item(2, spatial="朝阳区")])
    assert archive.public("?p rdfs:label '鼓楼区' ; vv:placeCode ?x") == ["350102"]
    assert [problem.value for problem in archive.warnings("which-place")] == ["朝阳区"]


def test_a_lists_entries_reach_places_bodies_and_one_element():
    entries = [("剪纸（蔚县剪纸）", "河北省蔚县"), ("剪纸", "中国美术馆")]
    public = Archive([row("ich-entry", 项目名称=n, 申报地区或单位=a) for n, a in entries]).public
    assert public("[] vv:place/vv:placeCode ?x") == ["130726"]
    assert public("[] vv:applicantBody/rdfs:label ?x") == ["中国美术馆"]
    assert public("[] vv:entry ?entry . ?entry vv:entryFor/rdfs:label ?x") == ["剪纸", "剪纸"]


@pytest.mark.parametrize("authority_first", [True, False])
def test_an_authority_record_joins_its_names_whichever_came_first(kb, authority_first):
    desk, tables = Desk(kb), [[WAR], [item(1, event="6.25 전쟁"), item(2, event="한국전쟁")]]
    for number, rows in enumerate(tables if authority_first else tables[::-1]):
        desk.load(rows, "--open", f"{number}.csv")
    assert values(kb, "?i vv:event [ rdfs:label '6·25전쟁' ; vv:latest ?x ]", "public") == [
        "1953-12-31",
        "1953-12-31",
    ]
    assert len(values(kb, "?x a vv:Event")) == 1


def test_authority_records_of_people_bodies_and_places():
    public = Archive(
        [{"identifier": "P1", "人名": "鲁迅", "别名": "周树人", "生卒年": "1881-1936"}],
        [{"identifier": "O1", "organization": "中国科学院", "other names": "中科院"}],
        [{"id": "L1", "name": "철원군", "other names": "쇠둘레", "lat": "38.10", "lon": "127.3"}],
        [item(1, creator="周树人先生", publisher="中科院", spatial="쇠둘레")],
        [item(2, creator="周树人(1950-)", spatial="강원도 철원군 동송읍")],
    ).public
    assert public("[] dcterms:creator/rdfs:label ?x") == ["周树人", "鲁迅"]
    assert public("[] dcterms:publisher/rdfs:label ?x") == ["中国科学院"]
    assert public("?i a vv:Item ; vv:place/vv:within?/vv:latitude ?x") == ["38.1", "38.1"]


def test_a_closed_authority_record_joins_nothing_in_public():
    archive = Archive([WAR | {"access": "closed"}], [item(1, event="6·25전쟁; 한국전쟁")])
    assert archive.public.labels("Event") == ["6·25전쟁", "한국전쟁"]
    assert archive.staff.labels("Event") == ["6·25전쟁"]


def test_an_authority_record_does_not_give_a_pseudonym_away():
    person = {"identifier": "P1", "人名": "周德昌", "别名": "周老四", "生卒年": "1938-"}
    public = Archive([person], [item(1, narrator="周德昌", pseudonym="老甲")]).public
    assert public.labels("Person") == ["老甲"]
    assert [text for text in ("周德昌", "周老四", "1938") if text in public] == []


def test_an_iri_leads_on_once_its_thing_is_joined(kb):
    desk = Desk(kb)
    desk.load([item(1, event="한국전쟁")], "--open")
    (old,) = values(kb, "?x a vv:Event")
    desk.load([WAR], "--open", "events.csv")
    (new,) = values(kb, "?x a vv:Event")
    with serving(kb) as server:
        reply = server.get(f"/id/{old[-20:]}?format=turtle", follow_redirects=True)
        assert ([r.status_code for r in reply.history], reply.url.path) == (
            [302],
            f"/id/{new[-20:]}",
        )
        assert "6·25전쟁" in reply.text
        asked = {"query": "query($id: ID!) { node(id: $id) { label } }", "variables": {"id": old}}
        assert server.post("/graphql", json=asked).json()["data"]["node"] == {"label": "6·25전쟁"}


def test_values_keep_their_typed_order(kb):
    desk, names = Desk(kb), ["陆静漪", "沈观澜", "叶知秋"]
    cells = {"人物": ";".join(names), "人物位置": "左一;中;右一", "主题": "丙;甲;乙"}
    desk.load([row("papers", 文献类型="音像", **cells)], "--open")
    (iri,) = values(kb, "?x a vv:Item")
    with serving(kb) as server:
        page = server.get(f"/id/{iri[-20:]}", headers={"Accept": "text/html"}).text
        asked = {"query": "{ items { nodes { subjects { label } } } }"}
        (node,) = server.post("/graphql", json=asked).json()["data"]["items"]["nodes"]
    fields = page[page.rindex("<dl") :]
    shown = ["左一", "陆静漪", ">中<", "沈观澜", "右一", "叶知秋"]
    assert sorted(shown, key=fields.index) == shown
    assert [subject["label"] for subject in node["subjects"]] == ["丙", "甲", "乙"]
    desk("export --format csv -o out")
    (table,) = (desk.folder / "out").rglob("*.csv")
    assert sorted(names, key=table.read_text("utf-8").index) == names


def test_a_search_by_date_minds_gaps_and_open_ends(kb):
    dates = ("1921-24, 1981-83", "1931/..", "1955", "before 1931")
    Desk(kb).load([item(n, date=text) for n, text in enumerate(dates)], "--open")
    with serving(kb) as server:
        for asked, found in (("1955", "12"), ("1982", "01"), ("大正12年", "03")):
            page = server.get("/search", params={"from": asked, "to": asked, "kind": "item"}).text
            assert "".join(n for n in "0123" if f"Talk {n}" in page) == found
