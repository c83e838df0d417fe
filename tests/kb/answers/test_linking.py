"""Who is who: what is proposed, and what a decision does."""

import openpyxl
import pytest

import api
from api.operations.linking import find_matches
from benchmarks.linking import measure
from kb.answers.linking.entities import Entity, entities_of
from kb.answers.linking.proposals import propose
from kb.changes.integrity import check
from kb.changes.matching import decide
from kb.checking.engine import validate_graph
from kb.derivation.graph.matches import Match
from kb.model.errors import RefusedError
from kb.model.kinds import Kind
from kb.model.rdf import Graph
from kb.storage.directory import Directory
from tests.support.archives import Archive
from tests.support.programs import dump, run, run_json, serving, values
from tests.support.rows import SCHEMA, row

PHOTO = row("photo-item", 全宗號="1", 件號="1", 人名="陳大文", 內容描述="合影")
PAPERS = row("papers", 作者="陈大文", 题名="手稿")
PEOPLE = "?p a vv:Person ; rdfs:label ?x"


def proposed(*tables):
    found = propose(list(entities_of(Archive(*tables).staff.graph)), None).proposals
    return sorted(tuple(sorted((p.one.label, p.other.label))) for p in found)


def accept_all(kb, verdict="accepted", **options):
    found = find_matches(Directory(kb), **options).proposals
    assert found
    decide(Directory(kb), [proposal.decided(verdict) for proposal in found])


@pytest.mark.parametrize(
    ("kind", "one", "other", "same"),
    [
        ("person", "陳大文", "陈大文", True),
        ("person", "洪吉童", "홍길동", True),
        ("person", "陈大文", "Chen Da-wen", True),
        ("person", "曾大文", "Dawen Zeng", True),
        ("person", "Adair, Ione, 1883-1977", "Ione Adair", True),
        ("person", "李四", "李思", False),
        ("person", "陈大文", "陈大民", False),
        ("subject", "주민생활[住民生活]", "주민 생활", True),
        ("subject", "코로나바이러스[coronavirus]", "Coronavirus", True),
        ("place", "江苏省南京市", "南京", True),
        ("place", "강원도 철원군", "철원", True),
        ("place", "강원도 철원군", "강원도", False),
        ("organization", "中国科学院物理研究所", "中国科学院物理所", True),
        ("event", "第三次全国文物普查", "第四次全国文物普查", False),
    ],
)
def test_names(kind, one, other, same):
    found = propose(
        [Entity("a", Kind(kind), [one]), Entity("b", Kind(kind), [other])], None
    ).proposals
    assert len(found) == same


@pytest.mark.parametrize(
    ("born", "same"),
    [("19360512", True), ("19360000", True), ("19360513", False), ("19500000", False)],
)
def test_birth_dates_tell_namesakes_apart(born, same):
    rows = [
        row("dat59", 口述者="张三", 主题名称=theme, 口述者出生日期=day)
        for theme, day in (("甲", "19360512"), ("乙", born))
    ]
    assert proposed(rows) == [("张三", "张三")] * same


def test_places_in_different_places_are_not_proposed():
    assert (
        proposed(
            [
                row("dc", spatial=name)
                for name in ("강원도 고성군", "경상남도 고성군", "吉林省", "吉林省吉林市")
            ]
        )
        == []
    )


def test_blocking_compares_few_pairs_and_finds_most():
    found = measure(3000)
    precision, recall = found.by_score[0.5]
    assert found.compared < 3000
    assert precision > 0.7
    assert recall > 0.95


