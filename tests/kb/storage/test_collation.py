"""Names sort as ICU sorts them. Node.js has ICU built in."""

import csv
import json
import shutil
import subprocess
from itertools import pairwise
from random import Random

import pytest

from kb.model.scripts import has_han
from kb.storage.search.collation import by_identifier, by_name
from tests.support.programs import unavailable

COMPARE = """const icu = new Intl.Collator("en", { numeric: true, ignorePunctuation: true });
const pairs = JSON.parse(require("fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(pairs.filter(([one, other]) => icu.compare(one, other) > 0)));"""
PIECES = [
    *(
        "Tape",
        "tape",
        "Ørsted",
        "orsted",
        "Łąka",
        "Écluse",
        "e\u0301cluse",
        "Æsir",
        "Straße",
        "strasse",
    ),
    *(
        "O'Neill",
        "“Boats”",
        "Đà Nẵng",
        "Hawaiʻi",
        "2",
        "10",
        "０９",
        "1234567890123",
        "-",
        "(",
        "$",
        "+",
    ),
    *("김구", "가", "각", "철원", "臺灣", "台湾", "青河", "\uf9e1", "あさ", "アサ", "がく", "かく"),
    *("เกาะ", "กา", "ไก่", "ขา", "Йод", "Ибис", "Ёж", "Ежи", "Ωμέγα", "άλφα"),
]


def out_of_order(names):
    if not shutil.which("node"):
        unavailable("Node.js is not installed")
    pairs = json.dumps(list(pairwise(sorted(names, key=lambda name: by_name(name, "")))))
    done = subprocess.run(
        ["node", "-e", COMPARE], input=pairs.encode(), capture_output=True, check=True
    )
    return json.loads(done.stdout)


def test_names_in_many_scripts():
    random = Random(1)
    names = {" ".join(random.choices(PIECES, k=random.randint(1, 3))) for _ in range(5000)}
    assert out_of_order(names) == []


def test_every_short_cell_of_the_real_tables(shared):
    cells = set()
    for file in (shared / "real").rglob("*.csv"):
        with file.open(encoding="utf-8-sig", errors="ignore", newline="") as lines:
            cells |= {cell for row in csv.reader(lines) for cell in row if len(cell) < 60}
    assert len(cells) > 5000
    # ICU puts Han characters by radical and strokes anew; the algorithm itself, by their codes.
    assert [pair for pair in out_of_order(cells) if not all(map(has_han, pair))] == []


@pytest.mark.parametrize("key", [by_name, by_identifier])
def test_a_number_counts_after_a_long_start(key):
    start = "Interviews with the ferrymen of the lower river and their families, part "
    assert key(f"{start}2", "f" * 20) < key(f"{start}10", "0" * 20)
    assert key("999999", "f" * 20) < key("1000000", "0" * 20)
