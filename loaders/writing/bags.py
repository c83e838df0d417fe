"""A view's files, checksums and records as a bag (RFC 8493), the package of DA/T 59, 7.2."""

from datetime import date
from pathlib import Path

from kb.answers.collecting.fixity import checksum
from kb.model.kinds import short_id
from kb.model.rdf import RDF, RDFS, VV, ntriple
from loaders.writing.item_files import write_files
from loaders.writing.outputs import output_folder
from loaders.writing.selection import Selection
from loaders.writing.tables import as_csv, write_csv


def _write_text(path: Path, lines: list[str]) -> None:
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())


def _manifest(folder: Path, name: str, files: list[Path]) -> None:
    _write_text(
        folder / name, [f"{checksum(f)}  {f.relative_to(folder).as_posix()}" for f in files]
    )


def write_bag(selection: Selection, path: Path) -> None:
    graph = selection.graph
    with output_folder(path, selection.is_private) as folder:
        (data := folder / "data").mkdir()
        listed = [("file", "item", "title", "carrier", "copy")]
        for item in sorted(graph.subjects(RDF.type, VV.Item)):
            for file, name in write_files(selection, item, data / "files" / short_id(item)).items():
                role = (
                    (graph.text(file, VV.copyRole) or "master") if selection.is_staff else "access"
                )
                place = f"files/{short_id(item)}/{name}"
                listed.append((place, item, graph.text(item, RDFS.label), file, role))
        (data / "files.csv").write_bytes(as_csv(listed))
        (data / "graph.nt").write_bytes(
            "".join(sorted(ntriple(*triple) for triple in graph)).encode()
        )
        write_csv(selection, data / "tables")
        payload = sorted(file for file in data.rglob("*") if file.is_file())
        _manifest(folder, "manifest-sha256.txt", payload)
        _write_text(
            folder / "bagit.txt", ["BagIt-Version: 1.0", "Tag-File-Character-Encoding: UTF-8"]
        )
        about = {
            "Source-Organization": selection.archive_name,
            "External-Description": f"The {selection.view} view of {selection.base_iri}",
            "Bagging-Date": date.today(),
            "Payload-Oxum": f"{sum(file.stat().st_size for file in payload)}.{len(payload)}",
        }
        _write_text(folder / "bag-info.txt", [f"{name}: {value}" for name, value in about.items()])
        _manifest(folder, "tagmanifest-sha256.txt", sorted(folder.glob("*.txt")))
