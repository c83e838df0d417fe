"""Which fields are for staff only: the shapes' defaults, as an institution has changed them."""

from collections.abc import Iterable

from kb.model.errors import UnreadableFileError
from kb.model.folding import fold_heading, nearest
from kb.model.rdf import shorten
from kb.model.schema.profile import Field
from kb.model.schema.schema import Schema


class FieldPolicy:
    def __init__(self, schema: Schema, staff_only: Iterable[str], public: Iterable[str]) -> None:
        self._hidden = {field for name in staff_only for field in find_fields(schema, name)}
        self._shown = {field for name in public for field in find_fields(schema, name)}
        for field in self._shown:
            if _always_hidden(field):
                raise UnreadableFileError(
                    f"The field {field.full_name} would reveal what is withheld, so it cannot be "
                    "public. Take it out of public_fields."
                )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FieldPolicy) and vars(self) == vars(other)

    def hides(self, field: Field) -> bool:
        if field in self._hidden or _always_hidden(field):
            return True
        return field.staff_only and field not in self._shown

    def shows_birth_year(self, field: Field) -> bool:
        """The year is published unless the institution itself has named the field."""
        return field.is_birth_date and field not in self._hidden


def _always_hidden(field: Field) -> bool:
    return field.restricts and field.governs != "media"


def find_fields(schema: Schema, name: str) -> list[Field]:
    """Fields by header (직업), by header in one profile (nlk-narrator:직업) or by property."""
    profile_id, _, header = name.partition(":")
    profiles = list(schema.profiles.values())
    if profile_id in schema.profiles:
        profiles = [schema.profiles[profile_id]]
    else:
        header = name
    fields = [field for profile in profiles for field in profile.fields.values()]
    found = [
        field
        for field in fields
        if header in (field.path, shorten(field.path), shorten(field.copy_to or ""))
        or fold_heading(header) in map(fold_heading, (*field.spellings, field.full_name))
    ]
    if not found:
        close = nearest(header, (field.name for field in fields))
        raise UnreadableFileError(f"No field is called {name!r}. Did you mean {close!r}?")
    return found
