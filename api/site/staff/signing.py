"""Signing in and out, and the staff's first page."""

import re
from urllib.parse import urlsplit

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from api.http.sessions import COOKIE, SESSION_SECONDS, is_cross_origin
from api.site.staff.guard import FORGED, Desk, SignedOutError, form_of, typed_in
from api.site.visit import Visit
from kb.answers.browse.searching import facets_of
from kb.storage.search.criteria import Criteria
from kb.storage.tokens import Token, find_token

router = APIRouter()
_STAFF_PAGE = re.compile(r"staff/[a-z0-9/-]+")


@router.api_route("/staff", methods=["GET", "HEAD"])
def staff(request: Request) -> Response:
    visit = Visit(request)
    if visit.token is None:
        return visit.page("staff/sign-in.html", refused=False, typed=[], next_page="")
    if not visit.is_staff:
        return RedirectResponse(visit.url(), 303)
    withheld = facets_of(
        visit.view, Criteria().where("withheld", "yes"), visit.language, names=("kind",)
    )
    return visit.page("staff/home.html", withheld=withheld["kind"], works=Desk(request).bench.works)


def signed_out(request: Request, error: Exception) -> Response:
    visit, typed = Visit(request), typed_in(error.form) if isinstance(error, SignedOutError) else []
    return visit.page("staff/sign-in.html", 403, refused=False, typed=typed, next_page=visit.path)


def begin_session(request: Request, token: Token, response: Response) -> Response:
    # Behind a proxy only the browser knows whether the connection is encrypted.
    secure = "https" in (request.url.scheme, urlsplit(request.headers.get("origin", "")).scheme)
    key = request.app.state.sessions.begin(token)
    response.set_cookie(
        COOKIE, key, SESSION_SECONDS, secure=secure, httponly=True, samesite="strict"
    )
    return response


@router.post("/staff")
async def sign_in(request: Request) -> Response:
    visit = Visit(request)
    if is_cross_origin(request):
        raise HTTPException(403, FORGED)
    form = await form_of(request)
    next_page = form["_next"] if _STAFF_PAGE.fullmatch(form.get("_next", "")) else ""
    token = find_token(visit.service.directory, form.get("token", "").strip())
    if token is None:
        challenge = {"WWW-Authenticate": "Bearer"}
        return visit.page(
            "staff/sign-in.html",
            401,
            challenge,
            refused=True,
            typed=typed_in(form),
            next_page=next_page,
        )
    # With 307 the browser sends the same form on, to where it was meant to go.
    return begin_session(
        request, token, RedirectResponse(visit.url(next_page or "staff"), 307 if next_page else 303)
    )


@router.post("/staff/sign-out")
async def sign_out(request: Request) -> Response:
    desk = Desk(request)
    await desk.form()
    request.app.state.sessions.end(request)
    response = desk.go_to("")
    response.delete_cookie(COOKIE)
    return response
