"""Decides each request's view, and gives each reply the headers of that view."""

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.http.refusals import refusal
from api.http.sessions import Sessions
from kb.model.errors import VivavoceError
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.tokens import Role, Token, find_token

POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src http: https:; "
    "connect-src 'self'; media-src http: https:; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
_ALWAYS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
# no-cache: a record that is closed must vanish from caches too.
_PUBLIC = {"Access-Control-Allow-Origin": "*", "Cache-Control": "no-cache"}
_STAFF = {"Cache-Control": "private, no-store", "Cross-Origin-Resource-Policy": "same-origin"}
# Authorization is left out, so no page on another origin can ask for the staff view.
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST",
    "Access-Control-Allow-Headers": (
        "Accept, Accept-Language, Content-Type, apollographql-client-name, "
        "apollographql-client-version, apollo-require-preflight"
    ),
    "Access-Control-Max-Age": "86400",
}


def token_of(request: HTTPConnection) -> Token | None:
    token: Token | None = request.scope["token"]
    return token


def view_of(request: HTTPConnection) -> View:
    token = token_of(request)
    return View.PUBLIC if not token else View.READERS if token.role is Role.READER else View.STAFF


class Gate:
    def __init__(self, app: ASGIApp, directory: Directory, sessions: Sessions) -> None:
        self._app, self._directory, self._sessions = app, directory, sessions

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        claims = request.headers.getlist("authorization")
        answer: ASGIApp = self._app
        try:
            scope["token"] = self._bearer(claims) if claims else self._sessions.token(request)
        except VivavoceError:
            scope["token"] = None
        if claims and not scope["token"]:
            challenge = {"WWW-Authenticate": 'Bearer error="invalid_token"'}
            message = "This token is not valid. Send: Bearer TOKEN"
            answer = refusal(scope["path"], message, 401, challenge)
        elif scope["method"] == "OPTIONS":
            answer = Response(status_code=204, headers=_PREFLIGHT)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                private = claims or scope["token"] or "set-cookie" in headers
                policy = {name: headers.get(name, value) for name, value in _ALWAYS.items()}
                stricter = {"Cache-Control": own} if (own := headers.get("cache-control")) else {}
                headers.update(policy | (_STAFF if private else _PUBLIC | stricter))
                headers.add_vary_header("Accept, Accept-Language, Authorization, Cookie")
            await send(message)

        await answer(scope, receive, send_with_headers)

    def _bearer(self, claims: list[str]) -> Token | None:
        scheme, _, secret = claims[0].partition(" ")
        if len(claims) > 1 or scheme.lower() != "bearer":
            return None
        return find_token(self._directory, secret.strip())
