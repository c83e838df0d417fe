"""Settings and tokens."""

from collections.abc import Mapping
from datetime import date

from fastapi import APIRouter
from starlette.requests import Request
from starlette.responses import Response

from api.http.service import ON_THE_SITE
from api.operations.forms import wording_of
from api.site.staff.confirming import act_or_ask
from api.site.staff.guard import Desk, Form, needing
from api.site.staff.working import Ending
from kb.changes.configuration import change_setting
from kb.changes.permission import Permission
from kb.model.errors import NotFoundError, RefusedError, UnreadableFileError, message_of
from kb.model.messages import worded
from kb.model.progress import Progress
from kb.storage.durable import replace_file
from kb.storage.settings import checked
from kb.storage.tokens import Role, create_token, list_tokens, revoke_token
from loaders.writing.forms.layout import forms_of

router = APIRouter(dependencies=needing(Role.ADMIN))


def _settings_page(desk: Desk, typed: Mapping[str, object], error: str = "") -> Response:
    forms = {name: form for name, form in forms_of(desk.view.schema).items() if form.takes_wording}
    wordings = {
        name: (f.layout["title"], typed.get(name, wording_of(desk.directory, name)))
        for name, f in forms.items()
    }
    return desk.page(
        "staff/settings.html", 400 if error else 200, typed=typed, wordings=wordings, error=error
    )


@router.api_route("/staff/settings", methods=["GET", "HEAD"])
def settings(request: Request) -> Response:
    desk = Desk(request)
    return _settings_page(desk, vars(desk.directory.settings()))


def _change(desk: Desk, form: Form, permission: Permission, progress: Progress) -> Ending | None:
    directory, now = desk.directory, vars(desk.directory.settings())
    wanted = {
        n: n in form if isinstance(now[n], bool) else form.get(n, now[n]).strip()
        for n in ON_THE_SITE
    }
    try:
        changed = {
            name: checked(name, value) for name, value in wanted.items() if value != now[name]
        }
    except UnreadableFileError as refusal:
        error = message_of(refusal)
        return lambda later: _settings_page(later, {**form, **wanted}, error)
    for name, value in changed.items():
        change_setting(directory, name, [str(value)], progress, permission)
        desk.service.reread_settings()
    for name in forms_of(desk.view.schema).keys() & form.keys():
        directory.wording.mkdir(mode=0o700, exist_ok=True)
        replace_file(directory.wording / f"{name}.txt", form[name].strip().encode())
    desk.tell("good", worded("Saved."))
    return None


@router.post("/staff/settings")
async def change_settings(request: Request) -> Response:
    return await act_or_ask(request, "staff/settings", _change)


def _tokens_page(desk: Desk, secret: str = "", error: str = "") -> Response:
    return desk.page(
        "staff/tokens.html",
        400 if error else 200,
        tokens=list_tokens(desk.directory),
        secret=secret,
        error=error,
    )


@router.api_route("/staff/tokens", methods=["GET", "HEAD"])
def tokens(request: Request) -> Response:
    return _tokens_page(Desk(request))


@router.post("/staff/tokens")
async def change_tokens(request: Request) -> Response:
    desk = Desk(request)
    form = await desk.form()
    try:
        if "revoke" not in form:
            expires = date.fromisoformat(form["expires"]) if form.get("expires") else None
            return _tokens_page(
                desk,
                create_token(
                    desk.directory,
                    form.get("name", "").strip(),
                    Role(form.get("role", "")),
                    expires,
                ),
            )
        if form["revoke"] == desk.holder.name:
            raise RefusedError(worded("You cannot revoke the token that you are using."))
        revoke_token(desk.directory, form["revoke"])
    except ValueError:
        return _tokens_page(desk, error=worded("Choose a role, and write the day as YYYY-MM-DD."))
    except (RefusedError, NotFoundError) as error:
        return _tokens_page(desk, error=message_of(error))
    return desk.go_to("staff/tokens")
