"""What changed and by whom, and taking the last change back."""

from contextlib import suppress

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.refusals import NOT_FOUND
from api.operations import upkeep
from api.site.staff.confirming import act_or_ask
from api.site.staff.guard import Desk, Form, needing
from api.site.staff.records import record_or_404, whole_number
from kb.answers.history import history
from kb.changes.permission import Permission
from kb.changes.removal import last_in_force
from kb.model.description import local_id
from kb.model.errors import NotFoundError, RefusedError
from kb.model.messages import worded
from kb.model.progress import Progress
from kb.model.schema.tables import field_label
from kb.storage.stored import reading
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_CHANGES, _RECORDS, _OPENED_UP_TO = 30, 200, 5


@router.api_route("/staff/history", methods=["GET", "HEAD"])
def show_history(request: Request) -> Response:
    desk, given, last = Desk(request), request.query_params, None
    short, number = given.get("record"), whole_number(given.get("change"))
    with reading(desk.directory) as stored:
        record, changes = (
            record_or_404(desk, stored, short) if short else None,
            stored.ledger.changes(),
        )
        try:
            entries = history(stored, local_id(record.key) if record else None, number)
        except NotFoundError:
            raise HTTPException(404, NOT_FOUND) from None
        before = whole_number(given.get("before")) or len(changes) + 1
        entries = [entry for entry in entries if entry.change.number < before]
        shown = [
            history(stored, None, one.change.number)[0]
            if not one.records and one.counts.total() <= _OPENED_UP_TO
            else one
            for one in entries[:_CHANGES]
        ]
    with suppress(RefusedError):
        last = last_in_force(changes).number
    said: dict[str, object] = {
        "entries": shown,
        "record": record,
        "short": short,
        "last": last,
        "most": _RECORDS,
    }

    def label(profile: str, name: str) -> str:
        fields = desk.view.schema.profile(profile).fields.values()
        return next(
            (
                field_label(desk.view.schema, f, desk.language)
                for f in fields
                if f.full_name == name
            ),
            name,
        )

    said["label"] = label
    undone = {change.undoes for change in changes}
    return desk.page("staff/history.html", undone=undone, has_more=len(entries) > _CHANGES, **said)


def _undo(desk: Desk, form: Form, permission: Permission, progress: Progress) -> None:
    upkeep.undo_exactly(
        desk.directory, whole_number(form.get("change")) or 0, permission, progress, desk.user
    )
    desk.tell("good", worded("Undone."))


@router.post("/staff/history")
async def undo(request: Request) -> Response:
    return await act_or_ask(request, "staff/history", _undo)
