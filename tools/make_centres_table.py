"""The centres of the divisions. See ontology/tables/README.md."""

import csv
import gzip
import json
import struct
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import fmean

from kb.model.tables import table_rows
from tools.tables import write_table

Position = tuple[float, float]
"""East, and then north."""
Centres = Iterator[tuple[str, Position]]


def _centroid(rings: list[list[Position]]) -> Position:
    """Of the largest, so that an island does not pull it out to sea."""

    def terms(ring: list[Position]) -> list[tuple[float, float, float]]:
        return [(a * d - c * b, a + c, b + d) for (a, b), (c, d) in pairwise(ring)]

    sides = max(map(terms, rings), key=lambda found: abs(sum(side[0] for side in found)))
    weight = 3 * sum(side[0] for side in sides)
    return sum(s[0] * s[1] for s in sides) / weight, sum(s[0] * s[2] for s in sides) / weight


def _mainland(table: Path) -> Centres:
    for row in csv.DictReader(table.read_text("utf-8").splitlines()):
        if row["longitude"] and row["adcode"].endswith("000000"):
            yield row["adcode"][:6], (float(row["longitude"]), float(row["latitude"]))


def _taiwan(atlas: Path) -> Centres:
    topology = json.loads((atlas / "towns-10t.json").read_bytes())
    (wide, high), (east, north) = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [
        [
            (x * wide + east, y * high + north)
            for x, y in zip(*map(accumulate, zip(*arc, strict=True)), strict=True)
        ]
        for arc in topology["arcs"]
    ]
    for name, key in (("counties", "COUNTYCODE"), ("towns", "TOWNCODE")):
        for unit in topology["objects"][name]["geometries"]:
            polygons = unit["arcs"] if unit["type"] == "MultiPolygon" else [unit["arcs"]]
            rings = [
                [p for n in one[0] for p in (arcs[n] if n >= 0 else arcs[~n][::-1])]
                for one in polygons
            ]
            yield unit["properties"][key], _centroid(rings)


def _rings(binary: bytes, at: int, rings: list[list[Position]]) -> int:
    """Reads one polygon, or several, in Well-Known Binary. Gives where it ends."""
    _, kind, count = struct.unpack_from("<BII", binary, at)
    at += 9
    for _ in range(count):
        if kind == 6:
            at = _rings(binary, at, rings)
        else:
            end = at + 4 + 16 * struct.unpack_from("<I", binary, at)[0]
            rings.append(list(struct.iter_unpack("<dd", binary[at + 4 : end])))
            at = end
    return at


def _korea(data: Path) -> Centres:
    units = json.loads(gzip.decompress((data / "sigungu.meta.json.gz").read_bytes()))
    binary, at = gzip.decompress((data / "sigungu.wkb.gz").read_bytes()), 0
    for unit in units:
        rings: list[list[Position]] = []
        at = _rings(binary, at + 4, rings)
        yield unit["code"], _centroid(rings)


def _rows(sources: dict[str, dict[str, Position]]) -> Iterator[tuple[str, str, str]]:
    found: dict[str, list[Position]] = defaultdict(list)
    below: dict[str, list[Position]] = defaultdict(list)
    divisions = table_rows("divisions")
    for of, code, parent, _, _, former in divisions:
        known = [sources[of][c] for c in (code, *former.split()) if c in sources[of]][:1]
        found[code] += known
        below[parent] += known
    lists = defaultdict(set)
    for of, code, *_ in divisions:
        lists[code].add(of)
    for code, of_lists in lists.items():
        # Taiwan and Korea both have codes of five digits. One that is in both says nothing.
        if len(of_lists) == 1 and (points := found[code] or below[code]):
            east, north = map(fmean, zip(*points, strict=True))
            yield code, f"{north:.2f}", f"{east:.2f}"


if __name__ == "__main__":
    mainland, atlas, korean = map(Path, sys.argv[1:])
    read = {"CN": _mainland(mainland), "TW": _taiwan(atlas), "KR": _korea(korean)}
    write_table("centres", _rows({of: dict(centres) for of, centres in read.items()}))
