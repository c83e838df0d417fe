"""Which role a route needs."""

from typing import Any

from fastapi import Depends
from starlette.exceptions import HTTPException
from starlette.requests import Request

from api.http.gate import token_of
from api.site.visit import Visit
from kb.model.messages import worded
from kb.storage.tokens import Role

FORGED = worded("This form did not come from this site, or your session has ended. Sign in again.")


def check_role(request: Request, role: Role) -> None:
    token = token_of(request)
    if token is None and request.method in ("GET", "HEAD"):
        sign_in = {"Location": Visit(request).url("staff")}
        raise HTTPException(303, worded("Sign in"), sign_in)
    if token is None:
        raise HTTPException(403, FORGED)
    if not token.role.includes(role):
        raise HTTPException(403, worded("Your role does not allow this. Ask an admin."))


def needing(role: Role) -> list[Any]:
    """The dependencies of a router."""

    def check(request: Request) -> None:
        check_role(request, role)

    return [Depends(check)]
