"""Under any run of ordinary edits, what was withheld stays withheld, or the load names it."""

from copy import deepcopy
from random import Random

import pytest

from tests.support.desk import Desk
from tests.support.rows import CLOSED, interview, rendition, video, write_csv

KEYS = ("identifier", "관리번호", "isPartOf", "동영상 관리번호", "구술자 식별기호")
COLLECTIONS = ("collection", "컬렉션명")
RESTRICTIONS = [
    {"access": "closed"},
    {"access": "restricted", "closed until": "2060"},
    {"closed until": "2060"},
    {"rights": "Closed for the narrator's lifetime"},
    {"Release signed": "no"},
    {"Notes": "Do not publish"},
]


def catalogue():
    """Each title that starts with SECRET is of a record to be withheld. Also gives an older copy."""
    plain = [
        {
            "identifier": f"OH-{n}",
            "title": f"SECRET{n}",
            "narrator": f"Narrator {'ABCDEFG'[n]}",
            "collection": "Harbour",
        }
        for n in range(len(RESTRICTIONS))
    ]
    others = [
        {
            "identifier": "OH-0-1",
            "title": "SECRETpart",
            "collection": "Harbour",
            "isPartOf": "OH-0",
        },
        {"identifier": "OH-20", "title": "OPEN", "collection": "Harbour"},
    ]
    videos = [video("SECRETvideo"), video("SECRETinherited", "변학도", "N2"), video("OPEN2")]
    old = {
        "dc": plain + others,
        "interviews": [interview(), interview("변학도", "N2")],
        "videos": videos,
        "images": [rendition("nlk-image", "SECRETimage", "변학도", "N2")],
    }
    now = deepcopy(old)
    for cells, restriction in zip(now["dc"], RESTRICTIONS, strict=False):
        cells |= restriction
    now["interviews"][1]["공개서비스"] = "비공개"
    now["videos"][0] |= {
        "이용범위-공개여부": "비공개",
        "비공개/제한적 공개사유": CLOSED["비공개/제한적 공개사유"],
    }
    return old, now


def slip(random, tables):
    rows = tables[random.choice(sorted(tables))]
    cells = random.choice(rows)
    match random.randrange(6):
        case 0:
            column = random.choice([c for c in cells if c not in ("title", "표제")])
            for one in rows:
                one.pop(column, None)
        case 1:
            cells[random.choice([c for c in cells if c not in ("title", "표제")])] = ""
        case 2 if keys := [column for column in KEYS if cells.get(column)]:
            column = random.choice(keys)
            text = cells[column]
            cells[column] = random.choice(
                [text.lower(), text.replace("-", "-0", 1), text.replace("-", "", 1), f"{text}a"]
            )
        case 3:
            ending = random.choice([" Voices", "2", "마을"])
            for one in rows:
                one |= {column: one[column] + ending for column in COLLECTIONS if one.get(column)}
        case 4:
            random.shuffle(rows)
        case 5 if len(rows) > 1:
            rows.remove(cells)


@pytest.mark.parametrize("seed", range(12))
def test_what_was_withheld_stays_so_or_is_named(kb, tmp_path, seed):
    random, desk, (old, now) = Random(seed), Desk(kb), catalogue()
    secrets = [c.get("title") or c.get("표제", "") for rows in now.values() for c in rows]
    secrets = [title for title in secrets if title.startswith("SECRET")]

    def load(tables, names):
        files = " ".join(write_csv(tmp_path / f"{n}.csv", tables[n]).name for n in names)
        return desk.json(f"load {files} --open --skip-invalid", status=None)["loaded"]

    load(now, now)
    assert desk.shows(*secrets, "OPEN", "OPEN2") == ["OPEN", "OPEN2"]
    for _ in range(7):
        is_old = random.random() < 0.15
        tables = deepcopy(old if is_old else now)
        for _ in range(random.randint(1, 4)):
            slip(random, tables)
        loaded = load(tables, random.sample(sorted(tables), random.randint(1, len(tables))))
        shown = set(desk.shows(*secrets))
        assert shown <= {one["title"] for one in (loaded or {}).get("reopened", ())}
        # Only an older copy says outright that one of them is open.
        assert is_old or not shown
        if shown:
            desk("undo")
