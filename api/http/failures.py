"""The one table from errors to replies. What went wrong inside is logged, never sent."""

import logging

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from api.http.gate import view_of
from api.http.media import UNAVAILABLE
from api.http.refusals import refusal
from api.http.requests import as_asked, best_type
from api.site.visit import Visit
from kb.model.errors import (
    FormatError,
    LimitError,
    MediaError,
    OverloadError,
    QueryError,
    VivavoceError,
    message_of,
)
from kb.model.views import View

_log = logging.getLogger("vivavoce")

_STATUSES = ((FormatError, 406), (LimitError, 422), (QueryError, 400), (OverloadError, 503))
HANDLED = (HTTPException, VivavoceError, ClientDisconnect, OSError)


def failure(request: Request, error: Exception) -> Response:
    status = next((code for kind, code in _STATUSES if isinstance(error, kind)), None)
    message, headers = message_of(error), {}
    if isinstance(error, HTTPException):
        status, message, headers = error.status_code, error.detail, dict(error.headers or {})
    elif isinstance(error, ClientDisconnect):
        status = 400
    elif isinstance(error, MediaError):
        status, message = 404, message if view_of(request) is View.STAFF else UNAVAILABLE
    elif status is None:
        _log.error("%s", error)
        status, message = (
            503,
            "The knowledge base cannot be read just now. Its keeper's log says why.",
        )
    if status == 503:
        headers["Retry-After"] = "5"
    if best_type(request, ["text/plain", "text/html"]) == "text/html":
        return Visit(request).page("error.html", status, headers, code=status, message=message)
    return refusal(request.scope["path"], as_asked(request, message), status, headers)
