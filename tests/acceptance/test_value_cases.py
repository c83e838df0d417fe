"""Files of ordinary values that were once misread."""

import pytest

from tests.support.archives import Archive

COUNTS = {
    "bearer": {"Person": 1, "Bearer": 1},
    "bodies-papers": {"Organization": 8, "Person": 1},
    "bodies-photo": {"Organization": 4, "Person": 2},
    "lists-comma": {"Subject": 3, "Place": 3},
    "names-roles": {"Narrator": 1, "Organization": 1},
    "names-titles": {"Person": 2},
    "names-variants": {"Person": 6},
    "parts-of-one-interview": {"Interview": 1, "Item": 3},
    "places-china": {"Place": 5},
    "places-homes": {"Place": 5},
    "places-korea": {"Place": 3, "Event": 2},
    "same-collection": {"Collection": 1, "Narrator": 1, "Interview": 1},
    "two-narrators": {"Narrator": 2},
}


def loaded(shared, name):
    return Archive(*(file.read_bytes() for file in sorted(shared.glob(f"cases/values/{name}.*"))))


@pytest.mark.parametrize(("name", "counts"), COUNTS.items())
def test_things_are_joined_and_parted(shared, name, counts):
    staff = loaded(shared, name).staff
    assert {kind: len(staff.labels(kind)) for kind in counts} == counts


def test_no_row_is_refused_and_only_unclear_dates_go_unread(shared):
    names = {file.stem for file in shared.glob("cases/values/*.[cx]*")}
    archives = [loaded(shared, name) for name in names]
    assert [error for archive in archives for error in archive.errors] == []
    assert {problem.value for archive in archives for problem in archive.warnings("unparsed")} == {
        *("-0250", "250 BCE", "868", "1200", "1320", "民國1959年", "61.3.5", "五八年")
    }


def test_a_query_for_chinese_finds_its_dialects(shared):
    staff = loaded(shared, "terms-languages").staff
    assert len(staff("?x a vv:Item ; dcterms:language/skos:notation 'zh'")) == 4
    assert len(staff("?x a vv:Item ; dcterms:language/skos:notation 'cmn'")) == 2
