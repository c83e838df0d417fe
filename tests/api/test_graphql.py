from pathlib import Path

import gql
import pytest
from gql.transport.exceptions import TransportQueryError
from gql.transport.httpx import HTTPXTransport
from graphql import build_schema, find_breaking_changes

from api.graphql.schema import SCHEMA, execute
from api.operations.reading import reader_of
from api.site.console import examples
from kb.answers.browse.views import open_for_browsing
from kb.model.views import View
from kb.storage.directory import Directory
from tests.support.programs import ROOT
from tests.support.rows import row


def client_of(server, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    transport = HTTPXTransport(f"{server.address}/graphql", headers=headers, trust_env=False)
    return gql.Client(transport=transport, fetch_schema_from_transport=True)


@pytest.fixture(scope="module")
def ask(server):
    client = client_of(server)
    return lambda query, **variables: client.execute(
        gql.GraphQLRequest(query, variable_values=variables)
    )


def opened(kb):
    directory = Directory(kb)
    return open_for_browsing(reader_of(directory).snapshot(), View.PUBLIC, directory.schema())


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/fixtures/graphql").iterdir()), ids=Path.name.fget
)
def test_nothing_that_was_offered_is_broken(path):
    offered = build_schema(path.read_text("utf-8"))
    assert find_breaking_changes(offered, build_schema(str(SCHEMA))) == []


@pytest.mark.parametrize("example", examples("graphql"), ids=lambda example: example.name)
def test_the_examples_find_something(ask, example):
    (root,) = ask(example.text).values()
    assert root["nodes"]


@pytest.mark.parametrize("staff", [False, True])
def test_graphql_and_sparql_agree(server, token, staff):
    secret = token if staff else None
    client = client_of(server, secret)

    def everything(root, fields):
        found, after = [], None
        while True:
            text = f"""query($after: String) {{ {root}(first: 100, after: $after) {{
                totalCount pageInfo {{ hasNextPage endCursor }} nodes {{ id {fields} }} }} }}"""
            page = client.execute(gql.GraphQLRequest(text, variable_values={"after": after}))[root]
            found, after = found + page["nodes"], page["pageInfo"]["endCursor"]
            if not page["pageInfo"]["hasNextPage"]:
                assert page["totalCount"] == len(found)
                return found

    def pairs(pattern):
        rows = server.sparql(f"SELECT ?a ?b {{ {pattern} }}", secret).json()["results"]["bindings"]
        assert rows
        return sorted((found["a"]["value"], found["b"]["value"]) for found in rows)

    for name in ("Project", "Collection", "Interview", "Item", "Person", "Event", "Place"):
        nodes = everything(f"{name.lower()}s", "label")
        assert sorted((n["id"], n["label"]) for n in nodes) == pairs(
            f"?a a vv:{name} ; rdfs:label ?b"
        )
    items = everything("items", "narrators { id } segments { id }")
    for field, pattern in (
        ("narrators", "vv:narrator ?b . ?b a vv:Person"),
        ("segments", "vv:segment ?b"),
    ):
        linked = sorted((item["id"], other["id"]) for item in items for other in item[field])
        assert linked == pairs(f"?a a vv:Item ; {pattern}")
    told = everything("events", "narrators(first: 100) { nodes { id } }")
    linked = sorted((event["id"], p["id"]) for event in told for p in event["narrators"]["nodes"])
    assert linked == sorted(set(pairs("?x vv:event ?a ; vv:narrator ?b . ?b a vv:Person")))


def test_store_reads_do_not_grow_with_the_page(demo):
    reads = []
    for size in (10, 80):
        view = opened(demo)
        reply = execute(
            view,
            """query($size: Int) { items(first: $size, filter: {standard: "nlk"}) { nodes {
                narrators { label birthYear } places { label within { label } }
                segments { startSecond } fields { label } } } }""",
            {"size": size},
        )
        assert len(reply["data"]["items"]["nodes"]) == size
        reads.append(view.statements.reads)
    assert 0 < reads[1] <= reads[0]


def test_a_cursor_keeps_its_place_through_a_load(kb, load):
    load(first=[row("dc", title=title) for title in "bdfh"])
    query = "query($c: String) { items(first: 2, after: $c) { edges { cursor node { label } } } }"
    cursor = execute(opened(kb), query)["data"]["items"]["edges"][-1]["cursor"]
    load(second=[row("dc", title=title) for title in "ace"])
    edges = execute(opened(kb), query, {"c": cursor})["data"]["items"]["edges"]
    assert [edge["node"]["label"] for edge in edges] == ["e", "f"]


