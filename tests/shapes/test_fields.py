"""Derived from the shapes: every obligation can fail, and says where."""

import pytest

from kb.checking.engine import Engine
from tests.support.archives import Archive
from tests.support.rows import SCHEMA, as_csv, row, sample, under_all_headers

PROFILES = pytest.mark.parametrize("profile", SCHEMA.profiles.values(), ids=SCHEMA.profiles)


def errors(table, profile):
    return [(p.code, p.field, p.row) for p in Archive(table, profile=profile.id).errors]


@PROFILES
def test_the_required_fields_alone_are_valid(profile):
    assert errors([row(profile.id)], profile) == []


@PROFILES
def test_a_profile_is_recognised_from_all_of_its_headers(profile):
    archive = Archive([under_all_headers(profile)])
    assert [record.profile for record in archive.batch.records] == [profile.id]
    assert archive.errors == archive.warnings("unknown-column") == []


@PROFILES
def test_each_required_field_can_fail(profile):
    required = [field for field in profile.fields.values() if field.required]
    assert required
    for field in required:
        found = errors([row(profile.id) | {field.full_name: "", "x": "x"}], profile)
        assert found == [("required", field.full_name, 2)]


@PROFILES
def test_each_field_that_does_not_repeat_can_fail(profile):
    for field in (field for field in profile.fields.values() if not field.repeats):
        header, line = as_csv([row(profile.id) | {field.full_name: sample(field)}]).split("\r\n", 1)
        again, value = as_csv([{field.full_name: sample(field, 1)}]).split("\r\n", 1)
        # Three, since a header that two fields share is told apart by order where it comes twice.
        table = f"{header},{again},{again}\n{line.rstrip()},{value}"
        assert ("not-repeatable", field.full_name, 2) in errors(table, profile)


@PROFILES
def test_each_closed_list_can_fail(profile):
    for field in (f for f in profile.fields.values() if f.vocabulary and f.vocabulary.closed):
        found = errors([row(profile.id) | {field.full_name: "別的"}], profile)
        assert ("not-listed", field.full_name, 2) in found


@PROFILES
def test_every_field_reaches_the_staff_view(profile):
    fields = [f for f in profile.fields.values() if not f.split_pattern]
    cells = {field.full_name: sample(field) for field in fields}
    catalogue = Archive([cells], profile=profile.id).catalogue
    (node,) = catalogue.staff.nodes.values()
    assert {field.path for field in fields} - catalogue.staff_graph.about(node).keys() == set()


@PROFILES
def test_both_engines_find_the_same_faults(profile):
    rows = [
        row(profile.id) | {field.full_name: spoilt, "x": "x"}
        for field in profile.fields.values()
        for spoilt in ([""] if field.required else [])
        + (["?!"] if field.reader in ("date", "term") else [])
    ]
    compiled, reference = (Archive(rows, profile=profile.id, engine=engine) for engine in Engine)
    assert compiled.errors
    assert compiled.problems == reference.problems
