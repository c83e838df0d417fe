"""Whatever is changed or added among withheld things, every public answer stays the same."""

import json

import pytest
from PIL import Image

import api
from api.http.app import ROUTERS
from api.operations.linking import find_matches
from api.operations.media import attach
from api.operations.reading import reader_of
from kb.answers.crosswalk import VOCABULARIES
from kb.answers.query.joins import LARGE, Sizes, with_joins_planned
from kb.changes.configuration import change_setting
from kb.changes.matching import decide
from kb.derivation.graph.matches import Match
from kb.model.progress import SILENT
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.leases import open_view
from kb.storage.tokens import Role, create_token
from loaders.mapping.attaching import Wishes
from loaders.writing.exports import FORMATS
from tests.support.media import picture
from tests.support.programs import eventually, replica_of, serving, values
from tests.support.public import export_answers, http_answers
from tests.support.rows import write_csv
from tests.support.worlds import NAMES, SECRET, TOPICS, World


def loaded(folder, world):
    world.tables["dc"].append({"identifier": "R1", "title": "阅览室", "access": "reading room"})
    world.tables["dc"].append({"identifier": "P1", "title": "公园", "access": "open"})
    files = [write_csv(folder / f"{name}.csv", rows) for name, rows in world.tables.items()]
    assert api.load(files, kb=folder / "kb", open_by_default=True)["loaded"]
    _decide_and_attach_what_is_withheld(folder)
    return folder / "kb"


def _decide_and_attach_what_is_withheld(folder):
    directory, public = Directory(folder / "kb"), set(values(folder / "kb", "?x a []", "readers"))
    shown = {iri[-20:] for iri in public}
    matches = [
        p.decided("accepted")
        for p in find_matches(directory, lowest=0).proposals
        if {p.one.id, p.other.id} - shown
    ]
    hidden = sorted(set(values(folder / "kb", "?x a vv:Person")) - public)
    matches.append(
        Match(hidden[0][-20:], f"https://authority.example/{SECRET}", "person", SECRET, "accepted")
    )
    decide(directory, matches)
    (folder / "words.srt").write_text(
        f"1\n01:11:10,000 --> 01:11:20,000\n{SECRET}{folder.name}", "utf-8"
    )
    closed = min(
        set(values(folder / "kb", "?x a vv:Item"))
        - set(values(folder / "kb", "?x a []", "readers"))
    )
    own, published = folder / "own.bmp", Wishes(publish=True)
    Image.new("L", (40, 30), int(folder.name)).save(own)
    assert attach([folder / "words.srt", own], directory, closed, published, SILENT)[0].outcome
    for name in ("D1", "B1", "C1", "R1", "P1"):
        file = picture(folder / f"{name}.png") if name in ("R1", "P1") else own
        wishes = Wishes() if name == "B1" else published
        assert attach([file], directory, name, wishes, SILENT)[0].outcome


def answers(kb, words, ids=(), view="public"):
    token = create_token(Directory(kb), "tests", Role.READER) if view == "readers" else None
    with serving(kb) as server:
        server.headers.update({"Authorization": f"Bearer {token}"} if token else {})
        eventually(lambda: Directory(kb).settings().replica_from > 1 or replica_of(kb).is_dir())
        server.headers["Host"] = "archive.example"
        found = http_answers(server, words, ids)
    asked = {(method, path.partition("?")[0]) for method, path, _ in found}
    left_out = [
        route.path
        for router in ROUTERS
        for route in router.routes
        if not any(
            method in route.methods and route.path_regex.match(path) for method, path in asked
        )
    ]
    assert left_out == [], "add these to tests/support/public.py"
    exports = export_answers(kb, kb.parent, view)
    assert exports.keys() == {*FORMATS, *VOCABULARIES}
    return found | exports


@pytest.mark.parametrize(("seed", "view"), [(1, "readers"), (2, "public")])
def test_answers_depend_on_their_own_view_alone(tmp_path, seed, view):
    worlds = [World(seed, secret) for secret in (seed, seed + 100)]
    kbs = [loaded(tmp_path / str(number), world) for number, world in enumerate(worlds)]
    for kb in kbs if seed == 2 else ():
        change_setting(Directory(kb), "replica_from", ["1"])
    words = [SECRET, "公", "老甲", *NAMES[:3], *TOPICS, *(world.real_name for world in worlds)]
    things = [values(kb, "?x a ?c VALUES ?c { vv:Item vv:Person vv:Event }") for kb in kbs]
    assert things[0] != things[1]
    ids = sorted({iri.rpartition("/")[2] for found in things for iri in found})[:25]
    ends = ("?x vv:filePath []", "?x vv:carrier/vv:filePath []")
    ids += sorted({iri[-20:] for kb in kbs for end in ends for iri in values(kb, end)})
    one, other = (answers(kb, words, ids, view) for kb in kbs)
    assert one.keys() == other.keys()
    assert "老甲访谈" in one["ntriples"]
    served = [
        text for key, text in one.items() if key[1].startswith("/media/") and text[:3] == "200"
    ]
    assert ("阅览室" in one["ntriples"], len(served)) == (
        (True, 4) if view == "readers" else (False, 2)
    )
    for request in one:
        assert one[request] == other[request], request


def test_a_planned_join_reads_its_own_view_alone(tmp_path, kb):
    shown = [{"title": f"河{n}", "narrator": f"Ann {n}", "access": "open"} for n in range(LARGE)]
    closed = {"title": SECRET, "narrator": "Ann 0", "access": "closed"}
    rows = [row | {"identifier": f"A{n}"} for n, row in enumerate([*shown, closed])]
    assert api.load(write_csv(tmp_path / "dc.csv", rows), kb=kb)["loaded"]
    query = "SELECT ?t { ?i a vv:Item ; dcterms:title ?t ; vv:narrator ?p } ORDER BY ?t LIMIT 2000"
    with open_view(reader_of(Directory(kb)).snapshot().generation, View.PUBLIC) as store:
        assert with_joins_planned(query, "http://a.example/", Sizes(store)) != query
    staff = {"Authorization": f"Bearer {create_token(Directory(kb), 'tests', Role.CATALOGUER)}"}
    change_setting(Directory(kb), "workers", ["1"])
    with serving(kb) as server:
        # One worker answers both, and keeps what it has counted.
        replies = [server.post("/sparql", data={"query": query}, headers=h) for h in (staff, {})]
    found = [(len(r.json()["results"]["bindings"]), SECRET in r.text) for r in replies]
    assert found == [(LARGE + 1, True), (LARGE, False)]


def test_staff_only_strings_are_in_no_public_output(shared, kb):
    expected = json.loads((shared / "catalogues/expected.json").read_text("utf-8"))["invented"]
    api.load(shared / "catalogues/invented", kb=kb, open_by_default=True)
    output = "\n".join(answers(kb, ["구술", "河"]).values())
    assert [text for text in expected["public"] if text not in output] == []
    assert [text for text in expected["staff only"] if text in output] == []
