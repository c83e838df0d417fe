import pytest

from kb.model.errors import UnreadableFileError
from tests.support.archives import Archive

TABLE = "Ref,Name,Who,State,Shelf\n007,Mill,Ann / Bob,Y,top\n8,,Cy,N,low\n"
MAP = """
profile = "dc"
keep = ["Shelf"]
[columns]
Ref = "identifier"
Name = ["title", "alternative"]
Who = "narrator"
State = "access"
[constants]
publisher = "County Library"
[defaults]
title = "Untitled"
[separators]
Who = "/"
[values.access]
Y = "open"
N = "closed"
"""


@pytest.fixture
def mapped(tmp_path):
    def archive(table=TABLE, column_map=MAP):
        (tmp_path / "map.toml").write_text(column_map, "utf-8")
        return Archive(table, column_map=tmp_path / "map.toml")

    return archive


def test_columns_constants_defaults_separators_and_translations(mapped):
    archive = mapped()
    assert archive.problems == []
    assert archive.staff.labels("Item") == ["Mill", "Untitled"]
    assert archive.public.labels("Narrator") == ["Ann", "Bob"]
    assert archive.public("?i dcterms:publisher/rdfs:label ?x ; dcterms:alternative 'Mill'") == [
        "County Library"
    ]
    assert ('"top"' in archive.staff, '"top"' in archive.public) == (True, False)


def test_a_problem_names_the_institutions_own_header_and_value(mapped):
    (error,) = mapped(TABLE.replace(",N,", ",?,")).errors
    assert (error.cell, error.field, error.value) == ("D3", "State", "?")


def test_a_mapped_access_column_that_is_missing_stops_the_load(mapped):
    assert mapped("Ref,Name,Who\n1,Mill,Ann\n").batch.unreadable


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"narrator"', '"narator"', "Did you mean 'narrator'"),
        ("[constants]", "[constant]", "Did you mean 'constants'"),
        ('"Untitled"', "7", "must be text"),
        ('profile = "dc"', "", "names no profile"),
        ('"dc"', '"dcx"', "no profile 'dcx'"),
        ("Ref =", "编号 =", "quotation marks"),
    ],
)
def test_a_faulty_map_says_what_to_mend(mapped, old, new, words):
    with pytest.raises(UnreadableFileError, match=words):
        mapped(column_map=MAP.replace(old, new))
