"""Someone who fills in the site's forms with no JavaScript."""

import time
from urllib.parse import urlencode, urljoin

import httpx
from lxml import html

from kb.storage.directory import Directory
from kb.storage.tokens import Role, create_token


class Clerk:
    def __init__(self, server, kb, role="admin", name=None):
        self.token = create_token(Directory(kb), name or role, Role(role))
        self.client = httpx.Client(
            base_url=server.address, trust_env=False, follow_redirects=True, timeout=60
        )
        self.client.headers["Accept"] = "text/html"
        self._show(self.client.post("/staff", data={"token": self.token}))

    def _show(self, reply):
        while "refresh" in reply.headers:
            time.sleep(0.2)
            reply = self.client.get(reply.url)
        self.reply, self.page = reply, html.fromstring(reply.text)
        self.text = " ".join(self.page.find(".//main").text_content().split())
        return self

    def open(self, path):
        return self._show(self.client.get(path))

    def follow(self, words):
        (link, *_) = self.page.xpath("//main//a[contains(., $words)]/@href", words=words)
        return self.open(urljoin(str(self.reply.url), link))

    def value(self, field):
        return self.page.xpath("//*[@name=$name]", name=f"field:{field}")[0].value

    def press(self, words, typed=None, files=None, nth=0):
        """A name with no prefix of its own is a field's, where the form has such a field."""
        button = self.page.xpath("//main//form//button[normalize-space()=$words]", words=words)[nth]
        form = next(button.iterancestors("form"))
        names = set(form.xpath(".//@name"))
        typed = {
            f"field:{n}" if f"field:{n}" in names else n: text for n, text in (typed or {}).items()
        }
        assert typed.keys() <= names
        pairs = [(name, text) for name, text in form.form_values() if name not in typed]
        pairs += [
            (n, t)
            for n, texts in typed.items()
            for t in ([texts] if isinstance(texts, str) else texts)
        ]
        pairs += [(button.get("name"), button.get("value"))] * ("name" in button.attrib)
        address = urljoin(str(self.reply.url), form.get("action", ""))
        if files:
            return self._show(
                self.client.post(address, data=dict(pairs), files=[("file", f) for f in files])
            )
        content = urlencode([(name, text.replace("\n", "\r\n")) for name, text in pairs])
        sent = {"Content-Type": "application/x-www-form-urlencoded"}
        return self._show(self.client.post(address, content=content, headers=sent))
