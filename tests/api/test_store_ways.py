"""Publishing to stores that are strict, busy or particular. Each is Oxigraph behind a stand-in."""

import re
import ssl
import subprocess
from base64 import b64encode
from contextlib import closing, contextmanager

import pyoxigraph
import pytest

from api.operations.reading import reader_of
from kb.answers.external.client import connect
from kb.answers.external.publishing import publish
from kb.model.errors import RemoteError
from kb.storage.directory import Directory
from tests.support.programs import ENVIRONMENT, dump, run
from tests.support.rows import row
from tests.support.stand_ins import stand_in


@contextmanager
def store(refuse=lambda asked: None, retell=lambda answer: answer, tls=None):
    held = pyoxigraph.Store()

    def answer(asked):
        if refusal := refuse(asked):
            return *refusal, b""
        if "update" in asked.form:
            held.update(asked.form["update"])
            return 204, {}, b""
        graph = asked.form.get("default-graph-uri")
        scope = {"default_graph": pyoxigraph.NamedNode(graph)} if graph else {}
        found = held.query(asked.form["query"], **scope)
        return 200, {}, retell(found.serialize(format=pyoxigraph.QueryResultsFormat.JSON))

    with stand_in(answer, tls) as address:
        yield address


@pytest.fixture
def published(kb, load):
    load(t=[row("dc", description=f"{n}{'口述' * 9000}", date="1950") for n in range(4)])

    def to(address):
        with closing(connect(address)) as there:
            return publish(reader_of(Directory(kb)), there)[:2]

    return to


def test_a_request_that_is_too_large_is_halved(published, kb):
    sizes = []

    def refuse(asked):
        sizes.append(asked.size)
        return asked.size > 250_000 and (413, {})

    with store(refuse) as address:
        assert published(address) == (len(dump(kb, "public")), 0)
    assert 250_000 < max(sizes) < 2**20


def test_a_busy_store_is_asked_again(published, kb):
    busy = iter([(503, {"Retry-After": "0"})] * 3)
    with store(lambda asked: "update" in asked.form and next(busy, None)) as address:
        assert published(address) == (len(dump(kb, "public")), 0)
    assert next(busy, None) is None


@pytest.mark.parametrize(
    ("environment", "wanted"),
    [
        ({"TOKEN": "t0ken"}, "Bearer t0ken"),
        ({"USER": "ann", "PASSWORD": "pass"}, f"Basic {b64encode(b'ann:pass').decode()}"),
    ],
)
def test_a_token_or_any_known_challenge_logs_in(published, monkeypatch, environment, wanted):
    challenge = (401, {"WWW-Authenticate": 'Negotiate, Basic realm="a, digest b"'})
    with store(lambda asked: asked.headers["Authorization"] != wanted and challenge) as address:
        with pytest.raises(RemoteError, match="VIVAVOCE_STORE_TOKEN"):
            published(address)
        for name, value in environment.items():
            monkeypatch.setenv(f"VIVAVOCE_STORE_{name}", value)
        assert published(address)[0]


def test_integers_that_come_back_narrower_are_no_change(published):
    with store(
        retell=lambda answer: re.sub(rb'("datatype":"[^"]*#int)eger', rb"\1", answer)
    ) as address:
        assert published(address)[0]
        assert published(address) == (0, 0)


def test_a_move_names_the_new_address(published):
    with (
        store(lambda _: (308, {"Location": "/new/sparql"})) as address,
        pytest.raises(RemoteError, match=f"moved to {address}/new/sparql"),
    ):
        published(f"{address}/sparql")


def test_a_repository_takes_updates_at_its_statements(published):
    def refuse(asked):
        return ("update" in asked.form) != asked.path.endswith("/statements") and (400, {})

    with store(refuse) as address:
        assert published(f"{address}/repositories/oral")[0]


def test_an_institutions_own_certificate_is_trusted_only_when_named(published, kb, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=store -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*making.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with store(tls=tls) as address:
        assert "certificate" in run("publish", address, "--kb", kb, status=2).stderr.lower()
        run("publish", address, "--kb", kb, env=ENVIRONMENT | {"SSL_CERT_FILE": str(certificate)})
