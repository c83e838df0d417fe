"""A view in any of the export formats."""

from pathlib import Path

from kb.answers.crosswalk import crosswalk
from kb.answers.reader import Reader
from kb.model.errors import NotFoundError
from kb.model.memory import without_cycle_collection
from kb.model.views import View
from kb.storage.stored import stored_catalogue
from loaders.writing import bags, dspace, ead, handover, tables
from loaders.writing.rdf import RDF_FORMATS, write_crosswalked, write_rdf
from loaders.writing.selection import Selection

_WRITERS = {
    "xlsx": tables.write_xlsx,
    "csv": tables.write_csv,
    "dbf": handover.write_dbf,
    "dat59-xml": handover.write_xml,
    "ead": ead.write_ead,
    "dspace": dspace.write_dspace,
    "bagit": bags.write_bag,
}
FORMATS = (*RDF_FORMATS, *_WRITERS)


def export_view(
    reader: Reader, view: View, format_name: str, path: Path, vocabulary: str | None = None
) -> list[str]:
    """Gives a sentence for each thing that the format could not hold."""
    if format_name not in FORMATS:
        raise NotFoundError(f"There is no format {format_name!r}. Use {', '.join(FORMATS)}.")
    rules = crosswalk(vocabulary) if vocabulary else None
    if rules and format_name not in RDF_FORMATS:
        raise NotFoundError(f"A vocabulary needs a format of RDF. Use {', '.join(RDF_FORMATS)}.")
    if format_name in RDF_FORMATS and not rules:
        write_rdf(reader, view, RDF_FORMATS[format_name], path)
        return []
    directory = reader.directory
    with without_cycle_collection():
        selection = Selection(stored_catalogue(directory), view, directory)
        if rules:
            write_crosswalked(selection, rules, RDF_FORMATS[format_name], path)
        else:
            _WRITERS[format_name](selection, path)
    return selection.notices
