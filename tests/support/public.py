"""Everything that the public can get from a knowledge base. Every way to read data belongs here."""

import json
import re
import zipfile
from html import unescape
from urllib.parse import quote, urljoin, urlsplit

from pyoxigraph import Literal

import api
from api.aggregators.reconciling import all_properties
from api.http.app import ROUTERS
from api.site.console import examples
from kb.answers.crosswalk import VOCABULARIES
from loaders.writing.exports import FORMATS
from tests.support.rows import SCHEMA

_GRAPHQL = """query($text: String!) { search(text: $text, first: 30) {
    totalCount edges { cursor } facets { name values { value label count } }
    nodes { id score snippet { text matched } segments { segment { id } }
            node { withheldBecause fields { name values { text } } } } } }"""
_LISTS = [
    "projects",
    "collections",
    "recordSets",
    "interviews",
    "items",
    "persons",
    "events",
    "places",
    "subjects",
]
_PAGES = ["/", "/tree", "/timeline", "/console", "/healthz", "/staff", "/staff/upload", "/sparql/"]
_PAGES += ["/map"]
_FIXED = [
    *(
        "/ontology?format=turtle",
        "/shapes?format=turtle",
        "/ontology/1?format=turtle",
        "/shapes/dat59?format=turtle",
        "/concept/language/fr?format=turtle",
        "/.well-known/void",
        "/dump.nt",
        "/sitemap.xml",
        "/iiif/collection",
        "/map?format=json",
        "/dump.nt.gz",
    ),
    *(
        "/reconcile",
        "/reconcile/properties?type=Person",
        "/oai?verb=Identify",
        "/oai?verb=ListSets",
    ),
    *(f"/oai?verb={verb}&metadataPrefix=oai_dc" for verb in ("ListIdentifiers", "ListRecords")),
]
# Two knowledge bases are never loaded or asked at the same second.
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")
_TIMES = ("date", "last-modified", "etag")
_OF_AN_ID = ("/media/{}", "/media/{}/thumbnail", "/media/{}/master", "/media/{}/captions.vtt")
_OF_AN_ID += (
    "/iiif/{}/manifest",
    "/iiif/{}/collection",
    "/cite/{}?format=csl&t=5",
    "/map?place={}",
)
_OF_AN_ID += ("/id/{}?q=%E7%A7%98",)


def staff_routes():
    return [
        (method, route.path)
        for router in ROUTERS
        for route in router.routes
        for method in sorted(route.methods - {"HEAD"})
        if route.path.startswith(("/staff", "/setup")) and route.path != "/staff/sign-out"
    ] + [("POST", "/staff/sign-out")]


class Visitor:
    """Records each answer under the request that it answers."""

    def __init__(self, server):
        self._server, self.answers = server, {}

    def ask(self, method, path, **options):
        assert path.startswith("/"), path
        reply = self._server.request(method, path, **options)
        assert reply.status_code < 500, (path, reply.text)
        said = ((name, text.partition("expires=")[0]) for name, text in reply.headers.items())
        headers = sorted(pair for pair in said if pair[0] not in _TIMES)
        self.answers[method, path, repr(options)] = (
            f"{reply.status_code} {headers}\n{_MOMENT.sub('', reply.text)}"
        )
        return reply

    def crawl(self, paths):
        """The pages, and every thing's page that they lead to."""
        paths = list(paths)
        for path in paths:
            page = self.ask("GET", path, headers={"Accept": "text/html"}).text
            for link in re.findall('href="([^"?]*id/[^"]+)"', page):
                if (target := urlsplit(urljoin(path, unescape(link))).path) not in paths:
                    paths.append(target)
        return [path for path in paths if path.startswith("/id/")]


def http_answers(server, words, ids=()):
    """`words` are searched for and `ids` looked up, whether or not they are public."""
    visitor = Visitor(server)
    searches = [f"/search?q={quote(word)}" for word in ("", *words)]
    things = visitor.crawl([*_PAGES, *searches, "/search?withheld=yes", *(f"/id/{i}" for i in ids)])
    for path in (*_FIXED, *(f"{thing}?format=jsonld" for thing in things)):
        visitor.ask("GET", path)
    for word in words:
        visitor.ask("GET", f"/search?format=json&q={quote(word)}")
        visitor.ask("GET", f"/search?format=csv&q={quote(word)}")
        matching = f"SELECT * {{ ?s vv:matches {Literal(word)} }}"
        visitor.ask("POST", "/sparql", data={"query": matching})
        visitor.ask("GET", f"/map?format=json&q={quote(word)}")
        visitor.ask("GET", f"/search/suggest?q={quote(word)}")
        visitor.ask("POST", "/graphql", json={"query": _GRAPHQL, "variables": {"text": word}})
        visitor.ask("GET", f"/reconcile/suggest/entity?prefix={quote(word)}")
        batch = {"q": {"query": word, "properties": [{"pid": "birthDate", "v": "1936-05-12"}]}}
        visitor.ask("POST", "/reconcile", data={"queries": json.dumps(batch)})
    properties = [{"id": iri} for iri in all_properties(SCHEMA)]
    for first in range(0, len(properties), 50):
        extension = {"ids": ids, "properties": properties[first : first + 50]}
        visitor.ask("POST", "/reconcile", data={"extend": json.dumps(extension)})
    for own_id in ("", *ids):
        visitor.ask("GET", f"/reconcile/preview?id={own_id}")
        visitor.ask("GET", f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={own_id}")
    for root in _LISTS:
        query = f"{{ {root}(first: 100, sort: DATE) {{ totalCount edges {{ cursor node {{ id label }} }} }} }}"
        visitor.ask("POST", "/graphql", json={"query": query})
    media = "{ items(first: 100) { nodes { thumbnail manifest media { address mediaType } } } }"
    visitor.ask("POST", "/graphql", json={"query": media})
    for own_id in ids or ["0" * 20]:
        for path in _OF_AN_ID:
            visitor.ask("GET", path.format(own_id))
    for own_id in ids:
        query = "query($a: ID!, $b: ID!) { node(id: $a) { label } path(from: $a, to: $b) { to { id } } }"
        visitor.ask(
            "POST", "/graphql", json={"query": query, "variables": {"a": own_id, "b": ids[0]}}
        )
    everything = [
        "SELECT * { ?s ?p ?o }",
        "SELECT * { GRAPH ?g { ?s ?p ?o } }",
        "DESCRIBE ?s { ?s a vv:Person }",
    ]
    for query in (*everything, *(example.text for example in examples("sparql"))):
        visitor.ask("POST", "/sparql", data={"query": query})
    for method, path in staff_routes():
        visitor.ask(method, path.format(short=ids[0] if ids else "0" * 20, name="a"))
    return visitor.answers


def _text(file):
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            return "".join(archive.read(part).decode() for part in archive.namelist())
    return file.read_bytes().decode("gb18030" if file.stem == "dbf" else "utf-8", "replace")


def export_answers(kb, folder, view="public"):
    answers = {}
    for name in FORMATS:
        notices = api.export(folder / name, kb=kb, format=name, view=view)
        files = sorted(f for f in (folder / name, *(folder / name).rglob("*")) if f.is_file())
        answers[name] = repr(notices) + "".join(
            f"{f.relative_to(folder)}\n{_text(f)}" for f in files
        )
    for name in VOCABULARIES:
        api.export(folder / name, kb=kb, format="ntriples", vocabulary=name, view=view)
        answers[name] = (folder / name).read_text("utf-8")
    return answers
