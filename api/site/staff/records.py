"""Adding and editing one record, in a form that is made from its profile."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.http.refusals import NOT_FOUND
from api.operations.editing import OvertakenError, RejectedError, Saved, save
from api.site.staff.boxes import PICKED, as_typed, boxes_of, options_for, reading_of
from api.site.staff.confirming import act_or_ask
from api.site.staff.guard import Desk, Form, needing
from api.site.staff.working import Ending
from kb.answers.drafts import Draft, draft_of, new_draft, number_for, record_at
from kb.changes.permission import Permission, WouldPublishError
from kb.model.description import Description, describe
from kb.model.errors import NotFoundError, VivavoceError, message_of
from kb.model.kinds import short_id
from kb.model.messages import joined, worded
from kb.model.problems import Problem
from kb.model.progress import Progress
from kb.model.rdf import VV
from kb.model.records import Record
from kb.model.schema.profile import Profile
from kb.storage.stored import Stored, reading
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))


def record_or_404(desk: Desk, stored: Stored, short: str) -> Description:
    try:
        if desk.view.own_iri(short):
            return record_at(stored, short)
    except NotFoundError:
        pass
    raise HTTPException(404, NOT_FOUND)


def whole_number(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 12 else None


def _profile(desk: Desk, name: str) -> Profile:
    if name not in desk.view.schema.profiles:
        raise HTTPException(404, NOT_FOUND)
    return desk.view.schema.profiles[name]


def _page(
    desk: Desk,
    draft: Draft,
    path: str,
    status: int = 200,
    problems: list[Problem] | None = None,
    **more: Any,
) -> Response:
    groups = boxes_of(desk, draft, problems or [])
    boxes = [box for _, group in groups for box in group]
    readers = {box.field.reader for box in boxes} & PICKED.keys()
    said = {
        "draft": draft,
        "label": describe(Record(draft.profile.id, draft.cells), desk.view.schema).own_label,
        "path": path,
        "groups": groups,
        "faulty": [box for box in boxes if any(p.severity == "error" for p in box.problems)],
        "others": [p for p in problems or () if not any(p in box.problems for box in boxes)],
        "options": {reader: options_for(desk, reader) for reader in sorted(readers)},
        "error": "",
        "conflict": None,
    }
    return desk.page("staff/record.html", status, **said | more)


@router.api_route("/staff/new", methods=["GET", "HEAD"])
def new_form(request: Request) -> Response:
    desk, given = Desk(request), request.query_params
    if not given.get("profile"):
        return desk.page("staff/profiles.html", profiles=list(desk.view.schema.profiles.values()))
    profile, source = _profile(desk, given["profile"]), None
    with reading(desk.directory) as stored:
        if given.get("copy") == "last":
            source = (last := stored.ledger.latest_of(profile.id)) and describe(
                last, stored.rules.schema
            )
        elif named := given.get("copy") or given.get("from"):
            source = record_or_404(desk, stored, named)
        draft = new_draft(stored, profile, source or None, "copy" in given)
        if covered := [
            number_for(stored, record_or_404(desk, stored, one)) for one in given.getlist("covers")
        ]:
            draft = draft.with_cells({VV.consentFor: covered} if profile.is_a(VV.Consent) else {})
    return _page(desk, draft, "staff/new")


@router.api_route("/staff/edit/{short}", methods=["GET", "HEAD"])
def edit_form(request: Request, short: str) -> Response:
    desk = Desk(request)
    with reading(desk.directory) as stored:
        record = record_or_404(desk, stored, short)
        try:
            draft = draft_of(stored, record, whole_number(request.query_params.get("as_of")))
        except NotFoundError:
            raise HTTPException(404, NOT_FOUND) from None
    return _page(desk, draft, f"staff/edit/{short}")


def ending_of(desk: Desk, saved: Saved, otherwise: str) -> Ending:
    desk.tell("good", worded("Saved.") if saved.iri else worded("Nothing had changed."))
    desk.tell("warning", *(joined(p.field or "", p.message, p.remedy) for p in saved.warnings[:20]))
    return lambda later: later.go_to(f"id/{short_id(saved.iri) or otherwise}")


def _merged(
    mine: Draft, conflict: OvertakenError
) -> tuple[Draft, list[tuple[str, str, str, bool]]]:
    """Their changes under mine; and each of theirs, with whether mine stands in its place."""
    opened, theirs, differences = conflict.opened.cells, conflict.current.cells, []
    for path, field in mine.profile.fields.items():
        if theirs.get(path) != opened.get(path):
            clashes = mine.cells.get(path) not in (opened.get(path), theirs.get(path))
            mine = mine if clashes else mine.with_cells({path: theirs.get(path, [])})
            differences.append(
                (
                    field.full_name,
                    " ; ".join(opened.get(path, ())),
                    " ; ".join(theirs.get(path, ())),
                    clashes,
                )
            )
    before, after = dict(conflict.opened.extras), dict(conflict.current.extras)
    clashes = mine.extras != conflict.opened.extras
    differences += [
        (h, before.get(h, ""), after.get(h, ""), clashes)
        for h in before | after
        if before.get(h) != after.get(h)
    ]
    return replace(
        mine,
        version=conflict.current.version,
        extras=mine.extras if clashes else conflict.current.extras,
    ), differences


def _save(desk: Desk, form: Form, permission: Permission, progress: Progress) -> Ending:
    short, path, schema = desk.request.path_params.get("short", ""), desk.path, desk.view.schema
    draft = as_typed(form, Draft(_profile(desk, form.get("profile", ""))), schema)

    def drafts(stored: Stored) -> list[Draft]:
        nonlocal draft
        if short:
            version = whole_number(form.get("_version")) or 0
            draft = replace(draft, version=version)
            draft = replace(
                as_typed(form, draft_of(stored, record_at(stored, short), version), schema),
                version=version,
            )
        return [draft]

    try:
        return ending_of(
            desk,
            save(desk.directory, drafts, desk.user, permission, form.get("_seen", ""), progress),
            short,
        )
    except RejectedError as rejected:
        problems = rejected.problems
        return lambda later: _page(later, draft, path, 422, problems)
    except OvertakenError as conflict:
        (merged, differences), by = _merged(draft, conflict), conflict.by
        return lambda later: _page(later, merged, path, 409, conflict=(by, differences))
    except WouldPublishError as asked:
        if not (asked.reopened and permission.forbidden):
            raise
        error = joined(
            worded("Only an admin can publish what was withheld."), asked.reopened[0].reason
        )
        return lambda later: _page(later, draft, path, 403, error=error)
    except VivavoceError as failure:
        error = message_of(failure)
        return lambda later: _page(later, draft, path, 409, error=error)


@router.post("/staff/new")
@router.post("/staff/edit/{short}")
async def save_record(request: Request) -> Response:
    short = request.path_params.get("short")
    if short and not Desk(request).view.own_iri(short):
        raise HTTPException(404, NOT_FOUND)
    return await act_or_ask(request, f"id/{short}" if short else "staff", _save)


@router.api_route("/staff/hint", methods=["GET", "HEAD"])
def hint(request: Request) -> Response:
    """For a box that someone is typing in."""
    desk, given = Desk(request), request.query_params
    field, text = (
        _profile(desk, given.get("profile", "")).fields.get(given.get("field", "")),
        given.get("text", "")[:200],
    )
    if field is None:
        raise HTTPException(404, NOT_FOUND)
    options = options_for(desk, field.reader, text.strip()) if field.reader in PICKED else []
    return JSONResponse(
        {
            "options": options,
            "reading": reading_of(field, [text] * bool(text), desk.view.schema, desk.language),
        }
    )
