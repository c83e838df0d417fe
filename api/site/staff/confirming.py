"""A staff form whose write may publish what was withheld: the site names that first, and asks."""

from collections.abc import Callable

from starlette.requests import Request
from starlette.responses import Response

from api.operations.editing import UnconfirmedError
from api.site.staff.guard import Desk, Form, typed_in
from api.site.staff.working import Ending, work
from kb.changes.permission import Permission, WouldPublishError, digest_of
from kb.model.messages import worded
from kb.model.progress import Progress

Act = Callable[[Desk, Form, Permission, Progress], Ending | None]
"""With None, it ends on the page that it came from."""


async def act_or_ask(request: Request, back: str, act: Act) -> Response:
    desk = Desk(request)
    form = await desk.form()

    def task(progress: Progress) -> Ending:
        try:
            ending = act(desk, form, desk.permission(form.get("approved", "")), progress)
        except WouldPublishError as asked:
            notices, seen = (
                (asked.notices, asked.seen) if isinstance(asked, UnconfirmedError) else ([], "")
            )
            again = [*typed_in(form), ("approved", digest_of(asked.reopened)), ("_seen", seen)]
            said = {
                "reopened": asked.reopened,
                "notices": notices,
                "form": again,
                "path": desk.path,
                "back": back,
            }
            return lambda later: later.page("staff/confirm.html", **said)
        return ending or (lambda later: later.go_to(back))

    return await work(desk, worded("Saving"), task)
