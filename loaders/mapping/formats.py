"""What kind of file some bytes are, and the sheets that they hold."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from pyoxigraph import RdfFormat

from kb.derivation.catalogue import Rules
from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.rdf import Graph
from loaders.mapping import dspace
from loaders.mapping.dat59_xml import read_dat59
from loaders.mapping.headers import header_indexes
from loaders.mapping.rdf import parse_graph, rdf_format, read_rdf
from loaders.mapping.recognition import Recogniser
from loaders.mapping.rico_graph import is_rico
from loaders.reading import limits
from loaders.reading.delimited import read_delimited
from loaders.reading.documents import eac_cpf
from loaders.reading.documents.dbase import COMPANIONS, is_dbase, read_dbase
from loaders.reading.documents.ead import read_ead
from loaders.reading.documents.ohms import is_ohms, read_ohms
from loaders.reading.documents.xml import parse_xml
from loaders.reading.encodings import marked_encoding
from loaders.reading.export_headers import join_continued
from loaders.reading.folders import HIDDEN, content_of
from loaders.reading.sheets import Sheet
from loaders.reading.workbooks import ZIP_FAULTS, is_workbook, read_workbook

SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".dbf", ".xml"),
    *(".ttl", ".nt", ".nq", ".trig", ".jsonld", ".rdf"),
)
"""What is read in a folder. A file that is named is read whatever its ending."""
_XML = re.compile(r"\s*<(?:\?xml|!DOCTYPE|!--|[A-Za-z_][\w:.-]*(?:\s|/?>\s*<))")


class NoCatalogueError(UnreadableFileError):
    """A sound file of another kind, which a folder may well hold."""


@dataclass
class Found:
    sheets: list[Sheet]
    from_dspace: bool = False
    finding_aids: list[str] = field(default_factory=list)
    rico: Graph | None = None
    """Waits to be read with the other files, which it may point into."""
    describes_agents: bool = False


class FormatReader:
    def __init__(self, rules: Rules, recogniser: Recogniser, encoding: str | None) -> None:
        self._rules, self._recogniser, self._encoding = rules, recogniser, encoding

    def read(self, content: bytes, name: str, path: Path | None) -> Found:
        """`path` is for the formats that have other files beside them."""
        if is_workbook(content):
            if items := list(self._zipped_items(content, name)):
                return Found(items, from_dspace=True)
            sheets = list(read_workbook(content, name))
            for sheet in sheets:
                join_continued(sheet)
            return Found(sheets)
        if is_dbase(content):
            beside = (
                [path.with_suffix(s) for suffix in COMPANIONS for s in (suffix, suffix.upper())]
                if path
                else []
            )
            memos = {file.suffix.lower(): content_of(file) for file in beside if file.is_file()}
            return Found([read_dbase(content, name, memos, self._encoding, self._profile_of)])
        start = content[:8192].decode(marked_encoding(content) or "utf-8", "ignore")
        if syntax := rdf_format(start):
            return self._rdf(content, name, syntax)
        if _XML.match(start) or (name.lower().endswith(".xml") and start.lstrip().startswith("<")):
            return self._xml(content, name, path)
        return Found([read_delimited(content, name, self._encoding, self._recogniser.count_fields)])

    def _profile_of(self, sheet: Sheet) -> str | None:
        readings = self._recogniser.best_readings(sheet)
        return readings[0].index.profile.id if readings and readings[0].convincing else None

    def _rdf(self, content: bytes, name: str, syntax: RdfFormat) -> Found:
        graph = parse_graph(content, name, syntax, self._encoding)
        return (
            Found([], rico=graph) if is_rico(graph) else Found(read_rdf(graph, name, self._rules))
        )

    def _xml(self, content: bytes, name: str, path: Path | None) -> Found:
        root = parse_xml(content, name, self._encoding)
        if root.tag == "RDF":
            return self._rdf(content, name, RdfFormat.RDF_XML)
        if root.tag == "ead":
            finding_aids, sheets = read_ead(root, name)
            return Found(sheets, finding_aids=finding_aids)
        if root.tag in eac_cpf.ROOTS:
            return Found([eac_cpf.read_eac(root, name)], describes_agents=True)
        if is_ohms(root):
            return Found([read_ohms(root, name)])
        if root.tag == "dublin_core":
            beside = path.parent.iterdir() if path and path.name == dspace.DESCRIPTION else ()
            parts = {f.name: content_of(f) for f in beside if dspace.ITEM_FILES.fullmatch(f.name)}
            item = dspace.read_item(parts | {dspace.DESCRIPTION: content}, name, self._encoding)
            return Found([item], from_dspace=True)
        if sheet := read_dat59(root, name, header_indexes(self._rules.schema)["dat59"]):
            return Found([sheet])
        raise NoCatalogueError(
            worded(
                "{file} is XML of a kind that is not read ({root}). Give EAD, EAC-CPF, OHMS, DSpace, "
                "DA/T 59 or a table.",
                file=name,
                root=str(root.tag)[:60],
            )
        )

    def _zipped_items(self, content: bytes, name: str) -> Iterator[Sheet]:
        if dspace.DESCRIPTION.encode() not in content:
            return
        items: dict[PurePosixPath, dict[str, bytes]] = defaultdict(dict)
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                limits.check_unpacked_size(archive, name)
                for member in sorted(archive.namelist()):
                    inner = PurePosixPath(member)
                    hidden = any(part.startswith(HIDDEN) for part in inner.parts)
                    if dspace.ITEM_FILES.fullmatch(inner.name) and not hidden:
                        items[inner.parent][inner.name] = archive.read(member)
        except ZIP_FAULTS:
            raise UnreadableFileError(
                worded(
                    "{file} is a ZIP file that is damaged or encrypted. Unpack it first.", file=name
                )
            ) from None
        for folder, parts in items.items():
            if dspace.DESCRIPTION in parts:
                yield dspace.read_item(
                    parts, f"{name}/{folder / dspace.DESCRIPTION}", self._encoding
                )
