"""Every route, with every role."""

from datetime import date, timedelta

import pytest

from api.http.app import ROUTERS
from kb.storage.directory import Directory
from kb.storage.tokens import Role, create_token
from tests.support.clerk import Clerk
from tests.support.programs import run, serving, titles, values
from tests.support.rows import as_csv, row

ROLES = (None, "reader", "cataloguer", "admin")
LEAST = {
    None: """/healthz /sparql /sparql/ /graphql / /tree /timeline /search /search/suggest /id/{short} /ontology
        /ontology/1 /shapes /shapes/{name} /concept/{scheme}/{name:path} /console /sitemap.xml /map /cite/{short}
        /media/{short} /media/{short}/thumbnail /media/{short}/captions.vtt /media/{short}/master /oai
        /iiif/{short}/manifest /iiif/collection /iiif/{short}/collection /reconcile /reconcile/properties
        /reconcile/preview /reconcile/suggest/{what} /.well-known/void /dump.nt /dump.nt.gz /staff /setup""",
    "reader": "/staff/sign-out",
    "cataloguer": """/staff/upload /staff/columns /staff/correct /staff/load /staff/work/{name} /staff/new
        /staff/edit/{short} /staff/hint /staff/passage/{short} /staff/files/{short} /staff/file/{short}
        /staff/scan/{short} /staff/review /staff/matches /staff/status /staff/history /staff/narrator/{short}
        /staff/downloads /staff/downloads/template /staff/downloads/map /staff/downloads/form
        /staff/downloads/export""",
    "admin": "/staff/erase/{short} /staff/settings /staff/tokens /staff/downloads/backup",
}


@pytest.fixture
def site(kb, load):
    load(
        dc=[
            row("dc", identifier=f"A{n}", title=access, access=access)
            for n, access in enumerate(("open", "reading room", "closed"))
        ]
    )
    with serving(kb) as server:
        yield server


def test_every_route_admits_the_roles_that_it_should(site, kb):
    least = {path: role for role, paths in LEAST.items() for path in paths.split()}
    routes = [route for router in ROUTERS for route in router.routes]
    assert {route.path for route in routes} == least.keys()
    closed, before = (
        values(kb, '?x rdfs:label "closed" ; a vv:Item')[0][-20:],
        Directory(kb).pointer().change,
    )
    for role in ROLES:
        headers = (
            {"Authorization": f"Bearer {create_token(Directory(kb), role, Role(role))}"}
            if role
            else {}
        )
        for route in routes:
            for method in route.methods - {"HEAD"}:
                path = route.path_format.format(short=closed, name="a", scheme="a", what="entity")
                reply = site.request(method, path, headers=headers)
                is_refused = reply.status_code == 403 or (
                    not role and reply.headers.get("location", "").endswith("/staff")
                )
                assert reply.status_code < 500, (role, method, path)
                assert is_refused == (ROLES.index(role) < ROLES.index(least[route.path])), (
                    role,
                    method,
                    path,
                )
    assert Directory(kb).pointer().change == before


def test_each_role_has_its_view(site, kb):
    seen = {
        role: site.titles(run("token", "create", role, "--role", role, "--kb", kb).stdout.strip())
        for role in ROLES[1:]
    }
    assert (site.titles(), seen["reader"]) == (["open"], ["open", "reading room"])
    assert seen["cataloguer"] == seen["admin"] == ["closed", "open", "reading room"]
    assert titles(kb, "readers") == seen["reader"]


def test_a_token_expires(site, kb):
    directory, today = Directory(kb), date.today()
    token = create_token(directory, "guest", Role.READER, today)
    assert site.sparql("ASK {}", token).status_code == 200
    file = directory.tokens_file
    file.write_text(file.read_text().replace(f'"{today}"', f'"{today - timedelta(1)}"'))
    assert site.sparql("ASK {}", token).status_code == 401


@pytest.mark.parametrize("access", ["open", "reading room"])
def test_a_cataloguer_cannot_publish_what_was_withheld(site, kb, access):
    clerk, closed = (
        Clerk(site, kb, "cataloguer"),
        values(kb, '?x rdfs:label "closed" ; a vv:Item')[0][-20:],
    )
    assert (
        "Only an admin"
        in clerk.open(f"/staff/edit/{closed}").press("Save", {"access": access}).text
    )
    sheet = as_csv([row("dc", identifier="A2", title="closed", access=access)])
    assert (
        "Only an admin" in clerk.open("/staff/upload").press("Check", files=[("a.csv", sheet)]).text
    )
    hidden = {
        name: clerk.page.xpath(f"//input[@name='{name}']/@value")[0] for name in ("key", "ticket")
    }
    clerk.client.post("/staff/load", data=hidden)
    assert titles(kb, "readers") == ["open", "reading room"]
