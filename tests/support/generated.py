"""Files that are derived from the code. Rewrite them with: python -m tests.support.generated"""

import re

from api.graphql.schema import SCHEMA as GRAPHQL
from kb.model.schema.tables import field_rows
from tests.support.programs import ROOT
from tests.support.rows import SCHEMA

_TABLES = re.compile(r"(<!-- fields of (\S+): generated -->\n).*", re.S)
_MOST_CHOICES = 12


def _field_table(profile):
    lines = [
        f"### `{profile.id}`: {profile.label}\n",
        "| Field | In English | Obligation | Repeats | Read as | Property | Clause |",
        "| --- | --- | --- | --- | --- | --- | --- |",
    ]
    for field, obligation, choices, shortened in field_rows(profile, SCHEMA):
        listed = " / ".join(choices) if len(choices) <= _MOST_CHOICES else f"{len(choices)} terms"
        cells = [
            field.full_name.replace("*", "\\*"),
            field.english,
            obligation + ", staff only" * field.staff_only,
            "yes" * field.repeats,
            listed or field.reader,
            f"`{shortened}`",
            "ours" if field.extra else field.clause,
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _field_tables(marker):
    profiles = [p for p in SCHEMA.profiles.values() if p.standard.id == marker[2]]
    return "\n".join([marker[1], *map(_field_table, profiles)])


def generated():
    """Each file, and what it should hold."""
    files = {ROOT / "api/graphql/schema.graphql": f"{GRAPHQL}\n"}
    for standard in {profile.standard.id for profile in SCHEMA.profiles.values()}:
        page = ROOT / f"docs/standards/{standard}.md"
        files[page], found = _TABLES.subn(_field_tables, page.read_text("utf-8"))
        assert found, page
    return files


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8", newline="\n")
