"""Asks an installed copy's server for one of everything that needs packaged data."""

import re
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

EXPECTED = {
    "sparql?query=ASK%7B?s%20a%20vv:Item%7D": "true",
    "search?q=%E9%9D%92%E6%B2%B3&lang=ko": "검색 결과",
    "static/site.css": "masthead",
    "staff": "Sign in",
    "map": "leaflet.js",
    "console": "yasgui.min.js",
    "static/vendor/graphiql/LICENSE": "MIT",
    "graphql?query=%7Bitems%7BtotalCount%7D%7D": "totalCount",
}

command = [Path(sys.executable).with_name("vivavoce"), "serve", "--kb", "kb", "--port", "0"]
with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
    try:
        address = re.search(r"http://\S+", server.stderr.readline())[0]
        for path, text in EXPECTED.items():
            with build_opener(ProxyHandler({})).open(address + path) as reply:
                assert text in reply.read().decode(), path
    finally:
        server.terminate()
print("The wheel works.")
