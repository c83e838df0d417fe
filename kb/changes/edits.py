"""What a row would undo of the edits that were made on the site since its record was last loaded."""

from collections.abc import Iterator

from kb.derivation.catalogue import entry_name
from kb.model.description import Description
from kb.model.messages import worded
from kb.model.records import TYPED_IN, Form
from kb.model.values.model import Remark
from kb.storage.ledger import Ledger


def undone_edits(
    row: Description, stored: Description, ledger: Ledger
) -> Iterator[tuple[Remark, str]]:
    """Each with the text that would be lost."""
    if stored.record.file != TYPED_IN or row.record.file == TYPED_IN:
        return
    versions = ledger.versions_of(entry_name(Form.WHOLE, stored.key))
    loaded = next((v.record.cells for v in reversed(versions) if v.record.file != TYPED_IN), {})
    for path, field in stored.profile.fields.items():
        edited = stored.record.cells.get(path)
        if loaded.get(path) != edited != row.record.cells.get(path):
            message = worded(
                "This row undoes an edit to the {field} of {record} that was made on the site.",
                field=field.name,
                record=stored.number,
            )
            remedy = worded("To keep the edit, make it in your file too.")
            yield Remark("warning", "undoes-edit", message, remedy), " ; ".join(edited or ())
