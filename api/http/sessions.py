"""Staff who have signed in with a token in a browser. The browser never stores the token."""

import secrets
import time
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from kb.storage.directory import Directory
from kb.storage.tokens import Token, list_tokens

COOKIE = "vivavoce-session"
SESSION_SECONDS = 8 * 3600


@dataclass
class Session:
    token: Token
    ends: float
    form_key: str = field(default_factory=secrets.token_urlsafe)
    """Every form that changes something must send this back."""


@dataclass
class Bench:
    """What a token's holder has under way. It outlives a tab and a sign-in, but not the server."""

    upload: Any = None
    """The file that was last checked, while it waits to be loaded."""
    works: dict[str, Any] = field(default_factory=dict)
    notices: list[tuple[str, str]] = field(default_factory=list)
    """For the next page to show: a kind, and a message."""


def is_cross_origin(request: HTTPConnection) -> bool:
    """SameSite cookies do not tell ports or sibling hosts apart; these headers do."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if site is not None:
        return site not in ("same-origin", "none")
    return origin is not None and urlsplit(origin).netloc != request.headers.get("host")


class Sessions:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._open: dict[str, Session] = {}
        self.benches: dict[Token, Bench] = defaultdict(Bench)

    def begin(self, token: Token) -> str:
        self._open = {key: s for key, s in self._open.items() if s.ends > time.time()}
        key = secrets.token_urlsafe()
        self._open[key] = Session(token, time.time() + SESSION_SECONDS)
        return key

    def end(self, request: HTTPConnection) -> None:
        self._open.pop(request.cookies.get(COOKIE, ""), None)

    def of(self, request: HTTPConnection) -> Session | None:
        session = self._open.get(request.cookies.get(COOKIE, ""))
        if session is None or session.ends < time.time() or is_cross_origin(request):
            return None
        return (
            session
            if session.token.is_valid and session.token in list_tokens(self._directory)
            else None
        )

    def token(self, request: HTTPConnection) -> Token | None:
        session = self.of(request)
        return session.token if session else None
