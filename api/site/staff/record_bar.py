"""What staff see and can do on a thing's own page."""

from contextlib import suppress
from typing import Any

from api.site.visit import Visit
from kb.answers.browse.files import files_of
from kb.answers.browse.views import Named
from kb.answers.drafts import record_at
from kb.answers.history import stages
from kb.model.errors import NotFoundError
from kb.model.kinds import Kind, short_id
from kb.model.rdf import VV
from kb.model.schema.profile import Profile
from kb.storage.stored import reading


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
            catalogue = stored.catalogue([record.key])
            forms = [
                catalogue.staff.nodes[key] for key in catalogue.structure.forms_for(record.key)
            ]
            said["consents"] = list(view.named(forms).values())
    return said
