"""The one record that the tests of forms start from."""

from tests.support.programs import values

FERRY = {
    "identifier": "OH-009",
    "title": "Ferry",
    "narrator": "Ann Lee",
    "date": "1961",
    "access": "open",
    "Shelf": "3",
}


def own_id(kb, title="Ferry"):
    return values(kb, f'?x a vv:Item ; rdfs:label "{title}"')[0][-20:]


def editing(clerk, kb, title="Ferry"):
    return clerk.open(f"/staff/edit/{own_id(kb, title)}")