def test_an_accepted_match_joins_the_two_everywhere_until_it_is_taken_back(kb, load):
    load(photo=[PHOTO], papers=[PAPERS])
    before, iris = dump(kb, "public"), values(kb, "?x a vv:Person")
    (proposal,) = run_json("link", "--kb", kb)["proposals"]
    assert [proposal[end]["id"] for end in ("one", "other")] == iris
    assert "陳大文" in proposal["evidence"][0]
    run("link", "accept", proposal["id"], "--kb", kb)
    load(papers=[PAPERS | {"题名": "新手稿"}], more=[row("dc")])
    assert values(
        kb, "?p a vv:Person . ?i vv:depicts|dcterms:creator ?p ; rdfs:label ?x", "public"
    ) == ["合影", "新手稿"]
    assert len(values(kb, PEOPLE, "public")) == 1
    assert find_matches(Directory(kb)).proposals == []
    assert check(Directory(kb)).faults == []
    with serving(kb) as server:
        for iri in iris:
            query = "query($id: ID!) { node(id: $id) { sameAs } items(filter: {person: $id}) { totalCount } }"
            data = server.post("/graphql", json={"query": query, "variables": {"id": iri}}).json()[
                "data"
            ]
            assert (len(data["node"]["sameAs"]), data["items"]["totalCount"]) == (1, 2)
            page = server.get(f"/id/{iri[-20:]}").text
            assert all(text in page for text in ("陳大文", "陈大文", "合影", "新手稿"))
    run("link", "--kb", kb, "forget", proposal["id"])
    assert values(kb, "?x a vv:Person") == iris
    for _ in range(3):
        run("undo", "--kb", kb)
    assert dump(kb, "public") == before


def test_two_records_of_one_person_still_pass_their_shapes(kb, load, tmp_path):
    load(
        t=[
            row("ich-bearer", 传承人姓名="张三", 项目名称=name, 出生日期="19400101")
            for name in ("甲", "乙")
        ]
    )
    accept_all(kb)
    assert values(kb, "?p a vv:Person ; vv:personalName ?x", "public") == ["张三"]
    graph = Graph()
    graph.parse_turtle("\n".join(dump(kb)).encode())
    assert validate_graph(graph, SCHEMA.shapes) == []
    assert api.load(kb.parent / "kb-staff.nt", kb=tmp_path / "again")["problems"] == []
    assert dump(tmp_path / "again", "public") == dump(kb, "public")


def test_a_match_publishes_nothing_that_is_closed(kb, load):
    hidden = row("dat59", 口述者="陳大文", 口述者出生日期="19360512", 控制标识="控用")
    load(photo=[PHOTO], papers=[PAPERS], hidden=[hidden])
    before, (closed,) = dump(kb, "public"), values(kb, "?x vv:birthDate []")
    through_the_closed = [
        p for p in find_matches(Directory(kb)).proposals if closed[-20:] in (p.one.id, p.other.id)
    ]
    decide(Directory(kb), [proposal.decided("accepted") for proposal in through_the_closed])
    assert (
        len(
            values(
                kb, "?x a vv:Person ; vv:birthDate [] . [] vv:depicts ?x . [] dcterms:creator ?x"
            )
        )
        == 1
    )
    decide(
        Directory(kb),
        [Match(closed[-20:], "https://authority.example/1", "person", "x", "accepted")],
    )
    assert dump(kb, "public") == before


def test_a_rejection_holds_against_a_chain_of_acceptances(kb, load):
    load(t=[row("dc", creator="Ann Quay", collection=name) for name in "abc"])
    first, *others = find_matches(Directory(kb)).proposals
    decide(Directory(kb), [first.decided("rejected")])
    assert find_matches(Directory(kb)).proposals == others
    with pytest.raises(RefusedError, match="which is rejected"):
        decide(Directory(kb), [proposal.decided("accepted") for proposal in others])


def test_erasure_takes_both_selves_and_the_decision(kb, load):
    load(
        t=[
            row("dc", narrator=name, collection=name[:2])
            for name in ("Quay, Annabel", "Annabel Quay")
        ]
    )
    accept_all(kb)
    run("erase", values(kb, "?x a vv:Person")[0], "--yes", "--kb", kb)
    assert [
        file.name for file in kb.rglob("*") if file.is_file() and b"Annabel" in file.read_bytes()
    ] == []


