"""One request for a page: its language, its view, its links and its template."""

import re
from collections.abc import Hashable, Mapping
from functools import cached_property, lru_cache
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse

from api.http.gate import token_of, view_of
from api.http.service import service_of
from api.site import lettering
from kb.answers.browse.views import OpenView
from kb.model.kinds import Kind, briefly, short_id
from kb.model.messages import LANGUAGES, language_of, translated, translations, worded
from kb.model.values.measures import clock
from kb.model.views import View
from kb.storage.search.highlights import Piece
from kb.storage.tokens import Role

_INTERVIEW = worded("Interview with {names}", names="{names}")
_QUALITY = re.compile(r"q=(\d(?:\.\d*)?)")


@lru_cache(maxsize=1024, typed=True)
def _encoded(name: str, value: Hashable) -> str:
    """The links of a page repeat its parameters a hundred times."""
    return urlencode([(name, value)])


def period(earliest: str, latest: str) -> str:
    return " – ".join(briefly(earliest, latest))


_TEMPLATES = Environment(
    loader=PackageLoader("api.site"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters.update(
    script=lettering.script_of, clock=clock, short_id=short_id, number="{:,}".format
)
_TEMPLATES.globals.update(period=period, lettering=lettering, LANGUAGES=LANGUAGES)


def _preferred_language(header: str) -> str:
    def quality(entry: str) -> float:
        stated = _QUALITY.search(entry)
        return float(stated[1]) if stated else 1

    ranked = sorted(header.split(","), key=quality, reverse=True)
    return next(filter(None, (language_of(e.partition(";")[0]) for e in ranked if quality(e))), "")


class Visit:
    def __init__(self, request: Request) -> None:
        self.request, self.service = request, service_of(request)
        self._chosen = language_of(request.query_params.get("lang", ""))
        self.token = token_of(request)
        own, preferred = (
            self.service.settings.language,
            _preferred_language(request.headers.get("accept-language", "")),
        )
        # Staff work in the archive's language, whatever their browser came with.
        self.language: str = self._chosen or (own if self.token else "") or preferred or own or "en"
        self.is_staff = view_of(request) is View.STAFF
        self.is_admin = bool(self.token and self.token.role is Role.ADMIN)
        path = request.scope["path"].removeprefix(request.scope.get("app_root_path", ""))
        # Relative links work under any prefix that a proxy puts the site behind.
        self.root = "../" * (path.count("/") - 1) or "./"
        self.path = path.removeprefix("/")
        self.section = path.split("/")[1] if "/" in path else ""

    @cached_property
    def view(self) -> OpenView:
        return self.service.open(view_of(self.request))

    @property
    def form_key(self) -> str:
        session = self.request.app.state.sessions.of(self.request)
        return str(session.form_key) if session else ""

    def take_notices(self) -> list[tuple[str, str]]:
        if not self.token:
            return []
        bench = self.request.app.state.sessions.benches[self.token]
        notices, bench.notices = bench.notices, []
        return list(notices)

    @property
    def chosen_language(self) -> str | None:
        """A choice is carried in the links, so that readers need no cookie."""
        return self._chosen

    def url(self, path: str = "", pairs: list[tuple[str, str]] | None = None, **more: Any) -> str:
        given = [*(pairs or ()), *more.items(), ("lang", self._chosen)]
        query = "&".join([_encoded(name, value) for name, value in given if value is not None])
        return self.root + path + (f"?{query}" if query else "")

    def link(self, iri: str, **more: Any) -> str:
        return self.url(f"id/{short_id(iri)}", **more)

    def in_language(self, tag: str) -> str:
        kept = [pair for pair in self.request.query_params.multi_items() if pair[0] != "lang"]
        return "?" + urlencode([*kept, ("lang", tag)])

    def say(self, wording: str, **values: Any) -> str:
        return translations(self.language).get(wording, wording).format(**values)

    def translate(self, message: str) -> str:
        return translated(message, self.language)

    def name(self, label: str, kind: Kind | None) -> str:
        """An interview with no record of its own is named by us, and so in the page's language."""
        return "".join(piece.text for piece in self.name_in_pieces([Piece(label, False)], kind))

    def name_in_pieces(self, pieces: list[Piece], kind: Kind | None) -> list[Piece]:
        ours = _INTERVIEW.removesuffix("{names}")
        if kind is not Kind.INTERVIEW or not pieces or not pieces[0].text.startswith(ours):
            return pieces
        before, after = self.say(_INTERVIEW, names="\n").split("\n")
        return [
            Piece(before + pieces[0].text.removeprefix(ours), False),
            *pieces[1:],
            Piece(after, False),
        ]

    def term(self, iri: str) -> str:
        """The label of a class, property or concept."""
        return self.view.schema.ontology.label(iri, self.language)

    def page(
        self,
        template: str,
        status: int = 200,
        headers: Mapping[str, str] | None = None,
        /,
        **context: Any,
    ) -> HTMLResponse:
        name = self.service.settings.archive_name
        html = _TEMPLATES.get_template(template).render(v=self, _=self.say, archive=name, **context)
        return HTMLResponse(html, status, headers)
