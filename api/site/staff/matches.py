"""Deciding proposed matches in the browser."""

from typing import Any

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.operations import linking
from api.site.staff.confirming import act_or_ask
from api.site.staff.guard import Desk, Form, needing
from kb.answers.linking.proposals import undecided, waiting
from kb.changes.matching import decide, decisions, forget
from kb.changes.permission import Permission
from kb.derivation.graph.matches import ACCEPTED, REJECTED
from kb.model.progress import Progress
from kb.storage.directory import Directory
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_SHOWN = 50


def proposed(directory: Directory) -> dict[str, Any]:
    decided = decisions(directory)
    proposals = undecided(waiting(directory), decided)
    latest = sorted(decided, key=lambda match: match.decided_on, reverse=True)
    return {
        "proposals": proposals[:_SHOWN],
        "waiting": len(proposals),
        "matched": latest[:_SHOWN],
        "decisions": len(decided),
    }


@router.api_route("/staff/matches", methods=["GET", "HEAD"])
def matches(request: Request) -> Response:
    desk = Desk(request)
    return desk.page("staff/matches.html", **proposed(desk.directory))


def _act(desk: Desk, form: Form, permission: Permission, _: Progress) -> None:
    directory, user = desk.directory, desk.user
    if "find" in form:
        linking.find_matches(directory)
    elif "forget" in form:
        forget(directory, [form["forget"]], user=user, permission=permission)
    else:
        found = [
            match
            for verdict in (ACCEPTED, REJECTED)
            for match in linking.verdicts(
                directory, [i for i, v in form.items() if v == verdict], verdict
            )
        ]
        decide(directory, found, user=user, permission=permission)


@router.post("/staff/matches")
async def act(request: Request) -> Response:
    back = "staff/review" if request.query_params.get("from") == "review" else "staff/matches"
    return await act_or_ask(request, back, _act)
