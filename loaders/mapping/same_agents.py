"""One authority record that came in both RiC-O and EAC-CPF."""

from collections.abc import Collection

from kb.model.rdf import DCTERMS, VV
from kb.model.records import Record

_ONE_VALUE = (DCTERMS.identifier, DCTERMS.date, DCTERMS.title, VV.personalName, VV.access)


def once_each(records: list[Record], files: Collection[str]) -> list[Record]:
    """Those of `files` that have one identifier and one name become one record."""
    first: dict[object, Record] = {}
    for number, record in enumerate(records):
        cells = record.cells
        names = cells.get(VV.personalName) or cells.get(DCTERMS.title) or []
        is_agent = record.file in files and record.profile.startswith("authority-")
        same = (record.profile, *cells.get(DCTERMS.identifier, ()), *names) if is_agent else number
        if (kept := first.setdefault(same, record)) is not record:
            for path, texts in cells.items():
                known = kept.cells.get(path, [])
                if path in _ONE_VALUE and known and texts != known:
                    path, known = VV.markup, kept.cells.get(VV.markup, [])
                kept.cells[path] = list(dict.fromkeys((*known, *texts)))
            kept.open_by_default &= record.open_by_default
    return list(first.values())
