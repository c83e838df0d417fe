"""The one queue: new records, doubts and proposed matches."""

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.operations import upkeep
from api.site.staff.confirming import act_or_ask
from api.site.staff.guard import Desk, Form, needing
from api.site.staff.matches import proposed
from api.site.visit import Visit
from kb.changes.permission import Permission
from kb.derivation.access.doubts import Cause
from kb.derivation.access.rulings import Verdict
from kb.model.errors import RefusedError
from kb.model.progress import Progress
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_SHOWN = 100


@router.api_route("/staff/review", methods=["GET", "HEAD"])
def doubts(request: Request) -> Response:
    visit = Visit(request)
    groups, decided = upkeep.doubt_groups(visit.service.directory)
    new = [group for group in groups if group.cause == Cause.NEW]
    groups = [group for group in groups if group not in new]
    said = {"new": new, "groups": groups, "decided": decided, "most": _SHOWN}
    return visit.page("staff/review.html", **said, **proposed(visit.service.directory))


def _decide(desk: Desk, form: Form, permission: Permission, progress: Progress) -> None:
    if form.get("verdict") not in tuple(Verdict) or not form.get("group"):
        raise RefusedError("Choose a decision with one of the page's buttons.")
    verdicts = {form["group"]: Verdict(form["verdict"])}
    upkeep.decide_doubts(desk.directory, verdicts, False, permission, progress, desk.user)


@router.post("/staff/review")
async def decide(request: Request) -> Response:
    return await act_or_ask(request, "staff/review", _decide)