def test_deciding_in_a_spreadsheet(kb, load, tmp_path):
    load(
        t=[
            row("dc", creator=name, collection=c)
            for name in ("=Ann", "Bo Pier", "Cy Dock")
            for c in "ab"
        ]
    )
    run("link", "-o", file := tmp_path / "proposals.xlsx", "--kb", kb)
    book = openpyxl.load_workbook(file)
    book.active["A2"], book.active["A3"] = "Accept", "perhaps"
    book.save(file)
    assert "A3 ('perhaps')" in run("link", "import", file, "--kb", kb, status=2).stderr
    book.active["A3"] = "reject"
    book.save(file)
    run("link", "import", file, "--kb", kb)
    decided = run_json("link", "decisions", "--kb", kb)
    assert sorted((d["names"], d["verdict"]) for d in decided) == [
        ("=Ann / =Ann", "accepted"),
        ("Bo Pier / Bo Pier", "rejected"),
    ]
    assert values(kb, PEOPLE) == ["=Ann", "Bo Pier", "Bo Pier", "Cy Dock", "Cy Dock"]


def test_joining_by_hand(kb, load):
    load(t=[row("dc", creator="Lu Xun; Zhou Shuren", spatial="Shaoxing")])
    assert "two people" in run("link", "join", "Lu Xun", "Shaoxing", "--kb", kb, status=2).stderr
    run("link", "join", "Lu Xun", "Zhou Shuren", "--kb", kb)
    run("link", "join", "Lu Xun", "https://authority.example/1", "--kb", kb)
    assert values(kb, "?p a vv:Person ; vv:link/vv:linkTo ?x", "public") == [
        "https://authority.example/1"
    ]


def test_the_korean_librarys_authority_files(shared, kb, load):
    narrators = [
        row("dat59", 口述者="Edwin A. Abbott", 主题名称=year, 口述者出生日期=f"{year}0000")
        for year in ("1838", "1938")
    ]
    load(t=narrators, u=[row("dc", subject="다운링크", creator="아벨, 앤드류 B.")])
    accept_all(kb, authority=shared / "real/authority-nlk")
    links = "?s ?p ?to ; vv:link [ vv:linkTo ?to ; dcterms:source 'authority-nlk' ; dcterms:created [] ]"
    assert values(
        kb,
        f"{links} BIND (CONCAT(STRAFTER(STR(?p), '#'), ' ', STRAFTER(STR(?to), 'resource/')) AS ?x)",
        "public",
    ) == [
        *("exactMatch KSH1997000003", "sameAs KAC199600032", "sameAs KAC199600044"),
    ]
    assert values(kb, "?p owl:sameAs [] ; vv:birthYear ?x") == ["1838"]


@pytest.mark.parametrize(
    ("field", "one", "other", "is_proposed"),
    [
        ("creator", 'Margaret "Peg" Orrin', "Orrin, Margaret (Peg)", True),
        ("creator", "Tobias Brandreth, Jr.", "Brandreth, Tobias W., Jr.", True),
        ("creator", "Jo Ann Tull", "Joann Tull", True),
        ("spatial", "台湾", "台湾省", True),
        ("spatial", "Springfield (Ill.)", "Springfield, Illinois", True),
        ("spatial", "360721", "360704", True),
        ("event", "6·25전쟁", "한국전쟁", True),
        ("creator", "Tobias Brandreth, Jr.", "Brandreth, Tobias, Sr.", False),
        ("creator", "Vance, H. J. (Harriet Jane)", "Vance, H. J. (Henry James)", False),
        ("creator", "Vance, Ida, d. 1850", "Ida Vance (1901-1980)", False),
        ("creator", "Li Na", "Lin A", False),
        ("creator", "匿名", "匿名", False),
        ("creator", "Weavers Guild (Marlow)", "Weavers Guild (Tarn)", False),
        ("spatial", "Springfield (Ill.)", "Springfield (Mass.)", False),
        ("subject", "C", "C++", False),
        ("event", "대홍수(1925)", "대홍수(1972)", False),
    ],
)
def test_a_qualifier_rules_a_pair_out(field, one, other, is_proposed):
    rows = [{"identifier": str(n), "title": "t", field: v} for n, v in enumerate((one, other))]
    assert len(proposed(rows)) == is_proposed
