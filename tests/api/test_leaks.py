"""Whatever is changed or added among withheld things, every public answer stays the same."""

import json

import pytest

import api
from api.http.app import ROUTERS
from api.operations.linking import find_matches
from api.operations.media import attach
from kb.answers.crosswalk import VOCABULARIES
from kb.changes.configuration import change_setting
from kb.changes.matching import decide
from kb.derivation.graph.matches import Match
from kb.model.progress import SILENT
from kb.storage.directory import Directory
from loaders.writing.exports import FORMATS
from tests.support.programs import eventually, replica_of, serving, values
from tests.support.public import export_answers, http_answers
from tests.support.rows import write_csv
from tests.support.worlds import NAMES, SECRET, TOPICS, World


def loaded(folder, world):
    files = [write_csv(folder / f"{name}.csv", rows) for name, rows in world.tables.items()]
    assert api.load(files, kb=folder / "kb", open_by_default=True)["loaded"]
    _decide_and_attach_what_is_withheld(folder)
    return folder / "kb"


def _decide_and_attach_what_is_withheld(folder):
    directory, public = Directory(folder / "kb"), set(values(folder / "kb", "?x a []", "public"))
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
    closed = values(folder / "kb", "?x a vv:Item ; vv:withheldBecause []")[0]
    assert attach([folder / "words.srt"], directory, closed, None, SILENT).outcome


def answers(kb, words, ids=()):
    with serving(kb) as server:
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
    exports = export_answers(kb, kb.parent)
    assert exports.keys() == {*FORMATS, *VOCABULARIES}
    return found | exports


@pytest.mark.parametrize("seed", [1, 2])
def test_public_answers_depend_on_public_things_alone(tmp_path, seed):
    worlds = [World(seed, secret) for secret in (seed, seed + 100)]
    kbs = [loaded(tmp_path / str(number), world) for number, world in enumerate(worlds)]
    for kb in kbs if seed == 2 else ():
        change_setting(Directory(kb), "replica_from", ["1"])
    words = [SECRET, "公", "老甲", *NAMES[:3], *TOPICS, *(world.real_name for world in worlds)]
    things = [values(kb, "?x a ?c VALUES ?c { vv:Item vv:Person vv:Event }") for kb in kbs]
    assert things[0] != things[1]
    ids = sorted({iri.rpartition("/")[2] for found in things for iri in found})[:25]
    one, other = (answers(kb, words, ids) for kb in kbs)
    assert one.keys() == other.keys()
    assert "老甲访谈" in one["ntriples"]
    for request in one:
        assert one[request] == other[request], request


def test_staff_only_strings_are_in_no_public_output(shared, kb):
    expected = json.loads((shared / "catalogues/expected.json").read_text("utf-8"))["invented"]
    api.load(shared / "catalogues/invented", kb=kb, open_by_default=True)
    output = "\n".join(answers(kb, ["구술", "河"]).values())
    assert [text for text in expected["public"] if text not in output] == []
    assert [text for text in expected["staff only"] if text in output] == []
