"""Writes a table that the product reads with kb.model.tables."""

from collections.abc import Iterable
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "ontology/tables"


def write_table(name: str, rows: Iterable[Iterable[str]]) -> None:
    lines = ("\t".join(row) + "\n" for row in rows)
    (FOLDER / f"{name}.tsv").write_text("".join(lines), "utf-8")
