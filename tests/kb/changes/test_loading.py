import pytest

import api
from tests.support.programs import dump, titles, values
from tests.support.rows import CLOSED, interview, row, video, write_csv


def counts(report):
    return tuple(report["loaded"][name] for name in ("added", "changed", "unchanged"))


def test_loading_again_changes_nothing_even_in_another_order(load, kb):
    rows = [row("dc"), row("dc")]
    assert counts(load(a=rows)) == (2, 0, 0)
    before = (kb / "vivavoce.json").read_bytes()
    assert counts(load(a=rows[::-1])) == (0, 0, 2)
    assert (kb / "vivavoce.json").read_bytes() == before


def test_an_edited_row_leaves_nothing_stale(load, kb, tmp_path):
    load(a=[row("dc", identifier="1", title="old", creator="Ann", spatial="Here", subject="s")])
    edited = [row("dc", identifier="1", title="new", creator="Bob")]
    assert counts(load(a=edited)) == (0, 1, 0)
    api.load(write_csv(tmp_path / "a.csv", edited), kb=tmp_path / "fresh", open_by_default=True)
    assert dump(kb) == dump(tmp_path / "fresh")


def test_one_bad_row_stops_the_whole_load(load, kb):
    load(a=[row("dc", title="first")])
    report = load(b=[row("dc", title="second")], c=[row("dc", title="")], expect_errors=True)
    assert (report["loaded"], titles(kb)) == (None, ["first"])


def test_skip_invalid_loads_the_rest_and_lists_what_it_left(load, kb):
    report = load(
        a=[row("dc", title="good"), row("dc", identifier="B", title="")], skip_invalid=True
    )
    assert report["loaded"]["skipped"] == [{"file": "a.csv", "place": "row 3", "identifier": "B"}]
    assert titles(kb) == ["good"]


def test_a_skipped_row_still_closes_what_it_would_have_closed(load, kb):
    faulty = interview(공개서비스="비공개", **{"내용 요약": ""})
    load(interviews=[faulty], videos=[video("비밀")], skip_invalid=True)
    assert (titles(kb), titles(kb, "public")) == (["비밀"], [])
    load(interviews=[interview()])
    assert titles(kb, "public") == ["비밀"]


def test_a_skipped_new_version_that_closes_withdraws_the_old_one(load, kb):
    first = video("비밀")
    load(a=[first])
    load(a=[first | {"이용범위-공개여부": "비공개"}], skip_invalid=True)
    assert titles(kb, "public") == []


def test_the_report_says_what_was_published_and_withdrawn(load):
    first = load(videos=[video("하나"), video("둘"), video("셋", **CLOSED)])["loaded"]
    assert (first["made_public"], first["withheld"]) == (
        2,
        {"its record says that it is closed": 1},
    )
    assert load(interviews=[interview(공개서비스="비공개")])["loaded"]["withdrawn"] == 2


def test_validate_sees_a_loop_that_only_the_stored_records_close(load, kb, tmp_path):
    load(a=[row("dc", identifier="A", isPartOf="B")])
    file = write_csv(tmp_path / "b.csv", [row("dc", identifier="B", isPartOf="A")])
    assert api.validate(file)["conforms"]
    assert not api.validate(file, kb=kb)["conforms"]
    assert not api.load(file, kb=kb)["conforms"]


def test_a_row_that_left_its_file_stays_with_a_warning(load, kb):
    kept = row("dc", title="kept")
    load(a=[kept, row("dc", identifier="gone", title="gone")])
    (warning,) = load(a=[kept])["problems"]
    assert (warning["code"], titles(kb)) == ("not-in-file", ["gone", "kept"])


LOCAL = """
@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix vvs: <https://w3id.org/vivavoce/shapes#> .
@prefix own: <https://archive.example/terms#> .
<https://w3id.org/vivavoce/shapes/dc#Item> sh:property own:shelfField .
own:shelfField sh:path own:shelf ; sh:name "shelf" ; vvs:staffOnly true ; sh:in ("A" "B") .
"""


def test_an_institution_adds_a_field_in_turtle_and_pyshacl_checks_what_we_cannot(load, kb):
    (kb / "profiles").mkdir(parents=True)
    (kb / "profiles/own.ttl").write_text(LOCAL)
    (error,) = load(a=[row("dc", shelf="C")], expect_errors=True)["problems"]
    assert (error["cell"], error["value"]) == ("C2", "C")
    load(a=[row("dc", shelf="A")])
    pattern = "?item <https://archive.example/terms#shelf> ?x"
    assert (values(kb, pattern), values(kb, pattern, "public")) == (["A"], [])


def test_a_field_added_to_a_mistyped_profile_is_refused(load, kb):
    (kb / "profiles").mkdir(parents=True)
    (kb / "profiles/own.ttl").write_text(LOCAL.replace("dc#Item", "dc#Record"))
    with pytest.raises(api.VivavoceError, match="is no profile"):
        load(a=[row("dc")])
