"""Who may open a staff page, and whether a form came from them."""

import hmac
import re
from typing import Any

from fastapi import Depends
from starlette.datastructures import ImmutableMultiDict
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from api.http.gate import token_of
from api.http.requests import parameters, read_body
from api.http.sessions import is_cross_origin
from api.site.visit import Visit
from kb.changes.permission import Permission
from kb.model.messages import worded
from kb.storage.tokens import Role, find_token

Form = ImmutableMultiDict[str, str]
FORGED = worded("This form did not come from this site, or your session has ended. Sign in again.")
LARGEST_FORM = 12 << 20
OWN_FIELDS = ("key", "token", "_next", "approved", "_seen")


class SignedOutError(Exception):
    """A form from our own page whose sign-in has run out. What was typed is offered again."""

    def __init__(self, form: Form) -> None:
        self.form = form


async def form_of(request: Request) -> Form:
    # A browser sends each line break as two characters.
    pairs = parameters(await read_body(request, LARGEST_FORM))
    return Form([(name, re.sub("\r\n?", "\n", value)) for name, value in pairs])


def typed_in(form: Form) -> list[tuple[str, str]]:
    return [pair for pair in form.multi_items() if pair[0] not in OWN_FIELDS]


def needing(role: Role) -> list[Any]:
    """The dependencies of a router or a route."""

    async def check(request: Request) -> None:
        token = token_of(request)
        if token is None and request.method in ("GET", "HEAD"):
            raise HTTPException(303, worded("Sign in"), {"Location": Visit(request).url("staff")})
        if (
            token is None
            and "urlencoded" in request.headers.get("content-type", "")
            and not is_cross_origin(request)
        ):
            raise SignedOutError(await form_of(request))
        if token is None:
            raise HTTPException(403, FORGED)
        if not token.role.includes(role):
            raise HTTPException(403, worded("Your role does not allow this. Ask an admin."))

    return [Depends(check)]


class Desk(Visit):
    """A visit by someone who has a token."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        if self.token is None:
            raise HTTPException(403, FORGED)
        self.holder, self.user = self.token, f"token {self.token.name}"
        self.directory, self.bench = (
            self.service.directory,
            request.app.state.sessions.benches[self.token],
        )

    def is_genuine(self, key: object) -> bool:
        """No other site can make a browser send a bearer token."""
        is_right = isinstance(key, str) and hmac.compare_digest(
            key.encode(), self.form_key.encode()
        )
        return "authorization" in self.request.headers or is_right

    async def form(self) -> Form:
        form = await form_of(self.request)
        has_just_signed_in = (
            "token" in form and find_token(self.directory, form["token"].strip()) == self.holder
        )
        if not (self.is_genuine(form.get("key")) or has_just_signed_in):
            raise SignedOutError(form)
        return form

    def permission(self, approved: str) -> Permission:
        return Permission(approved=approved, forbidden=not self.is_admin)

    def tell(self, kind: str, *messages: str) -> None:
        self.bench.notices += [(kind, message) for message in messages]

    def go_to(self, path: str, **query: Any) -> Response:
        return RedirectResponse(self.url(path, **query), 303)
