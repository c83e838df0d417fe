"""Proposed matches as a spreadsheet, and the decisions that someone has entered in it."""

from collections.abc import Sequence
from pathlib import Path

from kb.answers.linking.proposals import Proposal
from kb.derivation.graph.matches import ACCEPTED, KINDS, REJECTED, Match, is_outside_iri, is_own_id
from kb.model.errors import UnreadableFileError
from kb.model.folding import fold
from kb.model.records import column_letters
from loaders.reading.delimited import read_delimited
from loaders.reading.folders import content_of
from loaders.reading.sheets import Sheet
from loaders.reading.workbooks import is_workbook, read_workbook
from loaders.writing.outputs import output_file
from loaders.writing.tables import as_csv
from loaders.writing.workbook import add_list, new_workbook

_HEADERS = (
    "decision",
    "score",
    "kind",
    "one",
    "about one",
    "other",
    "about other",
    "evidence",
    "source",
    "one IRI",
    "other IRI",
)
_WIDTHS = (11, 7, 12, 20, 28, 20, 28, 50, 16, 20, 20)
_VERDICTS = {
    **dict.fromkeys(("accept", "accepted", "yes", "y", "是", "接受", "예", "수락"), ACCEPTED),
    **dict.fromkeys(("reject", "rejected", "no", "n", "否", "拒绝", "아니오", "거부"), REJECTED),
}


def as_iri(end: str, base_iri: str) -> str:
    return f"{base_iri}id/{end}" if is_own_id(end) else end


def write_proposals(
    path: Path, proposals: Sequence[Proposal], base_iri: str, language: str
) -> None:
    rows = [list(_HEADERS)] + [
        [
            "",
            f"{p.score:.2f}",
            p.kind,
            *p.one[1:],
            *p.other[1:],
            "; ".join(p.evidence[language]),
            p.source,
        ]
        + [as_iri(end.id, base_iri) for end in (p.one, p.other)]
        for p in proposals
    ]
    with output_file(path, private=True) as file:
        if path.suffix.lower() == ".csv":
            file.write(as_csv(rows))
            return
        with new_workbook(file) as workbook:
            sheet = add_list(workbook, "proposals", rows, _WIDTHS)
            sheet.data_validation(
                1, 0, len(rows), 0, {"validate": "list", "source": ["accept", "reject"]}
            )


def _known_headers(sheet: Sheet) -> int:
    return len(set(_HEADERS).intersection(*sheet.rows[:1]))


def read_decisions(path: Path, encoding: str | None) -> list[Match]:
    """A row whose decision is empty is left for later."""
    content = content_of(path)
    sheets = (
        read_workbook(content, path.name)
        if is_workbook(content)
        else [read_delimited(content, path.name, encoding, _known_headers)]
    )
    sheet = next((s for s in sheets if s.rows and _known_headers(s) == len(_HEADERS)), None)
    if sheet is None:
        raise UnreadableFileError(
            f"{path} lacks the columns that `vivavoce link -o FILE` writes. Start from such a file."
        )
    matches, faults = [], []
    for number, cells in enumerate(sheet.rows[1:], 2):
        row = dict.fromkeys(_HEADERS, "") | dict(zip(sheet.rows[0], cells, strict=False))
        one, other = row["one IRI"].rpartition("/id/")[2], row["other IRI"]
        other = other if row["source"] else other.rpartition("/id/")[2]
        sound = {
            "decision": fold(row["decision"]) in _VERDICTS,
            "kind": row["kind"] in KINDS,
            "one IRI": is_own_id(one),
            "other IRI": is_outside_iri(other) if row["source"] else is_own_id(other),
        }
        if row["decision"] and all(sound.values()):
            verdict, names = _VERDICTS[fold(row["decision"])], f"{row['one']} / {row['other']}"
            matches.append(
                Match(one, other, row["kind"], names, verdict, "", row["source"], row["evidence"])
            )
        elif row["decision"]:
            faults += [
                f"{column_letters(sheet.rows[0].index(h))}{number} ({row[h]!r})"
                for h, ok in sound.items()
                if not ok
            ]
    if faults:
        raise UnreadableFileError(
            f"{path}: {', '.join(faults)} cannot be understood, so nothing was changed. Write accept or "
            "reject, and leave the other columns as they were."
        )
    return matches
