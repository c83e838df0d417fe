"""Setting up a new knowledge base, for whoever has the link that the server printed."""

import hmac
import threading

from fastapi import APIRouter
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.refusals import NOT_FOUND
from api.http.requests import own_address
from api.http.sessions import is_cross_origin
from api.site.staff.guard import Form, form_of
from api.site.staff.signing import begin_session
from api.site.visit import Visit
from kb.changes.configuration import change_setting
from kb.model.errors import RefusedError, UnreadableFileError, message_of
from kb.model.messages import worded
from kb.storage.settings import checked
from kb.storage.tokens import create_token, find_token

router = APIRouter()
_ASKED = ("archive_name", "base_iri", "language")
_claiming = threading.Lock()


def _check_link(visit: Visit) -> None:
    """It works once, and not at all when a token has been made some other way."""
    key, given = visit.request.app.state.setup_key, visit.request.query_params.get("key", "")
    if (
        not key
        or not hmac.compare_digest(key.encode(), given.encode())
        or visit.service.directory.tokens_file.exists()
    ):
        raise HTTPException(404, NOT_FOUND)


@router.api_route("/setup", methods=["GET", "HEAD"])
def setup_form(request: Request) -> Response:
    _check_link(visit := Visit(request))
    return visit.page(
        "staff/setup.html",
        typed={"base_iri": own_address(request), "language": visit.language},
        error="",
    )


def _set_up(visit: Visit, form: Form) -> Response:
    directory, name = visit.service.directory, form.get("name", "").strip()
    stated = {setting: form.get(setting, "").strip() for setting in _ASKED}
    stated["base_iri"] = stated["base_iri"].rstrip("/") + "/"
    with _claiming:
        _check_link(visit)
        try:
            if not (name.isprintable() and name and stated["archive_name"]):
                raise RefusedError(worded("Give the archive's name, and your own."))
            for setting, value in stated.items():
                checked(setting, value)
            for setting, value in stated.items():
                change_setting(directory, setting, [value])
            secret = create_token(directory, name)
        except (RefusedError, UnreadableFileError) as error:
            return visit.page("staff/setup.html", 400, typed=form, error=message_of(error))
        visit.request.app.state.setup_key = ""
    visit.service.reread_settings()
    visit.language = stated["language"] or visit.language
    page, token = visit.page("staff/ready.html", secret=secret), find_token(directory, secret)
    return begin_session(visit.request, token, page) if token else page


@router.post("/setup")
async def set_up(request: Request) -> Response:
    _check_link(visit := Visit(request))
    if is_cross_origin(request):
        raise HTTPException(404, NOT_FOUND)
    return await run_in_threadpool(_set_up, visit, await form_of(request))
