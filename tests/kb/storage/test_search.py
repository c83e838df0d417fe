import unicodedata

import pytest

import api
from api.operations.reading import reader_of
from kb.answers.browse.searching import criteria_of, facets_of
from kb.answers.browse.views import open_for_browsing
from kb.model.errors import QueryError
from kb.model.kinds import Kind
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.search.building import IndexWriter, as_document
from kb.storage.search.criteria import Criteria
from kb.storage.search.entries import Entry
from kb.storage.search.index import Index
from tests.support.programs import run_json
from tests.support.rows import interview, row, video, write_csv

TITLES = [
    "臺灣歷史", "台湾的河", "青河修库", "𠮷田家𪚥字考", "ＡＢＣ１２３ Café", "철원평야의봄농사", "淸溪川", "\uf9e1先生",
]  # fmt: skip


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    items = [row("dc", title=title) for title in TITLES]
    items += [
        row("dc", title="甲", description="他年轻时参加过青河修库，后来务农。", narrator="金九"),
        row("dc", title="乙", narrator="이순신"),
        row("dc", title="丙", narrator="李思"),
        row("dc", title="秘密的河", access="closed"),
    ]
    contents = "1. 유년시절 --00:00:00 --00:09:59\n2. 한탄강 물난리 --00:10:00 --00:19:59"
    tables = {"dc": items, "interview": [interview()], "video": [video("영상", 목차=contents)]}
    files = [write_csv(folder / f"{name}.csv", rows) for name, rows in tables.items()]
    assert api.load(files, kb=folder / "kb", open_by_default=True)["loaded"]
    return folder / "kb"


@pytest.fixture(scope="module")
def view(searched):
    directory = Directory(searched)
    return open_for_browsing(reader_of(directory).snapshot(), View.PUBLIC, directory.schema())


def hits(view, text, kind="item"):
    return view.index.search(criteria_of(view, text, [("kind", kind)]), 20)[1]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("台湾历史", ["臺灣歷史"]),
        ("臺灣", ["台湾的河", "臺灣歷史"]),
        ("史", ["臺灣歷史"]),
        ("湾史", []),
        ("台湾 河", ["台湾的河"]),
        ("𪚥", ["𠮷田家𪚥字考"]),
        ("吉田", ["𠮷田家𪚥字考"]),
        ("abc123 cafe", ["ＡＢＣ１２３ Café"]),
        ("평야", ["철원평야의봄농사"]),
        (unicodedata.normalize("NFD", "봄농사"), ["철원평야의봄농사"]),
        ("清溪", ["淸溪川"]),
        ("李先生", ["\uf9e1先生"]),
        ("秘密", []),
        ('title:* OR ("', []),
    ],
)
def test_what_finds_what_and_shows_it_as_typed(view, text, found):
    assert sorted(hit.thing.label for hit in hits(view, text)) == found


@pytest.mark.parametrize(
    ("text", "found"), [("김구", ["金九"]), ("李舜臣", ["이순신"]), ("李四", [])]
)
def test_a_hanja_name_and_its_reading(view, text, found):
    assert [hit.thing.label for hit in hits(view, text, "person")] == found


def test_titles_come_first_and_snippets_mark_the_words(view):
    first, second = hits(view, "青河修庫")
    assert (first.thing.label, second.thing.label) == ("青河修库", "甲")
    assert [piece.text for piece in second.snippet if piece.matched] == ["青河修库"]


def test_a_hit_in_the_contents_leads_to_its_time(view):
    (hit,) = hits(view, "물난리")
    assert [(segment.label, segment.start) for segment in hit.segments] == [("한탄강 물난리", 600)]


def test_facets_count_and_suggestions_are_public(view):
    facets = facets_of(view, criteria_of(view, "河"), "en")
    assert [(value.value, value.count) for value in facets["kind"]] == [("item", 3)]
    assert sorted(thing.label for thing in view.index.suggest("的河")) == ["台湾的河"]


def test_a_search_that_is_too_long_is_refused_not_cut(view):
    with pytest.raises(QueryError, match="300 characters"):
        hits(view, "河" * 301)


def test_the_command_shows_the_staff_view_by_default(searched):
    assert run_json("search", "秘密", "--kb", searched)["hits"][0]["label"] == "秘密的河"
    assert run_json("search", "秘密", "--kb", searched, "--view", "public")["total"] == 0


def test_facet_counts_are_exact_where_the_index_has_several_parts(tmp_path):
    def add_part(*subjects):
        writer = IndexWriter(tmp_path)
        for number, ids in enumerate(subjects):
            texts = (["name"], "", [], [], [], [], {"subject": ids})
            writer.add(
                as_document(Entry(f"{number:020}", Kind.ITEM, "", False, "", "", "", [], *texts))
            )
        writer.finish()

    def own_id(number):
        return f"{number:04x}{'f' * 16}"

    # The numbers of these ids lie on both sides of the largest signed one.
    crowd, rare = [own_id(number * 20) for number in range(3000)], own_id(0xFFFF)
    add_part(set(crowd), set(crowd), {rare})
    add_part(*[{rare}] * 5)
    assert Index(tmp_path, "").facets(Criteria(), ("subject",), 1) == {"subject": [(rare, 6)]}
    counted = Index(tmp_path, "").facets(Criteria(), ("subject",), 2500)["subject"]
    assert counted[1:] == [(one, 2) for one in crowd[:2499]]
