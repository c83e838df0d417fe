"""Deciding proposed matches in the browser."""

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.http.roles import needing
from api.operations import linking
from api.site.confirming import act_or_ask
from api.site.visit import Visit
from kb.answers.linking.proposals import undecided, waiting
from kb.changes.matching import decide, decisions, forget
from kb.changes.permission import Permission
from kb.derivation.graph.matches import ACCEPTED, REJECTED
from kb.storage.directory import Directory
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_SHOWN = 50


@router.api_route("/staff/matches", methods=["GET", "HEAD"])
def matches(request: Request) -> Response:
    visit = Visit(request)
    decided = decisions(visit.service.directory)
    proposals = undecided(waiting(visit.service.directory), decided)
    latest = sorted(decided, key=lambda match: match.decided_on, reverse=True)
    return visit.page(
        "matches.html",
        proposals=proposals[:_SHOWN],
        waiting=len(proposals),
        decided=latest[:_SHOWN],
        decisions=len(decided),
    )


def _act(directory: Directory, form: dict[str, str], user: str, permission: Permission) -> None:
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
    return await act_or_ask(request, "staff/matches", _act)
