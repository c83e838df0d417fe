"""A staff form whose write may publish what was withheld: the site names that first, and asks."""

from collections.abc import Callable

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from api.site.staff import check_form_key, permission_of, session_of, small_form
from api.site.visit import Visit
from kb.changes.permission import Permission, WouldPublishError, digest_of
from kb.model.errors import KnowledgeBaseError, NotFoundError, RefusedError
from kb.storage.directory import Directory

Act = Callable[[Directory, dict[str, str], str, Permission], object]
"""Takes the form and the user's name."""


async def act_or_ask(request: Request, path: str, act: Act) -> Response:
    visit, session, form = Visit(request), session_of(request), await small_form(request)
    check_form_key(session, form.get("key"))
    permission = permission_of(session, form.get("approved", ""))
    try:
        await run_in_threadpool(
            act, visit.service.directory, form, f"token {session.token.name}", permission
        )
    except WouldPublishError as asked:
        again = form | {"approved": digest_of(asked.reopened)}
        return visit.page("confirm.html", reopened=asked.reopened, form=again, path=path)
    except (KnowledgeBaseError, NotFoundError, RefusedError) as error:
        raise HTTPException(409, str(error)) from None
    return RedirectResponse(visit.url(path), 303)
