"""Behind a real nginx that serves us under a path."""

import json
import re
import shutil
import socket
import subprocess
from contextlib import suppress
from html import unescape
from urllib.parse import urldefrag, urljoin

import httpx
import pytest

from kb.storage.directory import Directory
from kb.storage.tokens import create_token
from tests.support.programs import eventually, run, serving, unavailable
from tests.support.rows import row

NGINX = """daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off; client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server {{
        listen 127.0.0.1:{port};
        location /oral/ {{ proxy_pass {upstream}/; proxy_set_header Host $http_host; }}
    }}
}}"""
MACHINES = (
    *("reconcile", "sparql?format=turtle", ".well-known/void", "oai?verb=Identify"),
    *("oai?verb=ListRecords&metadataPrefix=oai_dc", "dump.nt", "search?format=json"),
)


@pytest.fixture
def proxied(kb, load, tmp_path):
    if not (nginx := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")):
        unavailable("nginx is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    base = f"http://127.0.0.1:{port}/oral/"
    load(t=[row("dc", title="Nets", creator="Ann Quay", collection="Harbour", date="1950")])
    run("config", "base_iri", base, "--kb", kb)
    with serving(kb) as server, httpx.Client(base_url=base, trust_env=False) as client:
        (tmp_path / "nginx.conf").write_text(NGINX.format(port=port, upstream=server.address))

        def answers():
            with suppress(httpx.ConnectError):
                return client.get("healthz").is_success

        with subprocess.Popen(
            [nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "errors"]
        ) as process:
            try:
                eventually(answers)
                yield client
            finally:
                process.terminate()


def test_every_address_that_we_give_out_has_the_path(proxied, kb):
    base = str(proxied.base_url)
    origin, token = base.removesuffix("/oral/"), create_token(Directory(kb), "tests")
    signed_in = proxied.post("staff", data={"token": token}, headers={"Origin": origin})
    assert urljoin(f"{base}staff", signed_in.headers["location"]).startswith(base)
    addresses = [base, *(base + path for path in (*MACHINES, "staff/status", "tree/", "graphql"))]
    for address in addresses:
        is_page = not address.endswith(MACHINES)
        reply = proxied.get(address, headers={"Accept": "text/html" if is_page else "*/*"})
        assert reply.status_code < 500, address
        assert reply.status_code != 404 or address.endswith("/tree/"), address
        headers = json.dumps(dict(reply.headers))
        assert set(re.findall(r"http://127.0.0.1[:\d]*(?:/\w*)?", reply.text + headers)) <= {
            base[:-1]
        }, address
        is_html = "html" in reply.headers.get("content-type", "")
        links = re.findall(r'(?:href|src|action)="([^"]*)"', reply.text) * is_html
        for link in (*links, *reply.headers.get_list("location")):
            target = urldefrag(urljoin(address, unescape(link))).url
            if target.startswith(origin):
                assert target.startswith(base), (address, link)
                if "?" not in target and target not in addresses:
                    addresses.append(target)
    assert sum("/id/" in address for address in addresses) >= 3
