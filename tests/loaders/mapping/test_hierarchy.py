import pytest

from tests.support.archives import Archive

TREE = "?part rdfs:label ?p ; dcterms:isPartOf/rdfs:label ?w"
LEVELS = (
    "全宗號,全宗名\n002,文物",
    "全宗號,系列號,系列名\n002,05,照片",
    "全宗號,系列號,卷號,卷名\n002,05,00002,視察",
    "全宗號,系列號,卷號,件號,內容描述\n002,05,00002,022,合影\n002,05,00002,023,大壩",
)
FLAT = (
    "全宗號,全宗名,系列號,系列名,卷號,卷名,件號,內容描述\n"
    "002,文物,05,照片,00002,視察,022,合影\n002,文物,05,照片,00002,視察,023,大壩"
)
JOINED = "典藏號,全宗名,系列名,卷名,內容描述\n002-050000-00002-022,文物,照片,視察,合影\n002-050000-00002-023,,,,大壩"


@pytest.mark.parametrize("tables", [LEVELS, [FLAT], [JOINED]], ids=["levels", "flat", "joined"])
def test_three_layouts_give_one_tree(tables):
    view = Archive(*tables).public
    assert view(TREE, "?p ?w") == [
        ("合影", "視察"),
        ("大壩", "視察"),
        ("照片", "文物"),
        ("視察", "照片"),
    ]
    assert view("?x a vv:Item") == Archive(*LEVELS).public("?x a vv:Item")


def test_rows_of_a_flat_table_must_agree_about_their_ancestors():
    (error,) = Archive(FLAT + "\n002,文物,05,相片,00002,視察,024,水庫").errors
    assert (error.cell, error.code) == ("D4", "carried-conflict")


def test_a_joined_number_must_agree_with_the_separate_ones():
    (error,) = Archive("典藏號,全宗號,件號\n002-050115-00002-022,002,023").errors
    assert (error.cell, error.code) == ("A2", "joined-number")


def test_an_item_without_a_description_shows_its_files():
    view = Archive("全宗號,卷號,簡述\n1,2,一袋照片", "全宗號,卷號,件號\n1,2,3").public
    assert view("?i vv:inheritedDescriptionFrom [] ; dcterms:description ?x") == ["一袋照片"]
