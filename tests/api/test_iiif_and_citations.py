import json
import re

import jsonschema
import pytest

import api
from tests.support.programs import serving, values

QUERY = """{ items(first: 100, filter: {standard: "dc"}) {
    nodes { identifier thumbnail manifest media { address mediaType } } } }"""


def own_id(kb, identifier):
    return values(kb, f'?x a vv:Item ; dcterms:identifier "{identifier}"')[0][-20:]


def manifests(server, shared):
    """All that the top collection leads to, each checked against the published schema."""
    validator = jsonschema.Draft7Validator(
        json.loads((shared / "specs/iiif/iiif_3_0.json").read_bytes())
    )
    addresses, found = [f"{server.address}/iiif/collection"], {}
    for address in addresses:
        document = server.get(address).raise_for_status().json()
        validator.validate(document)
        assert document["id"] == address
        if document["type"] == "Collection":
            addresses += [member["id"] for member in document["items"]]
        else:
            found[document["label"]["none"][0]] = document
    return found


def test_the_demo_in_iiif(server, shared):
    found = manifests(server, shared)
    assert len(found) == 5
    (canvas,) = found["The village under the lake"]["items"]
    spoken = [
        a for a in canvas["annotations"][0]["items"] if "persimmon" in a["body"].get("value", "")
    ]
    assert re.fullmatch(re.escape(canvas["id"]) + r"#t=12,\d+", spoken[0]["target"])
    assert (
        server.get(canvas["items"][0]["items"][0]["body"]["id"]).headers["content-type"]
        == "audio/mpeg"
    )
    assert found["Lanterns on the dam"]["items"][0]["width"] == 1500
    assert found["돌밭을 논으로 (녹음)"]["structures"][1]["label"] == {"none": ["피란길"]}


def test_real_interviews_in_iiif_and_on_their_pages(shared, kb):
    api.load(shared / "real/ohms-idaho-lcoh", kb=kb, open_by_default=True)
    with serving(kb) as server:
        found = manifests(server, shared)
        assert sum(len(manifest["structures"]) for manifest in found.values()) == len(
            values(kb, "?x a vv:Segment", "public")
        )
        (hit,) = server.get("/search?q=musicians+Oldfield&format=json").json()["hits"]
        page = server.get(f"/id/{hit['id'][-20:]}?q=musicians+Oldfield").text
        assert {"musicians", "Oldfield"} <= set(re.findall("<mark>(.*?)</mark>", page))
        (interview,) = values(kb, f"<{hit['id']}> vv:interview ?x")
        assert "Oldfield" in server.get(f"/id/{interview[-20:]}").text


def test_media_in_graphql(server):
    items = {
        n["identifier"]: n
        for n in server.post("/graphql", json={"query": QUERY}).json()["data"]["items"]["nodes"]
    }
    assert items["EN-01"] == {
        "identifier": "EN-01",
        "thumbnail": None,
        "manifest": None,
        "media": [],
    }
    (sound,) = items["EN-03"]["media"]
    assert (
        server.get(sound["address"]).headers["content-type"] == sound["mediaType"] == "audio/mpeg"
    )
    assert server.get(items["EN-04"]["thumbnail"]).headers["content-type"] == "image/jpeg"
    assert server.get(items["EN-04"]["manifest"]).json()["type"] == "Manifest"


def test_a_moment_in_three_forms(server, demo):
    own = own_id(demo, "EN-03")
    text, ris, csl = (
        server.get(f"/cite/{own}?t=75&format={name}") for name in ("text", "ris", "csl")
    )
    address = f"http://localhost:8000/id/{own}?t=75"
    assert text.text == (
        "Hana Ryu. “The village under the lake”. Interview by Robin Example. 2021-09-19. "
        f"River Voices Abroad, EN-03. River Voices (a fictional archive). 00:01:15. {address}"
    )
    assert {"AU  - Hana Ryu", "DA  - 2021/09/19", f"UR  - {address}", "ER  - "} <= set(
        ris.text.splitlines()
    )
    (cited,) = csl.json()
    assert (cited["type"], cited["issued"]) == ("interview", {"date-parts": [[2021, 9, 19]]})
    assert server.get(f"/cite/{own}?t=soon").status_code == 400


def test_the_map_counts_what_its_links_find(server):
    points = server.get("/map?format=json").json()
    jecheon = next(point for point in points if point["label"] == "충청북도 제천시")
    assert (jecheon["latitude"], jecheon["longitude"]) == pytest.approx((37.1, 128.2), abs=0.15)
    for point in points:
        for name, count in (("madeAt", point["made"]), ("spokenOf", point["spoken"])):
            assert server.get(f"/search?format=json&{name}={point['id']}").json()["total"] == count


def test_a_home_is_no_point(kb, tmp_path):
    places = {"37.1, 128.1": "구술자 자택", "37.2, 128.2": "Her home", "37.3, 128.3": "The ferry"}
    points = "".join(
        f"<point><time>{n}</time><title>t{n}</title><gps>{at}</gps><gps_text>{name}</gps_text></point>"
        for n, (at, name) in enumerate(places.items())
    )
    record = f"<ROOT><record><accession>A</accession><title>T</title><index>{points}</index></record></ROOT>"
    (tmp_path / "a.xml").write_text(record, "utf-8")
    api.load(tmp_path / "a.xml", kb=kb, open_by_default=True)
    with serving(kb) as server:
        assert [point["label"] for point in server.get("/map?format=json").json()] == ["The ferry"]


def test_labels_are_words_of_the_page(server, demo):
    english, korean = (
        server.get(f"/id/{own_id(demo, 'EN-03')}?lang={tag}").text for tag in ("en", "ko")
    )
    assert {"place", "narrator"} <= set(re.findall("<dt[^>]*>(.*?)</dt>", english))
    assert {"구술자", "면담자"} <= set(re.findall("<dt[^>]*>(.*?)</dt>", korean))
    assert "Hana Ryu 면담" in korean
    timeline = server.get("/timeline").text
    link, count = re.search(r'href="./([^"]*)">Without a date: (\d+)', timeline).groups()
    assert server.get(f"/{link.replace('&amp;', '&')}&format=json").json()["total"] == int(count)


def test_an_id_leads_only_to_the_kind_that_a_route_takes(server, demo):
    item, whole, person = (
        values(demo, f"?x a vv:{kind}", "public")[0][-20:]
        for kind in ("Item", "Collection", "Person")
    )
    for route in ("/tree?root={}", "/iiif/{}/collection"):
        for given in (item, whole, person, "0" * 20, "nonsense"):
            status = server.get(route.format(given)).status_code
            assert status == (200 if given == whole else 404), (route, given)
