"""All that is public about one person, and what can be done if they ask."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from hashlib import sha256

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.http.refusals import NOT_FOUND
from api.operations import upkeep
from api.operations.editing import save
from api.site.staff.confirming import act_or_ask
from api.site.staff.guard import Desk, Form, needing
from api.site.staff.working import Ending
from kb.answers.browse.fields import described, fields_of, linked_nodes
from kb.answers.browse.views import Named
from kb.answers.drafts import Draft, draft_of, number_for
from kb.answers.lookup import finder_for
from kb.changes.erasure import Extent
from kb.changes.permission import Permission
from kb.derivation.access.pseudonyms import own_people
from kb.derivation.joins.consents import PROFILE
from kb.model.description import Description
from kb.model.errors import QueryError, RefusedError
from kb.model.kinds import TESTIMONY, Kind, short_id
from kb.model.messages import worded
from kb.model.progress import Progress
from kb.model.rdf import VV
from kb.model.values.splitting import lifts, says_none
from kb.model.views import View
from kb.storage.search.criteria import Criteria
from kb.storage.stored import Stored
from kb.storage.tokens import Role

router = APIRouter(dependencies=needing(Role.CATALOGUER))


def _person(desk: Desk, short: str) -> Named:
    if not (person := desk.view.find(short, (Kind.PERSON,))):
        raise HTTPException(404, NOT_FOUND)
    return person


def _told_by(person: Named) -> Criteria:
    return Criteria().where("kind", *TESTIMONY).where("narrator", short_id(person.iri))


@router.api_route("/staff/narrator/{short}", methods=["GET", "HEAD"])
def narrator(request: Request, short: str) -> Response:
    desk = Desk(request)
    person, public = _person(desk, short), desk.service.open(View.PUBLIC)
    graph = described(public.statements, [person.iri])
    linked = list(public.index.every(Criteria().where("person", short_id(person.iri))))
    worded_in = []
    with suppress(QueryError):
        phrase = Criteria('"{}"'.format(person.label().replace('"', " ")))
        known = {person.iri, *(thing.iri for thing in linked)}
        worded_in = [thing for thing in public.index.every(phrase) if thing.iri not in known]
    told = list(desk.view.index.every(_told_by(person)))
    items = [thing.iri for thing in linked if thing.kind is Kind.ITEM]
    return desk.page(
        "staff/narrator.html",
        person=person,
        shown_as=Named.within(graph, person.iri).label() if graph.about(person.iri) else "",
        fields=fields_of(
            public.schema,
            graph,
            person.iri,
            public.named(linked_nodes(graph, person.iri)),
            desk.language,
        ),
        linked=linked,
        heard=set(
            public.statements.some(
                items, VV.servedFile, VV.mediaAddress, VV.segment, VV.transcript
            ).nodes
        ),
        worded_in=worded_in,
        withheld=[thing for thing in told if thing.withheld],
        has_told=bool(told),
    )


def _own_records(desk: Desk, stored: Stored, person: Named) -> list[Description]:
    """Their own, and all that they told."""
    nodes = [person.iri, *desk.view.index.iris(_told_by(person))]
    finder = finder_for(stored, nodes)
    found = list(dict.fromkeys(record for node in nodes for record in finder.thing(node).records))
    if not found:
        raise RefusedError(worded("This person is the narrator of no record."))
    return found


def _refusal(desk: Desk, stored: Stored, person: Named) -> list[Draft]:
    """A consent form that refuses, so that no sheet which is loaded later can open them."""
    cells = {
        VV.consentFor: [
            number_for(stored, record) for record in _own_records(desk, stored, person)
        ],
        VV.signer: [desk.holder.name],
        VV.consentDate: [str(date.today())],
        VV.consentToUse: ["refused"],
    }
    return [Draft(stored.rules.schema.profile(PROFILE), cells)]


def _renamed(desk: Desk, stored: Stored, person: Named, alias: str) -> Iterator[Draft]:
    if not alias or re.search("[=;；|]", alias):
        raise RefusedError(worded("Give one name as the pseudonym."))
    for record in _own_records(desk, stored, person):
        if VV.pseudonym in record.profile.fields:
            draft, pair = draft_of(stored, record), f"{person.label()} = {alias}"
            others = [
                t for t in draft.cells.get(VV.pseudonym, ()) if not (says_none(t) or lifts(t))
            ]
            others = [text for text in others if not text.startswith(f"{person.label()} = ")]
            yield draft.with_cells(
                {VV.pseudonym: [alias] if len(own_people(record)) == 1 else [*others, pair]}
            )


class _UnseenError(Exception):
    def __init__(self, extent: Extent, digest: str) -> None:
        self.extent, self.digest = extent, digest


def _erase(desk: Desk, form: Form, person: Named) -> Ending:
    def confirm(extent: Extent) -> bool:
        if (digest := sha256(repr(extent).encode()).hexdigest()) != form.get("extent"):
            raise _UnseenError(extent, digest)
        return True

    try:
        upkeep.erase(desk.directory, person.iri, confirm, desk.user)
    except _UnseenError as unseen:
        said = {"extent": unseen.extent, "digest": unseen.digest, "person": person}
        return lambda later: later.page("staff/erase.html", **said)
    # A file that waits to be loaded, or a page of results, may name them.
    for bench in desk.request.app.state.sessions.benches.values():
        bench.upload, bench.notices = None, []
        bench.works = {name: work for name, work in bench.works.items() if not work.ending}
    desk.tell("good", worded("Erased."))
    return lambda later: later.go_to("staff")


@router.post("/staff/narrator/{short}")
async def act_for(request: Request, short: str) -> Response:
    def act(desk: Desk, form: Form, permission: Permission, progress: Progress) -> Ending:
        person, alias = _person(desk, short), " ".join(form.get("pseudonym", "").split())

        def drafts(stored: Stored) -> list[Draft]:
            return (
                _refusal(desk, stored, person)
                if form.get("do") == "close"
                else list(_renamed(desk, stored, person, alias))
            )

        saved = save(desk.directory, drafts, desk.user, permission, form.get("_seen", ""), progress)
        desk.tell("good", worded("Saved.") if saved.iri else worded("Nothing had changed."))
        # A pseudonym gives the person another IRI.
        is_moved = form.get("do") != "close" and saved.iri
        return lambda later: later.go_to(
            f"id/{short_id(saved.iri)}" if is_moved else f"staff/narrator/{short}"
        )

    return await act_or_ask(request, f"staff/narrator/{short}", act)


@router.post("/staff/erase/{short}", dependencies=needing(Role.ADMIN))
async def erase(request: Request, short: str) -> Response:
    return await act_or_ask(
        request, "staff", lambda desk, form, *_: _erase(desk, form, _person(desk, short))
    )
