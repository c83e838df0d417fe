"""Closing a passage, or writing an index entry, while listening."""

import re

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.operations.editing import save
from api.site.staff.confirming import act_or_ask
from api.site.staff.guard import Desk, Form, needing
from api.site.staff.records import ending_of, record_or_404
from api.site.staff.working import Ending
from kb.answers.drafts import Draft, draft_of
from kb.changes.permission import Permission
from kb.model.errors import RefusedError
from kb.model.messages import worded
from kb.model.progress import Progress
from kb.model.rdf import DCTERMS, VV
from kb.model.values.measures import clock
from kb.model.values.splitting import lifts, says_none
from kb.storage.stored import Stored
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9]):([0-5][0-9])")


def _span(form: Form) -> tuple[str, str]:
    found = [_CLOCK.fullmatch(form.get(end, "").strip()) for end in ("start", "end")]
    seconds = [3600 * int(at[1]) + 60 * int(at[2]) + int(at[3]) for at in found if at]
    if len(seconds) < 2 or seconds[0] >= seconds[1]:
        raise RefusedError(worded("Give a start and a later end, each like 00:10:00."))
    return clock(seconds[0]), clock(seconds[1])


def _marked(draft: Draft, form: Form) -> Draft:
    path = VV.closedPassages if form.get("mark") == "closed" else DCTERMS.tableOfContents
    field, (start, end) = draft.profile.fields.get(path), _span(form)
    lines = [text for text in draft.cells.get(path, ()) if not (says_none(text) or lifts(text))]
    title, file = (" ".join(form.get(name, "").split()) for name in ("title", "file"))
    if field is None or field.reader not in ("passages", "timed", "contents"):
        raise RefusedError(worded("This record's standard has no field for that."))
    if field.reader == "passages":
        # A comma or a semicolon would part the line elsewhere.
        file, title = (re.sub("[,;，；]", " ", text) for text in (file, title))
        line = ", ".join(
            filter(None, (file, start, end, title, form.get("until", "").strip() or "for good"))
        )
    elif not title:
        raise RefusedError(worded("An index entry needs a title."))
    elif field.reader == "timed":
        line = f"[{start}-{end}] {title}" + f"\n[file] {file}" * bool(file)
    else:
        number = sum(len(text.splitlines()) for text in lines) + 1
        line = f"{number}. {title} --{start} --{end}"
    return draft.with_cells({path: ["\n".join([*lines, line])]})


@router.post("/staff/passage/{short}")
async def mark(request: Request, short: str) -> Response:
    def act(desk: Desk, form: Form, permission: Permission, progress: Progress) -> Ending:
        def drafts(stored: Stored) -> list[Draft]:
            return [_marked(draft_of(stored, record_or_404(desk, stored, short)), form)]

        return ending_of(
            desk,
            save(desk.directory, drafts, desk.user, permission, form.get("_seen", ""), progress),
            short,
        )

    return await act_or_ask(request, f"id/{short}", act)
