"""Deciding doubts in the browser."""

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.http.roles import needing
from api.operations import upkeep
from api.site.confirming import act_or_ask
from api.site.visit import Visit
from kb.changes.permission import Permission
from kb.derivation.access.rulings import Verdict
from kb.model.errors import RefusedError
from kb.storage.directory import Directory
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_SHOWN = 100


@router.api_route("/staff/review", methods=["GET", "HEAD"])
def doubts(request: Request) -> Response:
    visit = Visit(request)
    groups, decided = upkeep.doubt_groups(visit.service.directory)
    return visit.page("review.html", groups=groups, decided=decided, most=_SHOWN)


def _decide(directory: Directory, form: dict[str, str], user: str, permission: Permission) -> None:
    if form.get("verdict") not in tuple(Verdict) or not form.get("group"):
        raise RefusedError("Choose a decision with one of the page's buttons.")
    verdicts = {form["group"]: Verdict(form["verdict"])}
    upkeep.decide_doubts(directory, verdicts, permission=permission, user=user)


@router.post("/staff/review")
async def decide(request: Request) -> Response:
    return await act_or_ask(request, "staff/review", _decide)
