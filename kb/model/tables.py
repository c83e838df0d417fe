"""The fixed tables of facts in ontology/tables."""

from importlib.resources import files


def table_rows(name: str) -> list[list[str]]:
    text = (files("ontology") / f"tables/{name}.tsv").read_text("utf-8")
    return [line.split("\t") for line in text.splitlines()]
