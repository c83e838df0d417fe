"""The word lists, against model-labelled cells in four languages."""

import tomllib

from kb.derivation.access.wording import read_column, read_wording
from kb.model.folding import fold_sentence
from tests.support.archives import Archive
from tests.support.desk import Desk
from tests.support.programs import ROOT
from tests.support.rows import SCHEMA, row


def test_each_labelled_cell_is_read_rightly():
    lines = (ROOT / "tests/fixtures/consent/wordings.tsv").read_text("utf-8").splitlines()
    wrong = []
    for verdict, place, header, text in (line.split("\t") for line in lines):
        if place == "column":
            found = read_column(header, text, SCHEMA.words)
        else:
            found = read_wording(text, place, SCHEMA.words)
        wrong += [text] * (bool(found) != (verdict == "restricts"))
    # A military rank, which alone in a cell cannot be told from a restriction.
    assert wrong == ["Private"]


def test_an_institution_adds_its_own_words(kb):
    rows = [
        row("dc", title="ONE", description="Green folder."),
        row("dc", title="TWO", rights="Cleared by the Board"),
    ]
    assert Archive(rows).public.labels("Item") == ["ONE"]
    (kb / "profiles").mkdir(parents=True)
    (kb / "profiles/words.toml").write_text(
        'restricting = ["green FOLDER"]\nopen = ["cleared by the board"]'
    )
    desk = Desk(kb)
    desk.load(rows, "--open")
    assert desk.shows("ONE", "TWO") == ["TWO"]


def test_the_sieve_passes_all_that_a_list_matches():
    lines = (ROOT / "tests/fixtures/consent/wordings.tsv").read_text("utf-8").splitlines()
    texts = [fold_sentence(cell) for line in lines for cell in line.split("\t")[2:]]
    texts += [text.replace("e", "é").replace("2", "٢") for text in texts if text.isascii()]
    words, matched = SCHEMA.words, 0
    for name in tomllib.loads((ROOT / "ontology/wordings/en.toml").read_text("utf-8")).keys() - {
        "parts"
    }:
        found = [text for text in texts if words.pattern(name, text).search(text)]
        assert [text for text in found if not words.may_have((name,), text)] == []
        matched += len(found)
    assert matched > 1000
