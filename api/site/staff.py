"""Signing in and out, and the staff's first page."""

import hmac
from urllib.parse import urlsplit

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from api.http.requests import parameters, read_body
from api.http.roles import FORGED
from api.http.sessions import COOKIE, SESSION_SECONDS, Session, is_cross_origin
from api.site.visit import Visit
from kb.answers.browse.searching import facets_of
from kb.changes.permission import Permission
from kb.storage.search.criteria import Criteria
from kb.storage.tokens import Role, find_token

router = APIRouter()


def session_of(request: Request) -> Session:
    session: Session | None = request.app.state.sessions.of(request)
    if session is None:
        raise HTTPException(403, FORGED)
    return session


def check_form_key(session: Session, sent: object) -> None:
    if not isinstance(sent, str) or not hmac.compare_digest(
        sent.encode(), session.form_key.encode()
    ):
        raise HTTPException(403, FORGED)


def permission_of(session: Session, approved: str) -> Permission:
    return Permission(approved=approved, forbidden=session.token.role is not Role.ADMIN)


async def small_form(request: Request) -> dict[str, str]:
    return dict(parameters(await read_body(request, 65536)))


@router.api_route("/staff", methods=["GET", "HEAD"])
def staff(request: Request) -> Response:
    visit = Visit(request)
    if visit.token is None:
        return visit.page("sign-in.html", refused=False)
    if not visit.is_staff:
        return RedirectResponse(visit.url(), 303)
    withheld = facets_of(
        visit.view, Criteria().where("withheld", "yes"), visit.language, names=("kind",)
    )
    return visit.page("staff.html", withheld=withheld["kind"])


@router.post("/staff")
async def sign_in(request: Request) -> Response:
    visit = Visit(request)
    if is_cross_origin(request):
        raise HTTPException(403, FORGED)
    token = find_token(
        visit.service.directory, (await small_form(request)).get("token", "").strip()
    )
    if token is None:
        return visit.page("sign-in.html", 401, {"WWW-Authenticate": "Bearer"}, refused=True)
    response = RedirectResponse(visit.url("staff"), 303)
    # Behind a proxy only the browser knows whether the connection is encrypted.
    secure = "https" in (request.url.scheme, urlsplit(request.headers.get("origin", "")).scheme)
    key = request.app.state.sessions.begin(token)
    response.set_cookie(
        COOKIE, key, SESSION_SECONDS, secure=secure, httponly=True, samesite="strict"
    )
    return response


@router.post("/staff/sign-out")
async def sign_out(request: Request) -> Response:
    check_form_key(session_of(request), (await small_form(request)).get("key"))
    request.app.state.sessions.end(request)
    response = RedirectResponse(Visit(request).url(), 303)
    response.delete_cookie(COOKIE)
    return response
