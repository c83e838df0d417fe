"""Deciding proposed matches in the browser."""

from fastapi import APIRouter
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from api import linking
from api.site.staff import check_form_key, session_of, small_form
from api.site.visit import Visit
from kb.errors import KnowledgeBaseError, NotFoundError, RefusedError
from kb.graph.matches import ACCEPTED, REJECTED
from kb.linking.decisions import decide, decisions, forget
from kb.linking.proposals import undecided, waiting
from kb.storage.directory import Directory

router = APIRouter()
_SHOWN = 50


@router.api_route("/staff/matches", methods=["GET", "HEAD"])
def matches(request: Request) -> Response:
    visit = Visit(request)
    if visit.token is None:
        return RedirectResponse(visit.url("staff"), 303)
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


def _act(directory: Directory, form: dict[str, str], user: str) -> None:
    try:
        if "find" in form:
            linking.find_matches(directory)
        elif "forget" in form:
            forget(directory, [form["forget"]], user=user)
        else:
            chosen = [
                (own_id, verdict)
                for own_id, verdict in form.items()
                if verdict in (ACCEPTED, REJECTED)
            ]
            found = [
                m
                for verdict in (ACCEPTED, REJECTED)
                for m in linking.verdicts(
                    directory, [i for i, v in chosen if v == verdict], verdict
                )
            ]
            decide(directory, found, user=user)
    except (KnowledgeBaseError, NotFoundError, RefusedError) as error:
        raise HTTPException(409, str(error)) from None


@router.post("/staff/matches")
async def act(request: Request) -> Response:
    visit, session, form = Visit(request), session_of(request), await small_form(request)
    check_form_key(session, form.get("key"))
    await run_in_threadpool(_act, visit.service.directory, form, f"token {session.token.name}")
    return RedirectResponse(visit.url("staff/matches"), 303)
