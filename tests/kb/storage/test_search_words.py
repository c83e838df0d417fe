"""Search as people type, from the search box and from SPARQL."""

import csv
import io

import pytest

import api
from api.operations.reading import reader_of
from kb.answers.browse.views import open_for_browsing
from kb.answers.query.matching import with_matches
from kb.model.errors import QueryError
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.search.criteria import Criteria
from tests.support.desk import Desk
from tests.support.programs import serving

TITLES = {
    "a": "Bjørn Włodek and Đinh: anæmia",
    "b": "Lānaʻi and the Shiʼa",
    "c": "The U.K. re-entry we couldn’t make",
    "d": "Quarries and mining",
    "e": "A long day that was spent in the quarry by the river",
    "f": "เรื่องเล่าชุมชน",
    "g": "장터에서 소를 팔았다",
    "h": "바다가 수평선",
    "i": "그 마을에 살던 이름난 가수의 노래",
    "j": "=1+1 quarry-owner's tale",
    "k": "Three of us left in 1950",
    "l": "The US consul",
    "m": "山西省的广灵剪纸",
    "n": "农乐舞",
    "o_1950": "Oars",
}
SORTED = ["Acorns", "“Barges”", "Étang", "ferns", "Łódź", "Nets", "Øl", "Reel 2", "Reel 10", "Zinc"]
CUES = """1\n00:01:00,000 --> 00:01:04,000\nwe walked to the salt\n
2\n00:01:04,000 --> 00:01:08,000\npans at low\n
3\n00:20:00,000 --> 00:20:04,000\ntide tables\n"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("words") / "kb")
    rows = [{"identifier": key, "title": title, "access": "open"} for key, title in TITLES.items()]
    for number, title in enumerate(SORTED[::-1]):
        rows.append({"identifier": f"S{number}", "title": title, "access": "open"})
    rows = [row | {"subject": "朝鲜族" * (row["identifier"] == "n")} for row in rows]
    desk.load([*rows, {"identifier": "x", "title": "Secret quarry 장터의", "access": "closed"}])
    (desk.folder / "cues.srt").write_text(CUES)
    desk("attach cues.srt --item f")
    return desk


@pytest.fixture(scope="module")
def index(desk):
    directory = Directory(desk.kb)
    return open_for_browsing(reader_of(directory).snapshot(), View.PUBLIC, directory.schema()).index


def found(index, text):
    keys = {title: key for key, title in TITLES.items()}
    hits = index.search(Criteria(text).where("kind", "item"), 30)[1]
    return "".join(keys.get(hit.thing.label, "") for hit in hits)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        *((text, "a") for text in ("Bjorn", "wlodek", "Dinh", "anaemia", "Bjørn")),
        *((text, "b") for text in ("Lanai", "Lana'i", "Lānaʻi", "shia", "Shi’a")),
        *((text, "c") for text in ("UK", "u.k.", "reentry", "re-entry", "couldnt", "entries")),
        ("quarry", "jed"),
        ("quarries", "dej"),
        ('"quarry"', "je"),
        ("mines", "d"),
        ("owner", "j"),
        ("ชุมชน", "f"),
        ("장터의", "g"),
        ("장터에서는 소가", "g"),
        ("가수", "ih"),
        ("장터에", "g"),
        ("터에서", "g"),
        ("가수평", "h"),
        ("수평선 -장터에", "h"),
        ("quarry -river", "jd"),
        ('quarry -"the river" -mine', "j"),
        ("mining OR river quarry", "ed"),
        ("mining or river", ""),
        ("quarry AND river", "e"),
        ("quarry －river", "jd"),
        ("U.S.", "l"),
        ("1950", "ko_1950"),
        ("o_1950", "o_1950"),
        ("山西剪纸", "m"),
        ("山西广灵剪紙", "m"),
        ('"山西剪纸"', ""),
        ("山西农乐舞", ""),
        ("마을가수", "i"),
        ('"salt pans"', "f"),
        ('"low tide"', ""),
    ],
)
def test_what_is_found_and_in_which_order(index, text, keys):
    assert found(index, text) == keys


def test_another_form_is_marked_and_a_phrase_across_cues_has_the_first_time(index):
    (hit,) = index.search(Criteria("mines"), 5)[1]
    assert [piece.text for piece in hit.title if piece.matched] == ["mining"]
    (hit,) = index.search(Criteria('"salt pans"'), 5)[1]
    assert [(s.start, [p.text for p in s.snippet if p.matched]) for s in hit.segments] == [
        (60, ["salt pans"])
    ]


def test_han_characters_that_were_found_by_their_sound_are_marked(index):
    (hit,) = index.search(Criteria("조선족").where("kind", "subject"), 5)[1]
    assert [piece.text for piece in hit.title if piece.matched] == ["朝鲜族"]


def test_or_beside_a_word_left_out_is_refused(index):
    with pytest.raises(QueryError, match="OR cannot stand"):
        index.search(Criteria("mining OR -river"), 5)


def test_titles_are_in_a_dictionarys_order(index):
    assert [t.label for t in index.every(Criteria()) if t.label in SORTED] == SORTED


def test_a_table_has_every_hit_and_no_formula_and_a_name_is_no_id(desk):
    with serving(desk.kb) as server:
        table = server.get("/search", params={"q": "quarry", "format": "csv", "limit": 1}).content
        ranked = server.get("/search", params={"q": "quarries", "format": "csv"}).text
        refused = server.post(
            "/graphql", json={"query": '{ items(filter: {person: "Ann"}) { totalCount } }'}
        )
    labels = [row["label"] for row in csv.DictReader(io.StringIO(table.decode("utf-8-sig")))]
    assert labels == [f"'{TITLES['j']}", TITLES["e"], TITLES["d"]]
    assert ranked.index("Quarries") < ranked.index("A long day") < ranked.index("owner")
    assert "takes an id" in refused.json()["errors"][0]["message"]


@pytest.mark.parametrize(
    ("pattern", "view", "keys"),
    [
        ('?i vv:matches "quarry" . ?i dcterms:identifier ?x', "public", "dej"),
        ("?i vv:matches 'quarry' ; dcterms:identifier ?x", "staff", "dejx"),
        (
            '?i dcterms:identifier ?x ; vv:matches "quarry" ; vv:matches "\\"the river\\"" .',
            "public",
            "e",
        ),
        (
            '?i dcterms:identifier ?x FILTER (?x != "d") ?i vv:matches "quarry" FILTER (?x != "e")',
            "public",
            "j",
        ),
        (
            '?i dcterms:identifier ?x { ?i vv:matches "mines" } UNION { ?i vv:matches "Bjorn" ; }',
            "public",
            "ad",
        ),
        (
            '?i vv:matches "quarry"; (dcterms:identifier) ?x MINUS { ?i vv:matches "river" }',
            "public",
            "dj",
        ),
        ('?i vv:matches "secret" ; dcterms:identifier ?x', "public", ""),
    ],
)
def test_matches_joins_with_the_rest_of_a_query(desk, pattern, view, keys):
    answer = api.query(f"SELECT ?x {{ {pattern} }} ORDER BY ?x", kb=desk.kb, view=view)
    assert "".join(row["x"]["value"] for row in answer["results"]["bindings"]) == keys


@pytest.mark.parametrize(
    "pattern",
    [
        "?i vv:matches ?words",
        '[ vv:matches "a" ]',
        '?i vv:matches "a", "b"',
        '<urn:a> vv:matches "a"',
    ],
)
def test_any_other_use_of_matches_is_refused(pattern):
    with pytest.raises(QueryError, match="a variable and one plain string"):
        with_matches(f"SELECT * {{ ?a ?b ?c . {pattern} }}", lambda _: [])


@pytest.mark.parametrize(
    "query",
    [
        "ASK { ?i ?p '?i vv:matches \"a\"' } # ?i vv:matches 'a' . }",
        "PREFIX vv: <urn:other:> ASK { ?i vv:matches 'a' }",
        "SELECT * { vv:matches rdfs:label ?name }",
    ],
)
def test_what_only_looks_like_matches_is_left(query):
    assert with_matches(query, lambda _: []) == query


def test_a_syntax_error_shows_its_line(desk):
    with pytest.raises(QueryError, match=r"missing \. or ;.*\n2: \?i a vv:Item \?i") as refusal:
        api.query(
            'SELECT * { ?j vv:matches "quarry" .\n?i a vv:Item ?i rdfs:label ?t }', kb=desk.kb
        )
    assert "OPTIONAL" not in str(refusal.value)


def test_a_page_has_the_total_and_the_facets_of_the_command_in_their_order(desk):
    expected = desk.json("search quarry --view public")
    with serving(desk.kb) as server:
        found = server.get("/search?q=quarry&format=json").json()
        pages = [server.get(f"/search?q=quarry&limit=1&offset={n}").text for n in (1, 2)]
    assert (found["total"], list(found["facets"].items())) == (3, list(expected["facets"].items()))
    assert ['rel="next"' in page for page in pages] == [True, False]
