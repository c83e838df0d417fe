"""What staff see and can do on a thing's own page."""

from contextlib import suppress
from typing import Any

from api.site.visit import Visit
from kb.answers.browse.files import files_of
from kb.answers.browse.views import Named, OpenView
from kb.answers.drafts import record_at
from kb.answers.history import stages
from kb.model.description import Description, local_id
from kb.model.errors import NotFoundError
from kb.model.folding import narrow
from kb.model.kinds import Kind, short_id
from kb.model.rdf import VV, lexical
from kb.model.schema.profile import Profile
from kb.storage.stored import Stored, reading


def _consent_forms(view: OpenView, stored: Stored, record: Description) -> list[str]:
    # Deriving its neighbours is slow, so only where some form might name it.
    names = (narrow(record.number), local_id(record.key))
    cells = (narrow(lexical(cell)) for _, _, cell in view.statements.having(VV.consentFor))
    if not any(name in cell for cell in cells for name in names):
        return []
    catalogue = stored.catalogue([record.key])
    return [catalogue.staff.nodes[key] for key in catalogue.structure.forms_for(record.key)]


def record_bar(
    visit: Visit, thing: Named, profile: Profile | None, items: list[str]
) -> dict[str, Any]:
    view = visit.view
    said: dict[str, Any] = {
        "stages": {},
        "consents": [],
        "attached": files_of(view, [thing.iri], VV.carrier),
    }
    source = thing.iri if profile else next(iter(items), None)
    of_source = source and view.schema.profile_of(view.named([source])[source].types)
    kin = [
        p
        for p in view.schema.profiles.values()
        if of_source and p.standard == of_source.standard and p.is_a(VV.Item)
    ]
    said |= {
        "source": source and short_id(source),
        "item_profiles": kin * (thing.kind is Kind.INTERVIEW),
    }
    if profile:
        with reading(visit.service.directory) as stored, suppress(NotFoundError):
            record = record_at(stored, short_id(thing.iri))
            said["stages"] = stages(stored, record)
            said["consents"] = list(view.named(_consent_forms(view, stored, record)).values())
    return said