def test_paging_backwards_and_sorting(ask):
    labels = [
        n["label"] for n in ask("{ persons(first: 100) { nodes { label } } }")["persons"]["nodes"]
    ]
    last = ask("{ persons(last: 3) { nodes { label } pageInfo { hasPreviousPage } } }")["persons"]
    assert [n["label"] for n in last["nodes"]] == labels[-3:]
    assert last["pageInfo"]["hasPreviousPage"]
    days = ask('{ items(sort: DATE, filter: {from: "2015", to: "2016"}) { nodes { earliest } } }')
    days = [n["earliest"] for n in days["items"]["nodes"]]
    assert days == sorted(days)
    assert {day[:4] for day in days} <= {"2015", "2016"} != set()


def test_node_fields_and_path(ask):
    found = ask(
        """{ persons(filter: {text: "石有根"}, first: 1) { nodes { id } }
             events(filter: {text: "青河大坝合龙"}, first: 1) { nodes { id } }
             items(filter: {text: "石有根忆合龙之夜"}) { nodes { id } } }"""
    )
    person, event, item = (found[root]["nodes"][0]["id"] for root in ("persons", "events", "items"))
    fields = ask(
        'query($id: ID!) { node(id: $id) { fields(names: ["题名"], language: "en") { label values { text } } } }',
        id=item,
    )
    assert fields["node"]["fields"] == [
        {"label": "Title", "values": [{"text": "石有根忆合龙之夜"}]}
    ]
    steps = ask(
        "query($a: ID!, $b: ID!) { path(from: $a, to: $b) { from { id } to { id } } }",
        a=person,
        b=event,
    )
    assert (len(steps["path"]), steps["path"][0]["from"]["id"], steps["path"][-1]["to"]["id"]) == (
        2,
        person,
        event,
    )
    assert ask('{ node(id: "nothing") { id } }') == {"node": None}


@pytest.mark.parametrize(
    ("query", "limit"),
    [
        ("{ items(first: 101) { totalCount } }", "0 to 100"),
        ("{ places(first: 1) { nodes { " + "within { " * 20 + "id" + " }" * 23, "depth"),
        ("{ " + " ".join(f"a{n}: items {{ totalCount }}" for n in range(31)) + " }", "aliases"),
        ("{ items(first: 99) { nodes { " + "parts(first: 99) { nodes { " * 2 + "id" + " }" * 7, "cost"),
        ('{ items(after: "x") { totalCount } }', "cursor"),
    ],
)  # fmt: skip
def test_limits_give_clear_errors(ask, query, limit):
    with pytest.raises(TransportQueryError, match=limit):
        ask(query)


def test_requests_that_are_not_graphql(server):
    assert server.post("/graphql", json=[]).status_code == 400
    assert (
        server.post(
            "/graphql", content="{", headers={"Content-Type": "application/json"}
        ).status_code
        == 400
    )
    assert server.post("/graphql", data={"query": "{}"}).status_code == 415
    assert "too deeply" in server.post("/graphql", json={"query": "{a" * 2000 + "}" * 2000}).text
    assert server.get("/graphql", params={"query": "{ items { totalCount } }"}).json()["data"]


def test_limits_count_the_chosen_operation_alone(server):
    pair = "a: items { totalCount } b: persons { totalCount }"
    greedy = " ".join(f"a{n}: items {{ totalCount }}" for n in range(31))
    document = (
        " ".join(f"query Q{n} {{ {pair} }}" for n in range(16)) + f" query Greedy {{ {greedy} }}"
    )
    modest, refused = (
        server.post("/graphql", json={"query": document, "operationName": name}).json()
        for name in ("Q3", "Greedy")
    )
    assert sorted(modest["data"]) == ["a", "b"]
    assert "aliases" in refused["errors"][0]["message"]


def test_a_browser_client_may_name_itself_and_can_read_a_refusal(server):
    assert (
        "apollographql-client-name"
        in server.options("/graphql").headers["access-control-allow-headers"]
    )
    reply = server.post(
        "/graphql", json={"query": "{ __typename }"}, headers={"Authorization": "Bearer no"}
    )
    assert (reply.status_code, "token" in reply.json()["errors"][0]["message"]) == (401, True)
